# Trying each source, and trying again

# try_sources ATTEMPT SOURCE... calls the function ATTEMPT with each $source, until it succeeds.
# Those whose failure may pass get three more turns, with apt's pauses. If all fail, $verdict
# is the outcome that matters most, $culprit the source that had it, and $cause says why.
try_sources() {
	attempt=$1
	shift
	waiting=$(answering_first "$@")
	verdict=silent
	culprit=''
	cause='no mirror is meant for it'
	for pause in 1 2 4 ''; do
		again=''
		for source in $waiting; do
			if try_source; then
				return 0
			elif [ -n "$pause" ] && may_pass; then
				say "$reason"
				again="$again $source"
			else
				settle_source
			fi
		done
		[ -n "$again" ] || break
		stoppable sleep "$pause"
		waiting=$again
	done
	return 1
}

# try_source keeps notes on each server, so that one which is down does not hold up every file.
try_source() {
	server=${source#*//}
	notes=$work/server.${server%%/*}
	if [ -e "$notes.given-up" ] && [ -e "$notes.silent" ]; then
		asked=$source
		failed_as silent "the server does not answer"
		return 1
	fi
	if "$attempt"; then
		remove_if_there "$notes.given-up"
		remove_if_there "$notes.silent"
		return 0
	fi
	if [ "$outcome" = silent ]; then
		: >"$notes.silent"
	else
		remove_if_there "$notes.silent"
	fi
	return 1
}

remove_if_there() {
	[ ! -e "$1" ] || rm -f "$1"
}

may_pass() {
	case $outcome in
	passing | silent) [ ! -e "$notes.given-up" ] ;;
	*) return 1 ;;
	esac
}

# settle_source takes the last outcome for final.
settle_source() {
	case $outcome in
	passing | silent) : >"$notes.given-up" ;;
	wrong) say "$reason" ;;
	esac
	if [ -z "$culprit" ] || matters_more "$outcome" "$verdict"; then
		verdict=$outcome
		culprit=$source
		cause=$reason
	fi
}

# matters_more OUTCOME OUTCOME
matters_more() {
	gravest_first='passing failed denied unsigned wrong missing silent'
	case $gravest_first in
	*"$1"*"$2"*) return 0 ;;
	*) return 1 ;;
	esac
}

# answering_first SOURCE... prints the sources, with those of silent servers last.
answering_first() {
	last_ones=''
	for source; do
		if is_silent "$source"; then
			last_ones="$last_ones $source"
		else
			printf '%s ' "$source"
		fi
	done
	printf '%s\n' "$last_ones"
}

is_silent() {
	server=${1#*//}
	[ -e "$work/server.${server%%/*}.silent" ]
}

shown() {
	printf %b "$1"
}

# place_of SOURCE prints the file and line of each of apt's sources that leads to it.
# A line of $places is PREFIX PLACE, and the longest prefix comes first.
place_of() {
	printf '%s\n' "$places" | while read -r prefix place; do
		if [ -n "$prefix" ] && [ "${1#"$prefix"}" != "$1" ]; then
			shown "$place"
			break
		fi
	done
}

# note_verdict WHAT ADVICE notes the verdict of try_sources. To run again mends neither a
# refusal nor the lack of a downloader, so those get other advice.
note_verdict() {
	if [ "$verdict" = denied ]; then
		note_fault "$1: $cause" "$(login_advice)"
	elif [ "$downloader" = none ] && [ "${cause%wget is installed}" != "$cause" ]; then
		note_fault "$1: $cause" "install curl or wget, and run this again"
	else
		note_fault "$1: $cause" "$2"
	fi
}

login_advice() {
	place=$(place_of "$culprit")
	server=${culprit#*//}
	server=${server%%/*}
	printf '%s' "${place:+$place: }$server refuses access; to log in, "
	if [ "$downloader" = busybox ]; then
		printf 'install curl or GNU wget and '
	fi
	printf '%s' "put \"machine ${server%:[0-9]*} login NAME password PASSWORD\" in ~/.netrc; "
	printf '%s\n' "to do without that source, take it out and make a new script"
}
