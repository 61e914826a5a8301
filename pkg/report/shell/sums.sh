# Checking a file

# sums_of sha256|sha512|sha1|md5 [FILE...] prints the sum and the name of each file that
# is there, or the sum of its input. It fails only if no tool can do that.
sums_of() {
	algorithm=$1
	shift
	if has_command "${algorithm}sum"; then set -- "${algorithm}sum" "$@"
	elif [ "$algorithm" != md5 ] && has_command shasum; then set -- shasum -a "${algorithm#sha}" "$@"
	else has_command openssl && set -- openssl dgst "-$algorithm" -r "$@" || return
	fi
	"$@" 2>/dev/null || true
}

# is_sound FILE ALGORITHM:DIGEST SIZE sets $flaw and fails unless the file has that sum
# and that size. Either may be empty.
is_sound() {
	flaw='cannot be read' && [ -r "$1" ] || return
	flaw='has another size than the plan expects' && { [ -z "$3" ] || [ $(($(wc -c <"$1"))) = "$3" ]; } || return
	[ -n "$2" ] || return 0
	flaw="cannot be checked, since neither ${2%%:*}sum nor openssl is installed" && digest=$(sums_of "${2%%:*}" <"$1") || return
	[ "${digest%% *}" = "${2#*:}" ] || { flaw="has the wrong $(echo "${2%%:*}" | tr shamd SHAMD)" && return 1; }
}
