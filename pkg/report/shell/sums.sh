# Checking a file

# sum_of sha256|sha512|sha1|md5 prints that sum of its input, with the tools that there are.
sum_of() {
	if command -v "$1sum" >/dev/null; then "$1sum"; elif [ "$1" = md5 ]; then md5; else shasum -a "${1#sha}"; fi
}

# is_sound FILE ALGORITHM:DIGEST SIZE sets $flaw and fails unless the file has that sum
# and that size. Either may be empty.
is_sound() {
	if [ ! -r "$1" ]; then
		flaw='cannot be read'
	elif [ -n "$3" ] && [ $(($(wc -c <"$1"))) != "$3" ]; then
		flaw='has another size than the plan expects'
	elif [ -n "$2" ] && { digest=$(sum_of "${2%%:*}" <"$1") || true; } && [ "${digest%% *}" != "${2#*:}" ]; then
		flaw="has the wrong $(echo "${2%%:*}" | tr shamd SHAMD)"
	else
		return 0
	fi
	return 1
}
