# Downloading

# download [FILE SOURCE]... fails if one of them may be incomplete. A source is an
# address, or an absolute path with printf's escapes. One curl takes all addresses,
# and so keeps its connection.
download() {
	failed=0 pairs=$(($# / 2))
	while [ $((pairs -= 1)) -ge 0 ]; do
		if [ -z "${2##/*}" ]; then
			stoppable cp "$(printf %b "$2")" "$1" && chmod u+w "$1" || failed=1
		elif has_command curl; then
			set -- "$@" --output "$1" --url "$2"
			last=$2
		elif ! has_command wget; then
			note_fault "neither curl nor wget is installed"
			failed=1
		elif wget --version >/dev/null 2>&1; then # without --no-iri, it would decode "%25"
			stoppable wget --no-verbose --no-iri --tries=2 --timeout=30 -O "$1" "$2" || note_failure "$2" 4
		else # busybox
			stoppable wget -q -O "$1" "$2" || failed=1
		fi
		shift 2
	done
	[ $# = 0 ] || stoppable curl --silent --show-error --fail --location --globoff --netrc-optional \
		--connect-timeout 15 --speed-limit 1 --speed-time 60 "$@" || note_failure "$last" '6 7 28'
	return $failed
}

# note_failure ADDRESS STATUSES remembers a server that did not answer, as the last
# command's status shows, so that other files need not wait for it.
note_failure() {
	failed=1 server=${1#*//}
	case " $2 " in *" $code "*) : >"$work/silent.${server%%/*}" ;; esac
}
