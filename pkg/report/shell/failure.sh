# Going on after a package has failed

# survive STATUS stops the script unless dpkg has ended in good order, as it does when
# a package has failed. The run then goes on with more care.
survive() {
	[ "$1" = 1 ] && [ -z "$dry_run" ] || exit 1
	stumbled_in=$doing
	look
}

# survive_unpacking STATUS also stops it if a package of the step is not unpacked, since the
# order of all that follows may rest on that.
survive_unpacking() {
	survive "$1"
	[ -z "$(ask not-unpacked)" ] || exit 1
}

# recover QUESTION [NAME...] follows a call that has left packages unconfigured. The question finds those at fault.
recover() {
	note_failures "$@"
	# Triggers that cannot run, since their package has lost a dependency, hold others up.
	# Such a package is removed ahead of time, if it is to go anyway.
	with_answer blocking --remove || true
	configure_ready
}

# configure_ready configures all that is due and has what it needs.
configure_ready() {
	look
	ready=$(ask_ready ready)
	# shellcheck disable=SC2086 # one word for each name
	configure_names $ready && return 0
	survive $?
	# shellcheck disable=SC2086
	note_failures failed $ready
}

# ask_ready QUESTION [NAME...] prints an answer of $ready_awk.
ask_ready() {
	question=$1
	shift
	about "$@" | consult "$relations_awk$graph_awk$ready_awk" "$question"
}

# note_failures QUESTION [NAME...] adds to $failures, which this run does not try again,
# and works out what the rest of the steps must leave as it is.
note_failures() {
	found=$(ask_ready "$@")
	[ -n "$found" ] || return 0
	failures=$failures$found$newline
	postponed=$(consult "$relations_awk$graph_awk$postpone_awk" </dev/null)
	# shellcheck disable=SC2034 # a plan may unpack nothing
	postponed_files=$(list_files | consult "$questions_awk" postponed-files)
	found=$(printf '%s\n' "$found" | cut -d ' ' -f 2 | LC_ALL=C sort | tr '\n' ' ')
	say "going on with all that does not need ${found% }"
}

# list_fates prints a line for the packages that have failed, one for those that wait
# unconfigured, and one for those that the run has not changed.
list_fates() {
	look
	fates=$(ask fates | LC_ALL=C sort)
	for fate in 'failed to configure' 'waiting to be configured' 'left as it was'; do
		names=$(printf '%s\n' "$fates" | sed -n "s/^$fate: //p" | tr '\n' ' ')
		[ -z "$names" ] || printf '%s\n' "$fate: ${names% }"
	done
}
