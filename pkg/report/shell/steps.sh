# The kinds of step

# next_step counts a step, and fails if the plan is finished.
next_step() {
	step=$((step + 1))
	doing="step $step of $steps"
	[ "$left" = 1 ]
}

# announce VERB COUNT prints one line for a step, however many calls it takes.
announce() {
	[ "$announced" != "$step" ] || return 0
	announced=$step
	if [ "$2" = 1 ]; then
		echo "$doing: $1 1 package" >&2
	else
		echo "$doing: $1 $2 packages" >&2
	fi
	doing="$doing ($1)"
}

dpkg_unpack() {
	next_step || return 0
	unpack_files unpacking "$@" || survive_unpacking $?
}

dpkg_configure() {
	next_step || return 0
	configure_step unconfigured "$@"
}

# dpkg_install unpacks and configures in one call of dpkg if it can, and else in two.
dpkg_install() {
	next_step || return 0
	if is_one_call "$@"; then
		announce installing $#
		call_dpkg --abort-after=0 --auto-deconfigure --install "$@" && return 0
		survive_unpacking $?
		recover failed-first
	else
		unpack_files installing "$@" || survive_unpacking $?
		configure_step of-this-step
		[ -z "$dry_run" ] || call_dpkg --abort-after=0 --configure --pending # for lack of names to show
	fi
}

# is_one_call FILE... reports whether nothing of a step is done already, or has to wait.
is_one_call() {
	for deb; do
		[ -n "$deb" ] || return
	done
	[ "$step" -gt "$start" ] && [ -z "$failures" ] && fits "$@"
}

# unpack_files VERB FILE... passes over the file of a package that is postponed, and over
# an empty FILE, which stands for one that is unpacked already.
unpack_files() {
	verb=$1
	shift
	[ -z "$unpacked$postponed" ] || for deb; do
		shift
		[ -z "$deb" ] || has_line "$postponed_files" "$deb" || set -- "$@" "$deb"
	done
	[ $# -gt 0 ] || return 0
	announce "$verb" $#
	if fits "$@"; then
		call_dpkg --abort-after=0 --auto-deconfigure --unpack "$@"
	else
		in_parts '--auto-deconfigure --unpack' "$@"
	fi
}

# configure_step QUESTION [NAME...] configures the packages that ask prints. In a run
# that has left the plan's track, it first configures whatever can be.
configure_step() {
	is_on_track || configure_ready
	[ -z "$failures" ] && [ "$step" -ge "$start" ] || return 0
	look
	named=$(ask "$@")
	# shellcheck disable=SC2086 # one word for each name
	configure_names $named && return 0
	survive $?
	# shellcheck disable=SC2086
	recover failed $named
}

# configure_names [NAME...] tries them all, however many fail.
configure_names() {
	[ $# -gt 0 ] || return 0
	announce configuring $#
	if fits "$@"; then
		call_dpkg --abort-after=999999 --configure -- "$@"
	else
		call_dpkg --abort-after=999999 --configure --pending
	fi
}

dpkg_deselect() {
	next_step || return 0
	names=$(ask leaving "$@")
	# shellcheck disable=SC2086 # one word for each name
	set -- $names
	[ $# -gt 0 ] || return 0
	announce deselecting $#
	printf '%s deinstall\n' "$@" | call_dpkg --set-selections
}

dpkg_remove() {
	next_step || return 0
	names=$(ask leaving "$@")
	# shellcheck disable=SC2086 # one word for each name
	set -- $names
	[ $# -gt 0 ] || return 0
	announce removing $#
	take_away --remove "$@" && return 0
	survive $?
	# dpkg may have failed in a trigger, or have refused since a successor is not configured.
	[ -z "$(ask leaving "$@")" ] || [ -n "$failures" ] || exit 1
}

# take_away --remove|--purge NAME...
take_away() {
	action=$1
	shift
	if fits "$@"; then
		call_dpkg --abort-after=0 "$action" -- "$@"
	else
		in_parts "$action --" "$@"
	fi
}

# purge_removed comes after the last step, so that a plan that fails loses no configuration.
purge_removed() {
	doing='purging'
	look
	names=$(ask unpurged "$@")
	# shellcheck disable=SC2086 # one word for each name
	[ -z "$names" ] || take_away --purge $names
}
