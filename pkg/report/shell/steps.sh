# restore_selections brings back the holds that dpkg has cleared, and takes back
# the deselection of what is still there.
restore_selections() {
	case $table in *'
selected '*) look || return ;; *) return 0 ;; esac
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
	if [ -n "$signal" ]; then say "$doing was interrupted"; else say "$doing failed"; status=1; fi
	say "mend the cause and run this script again: it goes on from there. If that is not possible, make a new plan."
	exit "$status"
}

# begin mends what a stopped dpkg has left. That may fail for now, since a step
# may have yet to bring what is needed.
begin() {
	# shellcheck disable=SC2034 # a plan may have no steps
	step=0 announced=0 signal='' doing='the preparation'
	trap on_exit EXIT
	trap 'signal=1; exit 129' HUP
	trap 'signal=1; exit 130' INT
	trap 'signal=1; exit 131' QUIT
	trap 'signal=1; exit 141' PIPE
	trap 'signal=1; exit 143' TERM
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

# unblock removes ahead of time what holds a step up with triggers that cannot run,
# since it has lost a dependency. It fails if there is no such package.
unblock() {
	look && [ -n "$(ask "blocking $step")" ] && with_answer "blocking $step" --remove && look
}

# announce VERB COUNT
announce() {
	# shellcheck disable=SC2034 # only a step that configures needs $announced
	doing="step $step of $steps" announced=$step
	if [ "$2" = 1 ]; then echo "$doing: $1 1 package"; else echo "$doing: $1 $2 packages"; fi >&2
	doing="$doing ($1)"
}

# fits reports whether one command can take these arguments, with room to spare.
fits() {
	env true "$(printf '%4096s' '')" "$@" 2>/dev/null
}

# in_parts OPTIONS ARGUMENTS... calls dpkg as often as it takes, and leaves it
# the terminal for its questions.
in_parts() {
	options="--abort-after=0 $1"
	shift
	# shellcheck disable=SC2016,SC2086 # the inner shell expands these; one word for each option
	if fits "$@"; then
		call_dpkg $options "$@"
	else
		{ printf '%s\0' "$@" | xargs -0 sh -fc '$DPKG $0 "$@" <&3 || exit 255' "$options"; } 3<&0 9>&-
	fi
}

# unpack_files VERB FILE... passes over the empty names of what is unpacked already.
unpack_files() {
	verb=$1
	shift
	[ -z "$unpacked" ] || for deb; do
		shift
		[ -z "$deb" ] || set -- "$@" "$deb"
	done
	[ $# -gt 0 ] || return 0
	announce "$verb" $#
	in_parts '--auto-deconfigure --unpack' "$@"
}

# configure_answer QUESTION [NAME...]
configure_answer() {
	names=$(ask "$@") || return
	# shellcheck disable=SC2086 # one word for each name
	set -- $names
	[ $# -gt 0 ] || return 0
	[ "$announced" = "$step" ] || announce configuring $#
	if fits "$@"; then call_dpkg --abort-after=0 --configure -- "$@"; else call_dpkg --abort-after=0 --configure --pending; fi
}

dpkg_unpack() {
	step=$((step + 1))
	unpack_files unpacking "$@"
}

dpkg_configure() {
	step=$((step + 1))
	[ "$left" = 1 ] && [ "$step" -ge "$start" ] || return 0
	doing="step $step of $steps"
	look
	configure_answer unconfigured "$@" || { unblock && configure_answer unconfigured "$@"; } || exit 1
}

none_empty() {
	for deb; do [ -n "$deb" ] || return; done
}

# dpkg_install takes two calls if a part is done already, or one would be too long.
dpkg_install() {
	step=$((step + 1))
	[ "$left" = 1 ] && [ "$step" -ge "$start" ] || return 0
	if [ "$step" -gt "$start" ] && none_empty "$@" && fits "$@"; then
		announce installing $#
		call_dpkg --abort-after=0 --auto-deconfigure --install "$@" || { unblock && configure_answer "step $step"; } || exit 1
		return
	fi
	doing="step $step of $steps"
	unpack_files installing "$@"
	if ! fits "$@"; then
		call_dpkg --abort-after=0 --configure --pending
		return
	fi
	look
	# --install would also configure what it has deconfigured.
	if [ -n "$(ask set-back)" ]; then
		# shellcheck disable=SC2046 # one word for each name
		call_dpkg --configure -- $({ ask "step $step" && ask set-back; } | sort -u) || true
		look
	fi
	configure_answer "step $step" || { unblock && configure_answer "step $step"; } || exit 1
}

dpkg_deselect() {
	step=$((step + 1)) names=$(ask leaving "$@")
	# shellcheck disable=SC2086 # one word for each name
	set -- $names
	[ $# -gt 0 ] || return 0
	announce deselecting $#
	printf '%s deinstall\n' "$@" | call_dpkg --set-selections
}

dpkg_remove() {
	step=$((step + 1)) names=$(ask leaving "$@")
	# shellcheck disable=SC2086 # one word for each name
	set -- $names
	[ $# -gt 0 ] || return 0
	announce removing $#
	in_parts '--remove --' "$@"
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
