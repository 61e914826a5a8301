# Working in several jobs

# run_jobs DIRECTORY [ADVICE] runs the function "tasks" there in several jobs. Files come
# into $work, and get their own names only when they are whole.
run_jobs() {
	export LC_ALL=C
	case ${FETCH_JOBS:=4} in *[!0-9]* | 0*) say "FETCH_JOBS must be a number above 0" && exit 1 ;; esac
	case $1 in /*) ;; *) set -- "./$1" "${2:-}" ;; esac
	mkdir -p "$1"
	cd "$1"
	work=$(mktemp -d .fetch.XXXXXX) pids='' started=0
	trap 'rm -rf "$work"' EXIT
	trap 'kill $pids 2>/dev/null || :; wait; exit 1' HUP INT TERM
	while [ $((started += 1)) -le "$FETCH_JOBS" ]; do
		run_job </dev/null &
		pids="$pids $!"
	done
	for pid in $pids; do
		wait "$pid" || note_fault "a job ended early"
	done
	if [ -s "$work/faults" ]; then
		say "$(sort -u "$work/faults")"
		say "the download is not complete; run this again to fetch the rest${2:-}"
		exit 1
	fi
}

run_job() {
	task=0 child=''
	trap '[ -z "$child" ] || kill "$child" 2>/dev/null; exit 1' HUP TERM
	tasks
}

# claim_task succeeds in the one job that comes to a task first.
claim_task() {
	task=$((task + 1))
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

# stoppable COMMAND... waits in a way that a signal can end.
stoppable() {
	"$@" &
	child=$! code=0
	wait "$child" || code=$?
	child=''
	return $code
}

# note_fault notes a reason to fail, which run_jobs tells when all jobs have ended.
note_fault() {
	printf '%s\n' "$1" >>"$work/faults"
}
