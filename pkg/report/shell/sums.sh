# Checking a file

# is_sound FILE SUMS SIZE sets $flaw and fails unless the file has those sums and that
# size. Either may be empty. SUMS is ALGORITHM:DIGEST, or several with commas between.
# The first must be checked; a later one is passed over if no tool here knows its kind.
is_sound() {
	if [ ! -r "$1" ]; then
		flaw='cannot be read'
		return 1
	fi
	if [ -n "$3" ] && [ $(($(wc -c <"$1"))) != "$3" ]; then
		flaw='has another size than the plan expects'
		return 1
	fi
	sums_left=${2:+$2,}
	while [ -n "$sums_left" ]; do
		promised=${sums_left%%,*}
		algorithm=${promised%%:*}
		if digest=$(sum_of "$algorithm" <"$1"); then
			if [ "${digest%% *}" != "${promised#*:}" ]; then
				flaw="has the wrong $(echo "$algorithm" | tr shamd SHAMD)"
				return 1
			fi
		elif [ "$sums_left" = "$2," ]; then
			flaw="cannot be checked, since neither ${algorithm}sum nor openssl is installed"
			return 1
		fi
		sums_left=${sums_left#*,}
	done
}

# sum_of sha256|sha512|sha1|md5 prints the sum of its input as its first word. It fails
# if no tool can do that.
sum_of() {
	if has_command "${1}sum"; then
		"${1}sum"
	elif [ "$1" != md5 ] && has_command shasum; then
		shasum -a "${1#sha}"
	else
		openssl dgst "-$1" -r
	fi 2>/dev/null
}
