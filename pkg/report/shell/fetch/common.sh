set -euf
export LC_ALL=C
nl='
'

say() {
	printf 'pkg-order: %s\n' "$1" >&2
}

fail() {
	printf 'pkg-order: %s\n' "$1" >>"$work/faults"
}

has() {
	command -v "$1" >/dev/null 2>&1
}

# run_jobs DIRECTORY runs the function "tasks" there in several jobs. Files come
# into $work, and get their own names only when they are whole.
run_jobs() {
	case ${FETCH_JOBS:=4} in *[!0-9]* | 0*) say "FETCH_JOBS must be a number above 0" && exit 1 ;; esac
	case $1 in /*) ;; *) set -- "./$1" ;; esac
	mkdir -p "$1"
	cd "$1"
	work=$(mktemp -d .fetch.XXXXXX) pids='' started=0
	trap 'rm -rf "$work"' EXIT
	trap 'kill $pids 2>/dev/null || :; wait; exit 1' HUP INT TERM
	while [ $((started += 1)) -le "$FETCH_JOBS" ]; do
		job </dev/null &
		pids="$pids $!"
	done
	for pid in $pids; do
		wait "$pid" || fail "a job ended early"
	done
	if [ -s "$work/faults" ]; then
		sort -u "$work/faults" >&2
		say "the download is not complete; run this again to fetch the rest"
		exit 1
	fi
}

job() {
	task=0 child=''
	trap '[ -z "$child" ] || kill "$child" 2>/dev/null; exit 1' HUP TERM
	tasks
}

# claim succeeds in the one job that comes to a task first.
claim() {
	task=$((task + 1)) lost=0
	set -C
	true 2>/dev/null >"$work/task$task" || lost=1
	set +C
	return $lost
}

# stoppable COMMAND... waits in a way that a signal can end.
stoppable() {
	"$@" &
	child=$! code=0
	wait "$child" || code=$?
	child=''
	return $code
}

# download [FILE SOURCE]... fails if one of them may be incomplete. A source is an
# address, or an absolute path with printf's escapes. One curl takes all addresses,
# and so keeps its connection.
download() {
	failed=0 pairs=$(($# / 2))
	while [ $((pairs -= 1)) -ge 0 ]; do
		if [ -z "${2##/*}" ]; then
			stoppable cp "$(printf %b "$2")" "$1" && chmod u+w "$1" || failed=1
		elif has curl; then
			set -- "$@" --output "$1" --url "$2"
			last=$2
		elif ! has wget; then
			fail "neither curl nor wget is installed"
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

# digests ALGORITHM FILE... prints the sum and the name of each file that is there.
digests() {
	algorithm=$1
	shift
	if has "${algorithm}sum"; then
		"${algorithm}sum" "$@"
	elif [ "$algorithm" != md5 ] && has shasum; then
		shasum -a "${algorithm#sha}" "$@"
	elif has openssl; then
		openssl dgst "-$algorithm" -r "$@"
	else
		fail "neither ${algorithm}sum nor openssl is installed"
	fi 2>/dev/null || :
}

# is_among SUMS SUM FILE
is_among() {
	case $nl$1$nl in *"$nl$2 "?"$3$nl"*) return 0 ;; esac
	return 1
}
