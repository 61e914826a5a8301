# Working in several jobs

# run_jobs DIRECTORY TOTAL UNIT runs the function "tasks" there in several jobs, and fails
# unless they get TOTAL things done. Files come into $work, and get their own names only
# when they are whole.
run_jobs() {
	export LC_ALL=C
	total=$2
	unit=$3
	case ${FETCH_JOBS:=4} in
	*[!0-9]* | 0*)
		say "FETCH_JOBS must be a number above 0"
		exit 1
		;;
	esac
	case $1 in
	/*) directory=$1 ;;
	*) directory=./$1 ;;
	esac
	mkdir -p "$directory"
	cd "$directory"
	work=$(mktemp -d .fetch.XXXXXX)
	pids=''
	trap 'rm -rf "$work"' EXIT
	trap 'kill $pids 2>/dev/null || :; wait; exit 1' HUP INT TERM
	: >"$work/done"
	started=0
	while [ "$started" -lt "$FETCH_JOBS" ]; do
		run_job </dev/null &
		pids="$pids $!"
		started=$((started + 1))
	done
	wait
	show_progress
	if [ "$(count_done)" != "$total" ]; then
		tell_faults
		exit 1
	fi
}

run_job() {
	task=0
	child=''
	stop_on_signals
	tasks
}

stop_on_signals() {
	trap '[ -z "$child" ] || kill "$child" 2>/dev/null; exit 1' HUP TERM
}

# stoppable COMMAND... waits in a way that a signal can end, and sets $code to its status.
stoppable() {
	"$@" &
	child=$!
	code=0
	wait "$child" 2>/dev/null || code=$?
	child=''
}

# claim_task succeeds in the one job that comes to a task first.
claim_task() {
	task=$((task + 1))
	log=$work/log$task
	is_first "task$task"
}

# is_first NAME succeeds only once for each name, whichever job asks.
is_first() {
	lost=0
	set -C
	true 2>/dev/null >"$work/$1" || lost=1
	set +C
	return $lost
}

note_done() {
	echo >>"$work/done"
}

count_done() {
	echo $(($(wc -l <"$work/done")))
}

# show_progress lets one job at a time count and speak, or a lower count could come later.
show_progress() {
	is_first speaking || return 0
	count=$(count_done)
	if [ "$count" != 0 ] && is_first "count$count"; then
		say "$count of $total $unit"
	fi
	rm "$work/speaking"
}

# note_fault TEXT ADVICE notes why something is not done, to be told when all jobs have ended.
note_fault() {
	printf '%s\n' "$1" >>"$work/faults"
	printf '%s\n' "$2" >>"$work/advice"
}

tell_faults() {
	if [ -s "$work/faults" ]; then
		say "$(sort -u "$work/faults")"
	fi
	say "the download is not complete: $(count_done) of $total $unit are in place"
	if [ -s "$work/advice" ]; then
		say "$(sort -u "$work/advice")"
	fi
}
