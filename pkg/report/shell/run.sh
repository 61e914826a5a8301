# Starting, stopping and going on

# begin sees to it that the script tidies up, however it ends from here on.
begin() {
	step=0
	announced=0
	doing='the preparation'
	signal=''
	failure='' # why the run ends early, in words
	summary=''
	after_failure=:
	stumbled_in=''     # what the run was doing when a call of dpkg last failed
	failures=''        # lines "failed NAME"
	postponed=''       # lines "postponed NAME"
	postponed_files='' # their files, one to a line
	trap on_exit EXIT
	trap 'signal=1; exit 129' HUP
	trap 'signal=1; exit 130' INT
	trap 'signal=1; exit 131' QUIT
	trap 'signal=1; exit 141' PIPE
	trap 'signal=1; exit 143' TERM
}

# on_exit runs in a trap, where bash gives a bare "return" the status of the failure.
# shellcheck disable=SC2317,SC2329 # a trap calls it
on_exit() {
	status=$?
	[ "$status" != 0 ] || return 0
	set +e
	trap '' HUP INT QUIT PIPE TERM
	restore_selections || say "the selections could not be restored; see dpkg --get-selections"
	[ -z "$failure$failures" ] || summary=$(list_fates)
	if [ -n "$signal" ]; then
		failure="$doing was interrupted"
	else
		failure=${failure:-$doing failed}
		status=1
	fi
	trap : HUP INT QUIT PIPE TERM # or a daemon that a hook starts would ignore them too
	$after_failure
	say "$failure${summary:+$newline$summary}"
	say "mend the cause and run this script again: it goes on from there. If that is not possible, make a new plan."
	exit "$status"
}

# restore_selections brings back the holds that dpkg has cleared, and takes back
# the deselection of what is still there.
restore_selections() {
	case $table in *"${newline}selected "*) ;; *) return 0 ;; esac
	look || return
	selections=$(ask selections)
	[ -z "$selections" ] || printf '%s\n' "$selections" | call_dpkg --set-selections
}

# resume mends what a stopped dpkg has left. That may fail for now, since a step
# may have yet to bring what is needed.
resume() {
	doing='the preparation'
	[ "$left" = 1 ] || return 0
	if [ "$begun" = 1 ]; then
		say "skipping what is done already"
		with_answer half-removed --remove || true
		with_answer set-back --configure || true
	fi
	run_triggers || stumbled_in=$doing
}

# is_on_track reports whether the host is sure to be as the steps so far would leave it.
is_on_track() {
	[ "$begun" = 0 ] && [ -z "$stumbled_in" ]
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
	call_dpkg --triggers-only --pending && return 0
	look || return
	[ -n "$(ask set-back)" ] || return
	with_answer set-back --configure || return
	call_dpkg --triggers-only --pending
}

# finish does what a stopped dpkg would have done in passing, and runs the triggers.
# It sets $failure if some package is not as the plan would leave it.
finish() {
	doing='the work after the last step'
	announced=$step
	if [ "$left" = 1 ] && ! is_on_track; then
		look
		[ -n "$failures" ] || with_answer leftover --abort-after=0 --remove || survive $?
		configure_step to-configure
	fi
	if [ "$left" = 1 ] && ! run_triggers; then
		stumbled_in=${stumbled_in:-$doing}
		configure_ready
		call_dpkg --triggers-only --pending || failure='some triggers cannot run'
	fi
	if [ -n "$stumbled_in" ] && [ -n "$(list_fates)" ]; then
		failure="$stumbled_in failed; all is done that could be"
	fi
	restore_selections
}

stop_on_failure() {
	[ -z "$failure" ] || exit 1
}
