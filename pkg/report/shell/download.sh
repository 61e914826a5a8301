# Downloading

find_downloader() {
	if has_command curl; then
		downloader=curl
	elif ! has_command wget; then
		downloader=none
	elif wget --version >/dev/null 2>&1; then
		downloader=gnu
	else
		downloader=busybox
	fi
}

# download_once FILE SOURCE SIZE asks one source for a file, which is of SIZE bytes at most
# unless that is empty. A source is an address, or an absolute path with printf's escapes.
# If it fails, it leaves no file, and sets $outcome and $reason, which names the source.
download_once() {
	outcome=whole
	asked=$2
	case $downloader:$2 in
	"$downloader":/*) copy_file "$@" ;;
	curl:*) ask_curl "$@" ;;
	gnu:*) ask_gnu_wget "$@" ;;
	busybox:*) ask_busybox_wget "$@" ;;
	*) failed_as failed "neither curl nor wget is installed" ;;
	esac
	if [ -n "$3" ] && [ -f "$1" ] && [ "$(($(wc -c <"$1")))" -gt "$3" ]; then
		failed_as wrong "it is larger than the $3 bytes that it may have"
	fi
	[ "$outcome" != whole ] || return 0
	rm -f "$1"
	return 1
}

# failed_as OUTCOME REASON records how an attempt has ended. The outcomes are:
#   silent    the server does not answer
#   missing   it has no such file
#   wrong     it sent something else, such as a page
#   unsigned  it has a Release file, and no signature
#   denied    it wants a login
#   failed    any other cause that will last
#   passing   the connection was dropped, or the server has trouble of its own
failed_as() {
	outcome=$1
	reason="$(printf %b "$asked"): ${2:-not even the reason could be written; is the disk full?}"
}

# within_size SIZE COMMAND... becomes a command that cannot write far past SIZE in any file.
# No downloader has such a limit for a server that does not announce the length.
within_size() {
	if [ -n "$1" ]; then
		trap '' XFSZ
		ulimit -f $(($1 / 512 + 64)) 2>/dev/null || : # in blocks, with room for its messages
	fi
	shift
	exec "$@"
}

copy_file() {
	original=$(printf %b "$2")
	if [ ! -e "$original" ]; then
		failed_as missing "there is no such file"
		return
	fi
	stoppable within_size "$3" cp "$original" "$1" 2>"$log"
	if [ "$code" != 0 ] || ! chmod u+w "$1"; then
		failed_as failed "$(last_complaint)"
	fi
}

# run_curl SIZE ADDRESS ARGUMENT... follows only the redirects that apt would from such an address.
run_curl() {
	case $2 in
	https:*) schemes='=https' ;;
	*) schemes='=http,https' ;;
	esac
	most_bytes=$1
	shift 2
	stoppable within_size "$most_bytes" curl --silent --show-error --fail --globoff --netrc-optional \
		--location --proto-redir "$schemes" --connect-timeout 15 --speed-limit 1 --speed-time 60 \
		"$@" >"$log.out" 2>"$log"
}

ask_curl() {
	run_curl "$3" "$2" --write-out '%{http_code}' --output "$1" --url "$2"
	if [ "$code" = 0 ]; then
		[ -e "$1" ] || : >"$1" # an old curl makes no file of an empty answer
		return
	fi
	read -r http_status <"$log.out" || :
	case $code/$http_status in
	22/*) judge_status ;;
	1/3??) refuse_redirect ;;
	[567]/* | 28/000) failed_as silent "$(last_complaint)" ;;
	1[68]/* | 28/* | 35/* | 5[256]/* | 92/*) failed_as passing "$(last_complaint)" ;;
	9/* | 78/*) failed_as missing "$(last_complaint)" ;; # by FTP
	67/*) failed_as denied "$(last_complaint)" ;;
	*) failed_as failed "$(last_complaint)" ;;
	esac
}

# ask_gnu_wget follows each redirect itself, since wget cannot be told which to refuse.
# Without --no-iri, wget would decode "%25".
ask_gnu_wget() {
	location=$2
	for _ in 0 1 2 3 4 5 6 7 8 9 10; do
		stoppable within_size "$3" wget --no-verbose --server-response --no-iri --max-redirect=0 \
			--tries=1 --timeout=30 -O "$1" "$location" 2>"$log"
		[ "$code" != 0 ] || return 0
		read_status
		case $code/$http_status in
		8/30[12378]) follow_redirect || return 0 ;;
		8/) failed_as missing "$(last_complaint)" ;; # by FTP
		[68]/???) judge_status ;;
		4/*) judge_connection ;;
		*) failed_as failed "$(last_complaint)" ;;
		esac
		[ "$outcome" = whole ] || return 0
	done
	failed_as failed "it redirects in a circle"
}

# follow_redirect moves $location to where the last answer points, if apt would go there.
follow_redirect() {
	target=$(redirects | sed -n '$p')
	scheme=${location%%:*}
	authority=${location#*//}
	location=${location%%\?*}
	case $target in
	//*) location=$scheme:$target ;;
	/*) location=$scheme://${authority%%/*}$target ;;
	*) case ${target%%[/?]*} in
		*:*) location=$target ;;
		*) location=${location%/*}/$target ;;
		esac ;;
	esac
	case $scheme/$location in
	*/https://* | http/http://*) return 0 ;;
	esac
	refuse_redirect
	return 1
}

# ask_busybox_wget can see only afterwards where wget has been, and then drops the file.
ask_busybox_wget() {
	if [ -z "${2##https:*}" ] && is_first busybox; then
		say "warning: busybox's wget cannot be told to refuse a redirect from https to http,"
		say "and may check no certificate; curl and GNU wget do both"
	fi
	stoppable within_size "$3" wget -q -S -O "$1" "$2" 2>"$log"
	if [ -z "${2##https:*}" ] && redirects | grep -Eqi '^(http|ftp):'; then
		refuse_redirect
	elif [ "$code" != 0 ]; then
		read_status
		case $http_status/$(last_complaint) in
		[45]??/*) judge_status ;;
		*'bad response to RETR'*) failed_as missing "$(last_complaint)" ;;
		*) judge_connection ;;
		esac
	fi
}

# read_status sets $http_status to that of the last answer in wget's log, if it has one.
read_status() {
	http_status=$(sed -n 's|^ *HTTP/[0-9.]* \([0-9][0-9][0-9]\).*|\1|p' "$log" | sed -n '$p')
}

# redirects prints where the answers in wget's log point.
redirects() {
	sed -n 's/^  *[Ll][Oo][Cc][Aa][Tt][Ii][Oo][Nn]: *//p' "$log" | tr -d '\r'
}

last_complaint() {
	sed -n '$p' "$log" | tr -cd ' -~'
}

refuse_redirect() {
	failed_as failed "it redirects from https to http, or to another protocol, and that is forbidden"
}

judge_status() {
	case $http_status in
	401 | 403) set -- denied ;;
	404 | 410) set -- missing ;;
	408 | 429 | 5??) set -- passing ;;
	*) set -- failed ;;
	esac
	failed_as "$1" "the server answers $http_status"
}

# judge_connection goes by wget's words, since its status is the same for every fault of the network.
judge_connection() {
	if grep -Eq "^failed: |unable to resolve|can't connect|bad address" "$log"; then
		failed_as silent "$(last_complaint)"
	else
		failed_as passing "the connection broke off: $(last_complaint)"
	fi
}
