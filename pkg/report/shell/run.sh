# Starting, stopping and going on

# restore_selections brings back the holds that dpkg has cleared, and takes back
# the deselection of what is still there.
restore_selections() {
	look || return
	selections=$(ask selections)
	[ -z "$selections" ] || printf '%s\n' "$selections" | call_dpkg --set-selections
}

# shellcheck disable=SC2317,SC2329 # a trap calls it
on_exit() {
	status=$?
	[ "$status" != 0 ] || return 0
	set +e
	trap '' HUP INT QUIT PIPE TERM
	restore_selections || say "the selections could not be restored; see dpkg --get-selections"
	if [ -n "$signal" ]; then failure="$doing was interrupted"; else failure="$doing failed" status=1; fi
	trap : HUP INT QUIT PIPE TERM # or a daemon that a hook starts would ignore them too
	$after_failure
	say "$failure"
	say "mend the cause and run this script again: it goes on from there. If that is not possible, make a new plan."
	exit "$status"
}

# begin sees to it that the script tidies up, however it ends from here on.
begin() {
	# shellcheck disable=SC2034 # a plan may have no steps
	step=0 announced=0 signal='' failure='' after_failure=: doing='the preparation'
	trap on_exit EXIT
	trap 'signal=1; exit 129' HUP
	trap 'signal=1; exit 130' INT
	trap 'signal=1; exit 131' QUIT
	trap 'signal=1; exit 141' PIPE
	trap 'signal=1; exit 143' TERM
}

# resume mends what a stopped dpkg has left. That may fail for now, since a step
# may have yet to bring what is needed.
resume() {
	doing='the preparation'
	if [ "$left" = 0 ]; then
		say "no step is left to do"
		return
	elif [ "$begun" = 1 ]; then
		say "skipping what is done already"
		with_answer half-removed --remove || true
		with_answer set-back --configure || true
	fi
	run_triggers || true
}

# with_answer QUESTION OPTION... calls dpkg on the packages in the answer, if any.
with_answer() {
	names=$(ask "$1")
	shift
	# shellcheck disable=SC2086 # one word for each name
	[ -z "$names" ] || call_dpkg "$@" -- $names
}

# run_triggers also runs those of packages that no step names. dpkg may give up on
# a package whose dependency awaits it; to configure it then does the same work.
run_triggers() {
	! call_dpkg --triggers-only --pending || return 0
	look && [ -n "$(ask set-back)" ] && with_answer set-back --configure && call_dpkg --triggers-only --pending
}

# finish does what a stopped dpkg would have done in passing, and runs the triggers.
finish() {
	doing='the work after the last step'
	if [ "$left" = 1 ] && [ "$begun" = 1 ]; then
		look
		with_answer leftover --abort-after=0 --remove
		with_answer unfinished --abort-after=0 --configure
	fi
	[ "$left" = 0 ] || run_triggers
	restore_selections
}
