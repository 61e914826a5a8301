# The kinds of step

# announce VERB COUNT
announce() {
	# shellcheck disable=SC2034 # only a step that configures needs $announced
	doing="step $step of $steps" announced=$step
	if [ "$2" = 1 ]; then echo "$doing: $1 1 package"; else echo "$doing: $1 $2 packages"; fi >&2
	doing="$doing ($1)"
}

# unblock QUESTION [NAME...] removes ahead of time what holds a step up with triggers that cannot
# run, since it has lost a dependency, and configures again. It fails if there is no such package.
unblock() {
	look && [ -n "$(ask "blocking $step")" ] && with_answer "blocking $step" --remove && look && configure_answer "$@"
}

# unpack_files VERB FILE... passes over an empty FILE, which stands for a package that is unpacked already.
unpack_files() {
	verb=$1
	shift
	[ -z "$unpacked" ] || for deb; do
		shift
		[ -z "$deb" ] || set -- "$@" "$deb"
	done
	[ $# -gt 0 ] || return 0
	announce "$verb" $#
	fits "$@" || { in_parts '--auto-deconfigure --unpack' "$@"; return; }
	call_dpkg --abort-after=0 --auto-deconfigure --unpack "$@"
}

# configure_answer QUESTION [NAME...] configures the packages that ask prints.
configure_answer() {
	names=$(ask "$@") || return
	# shellcheck disable=SC2086 # one word for each name
	set -- $names
	[ $# -gt 0 ] || return 0
	[ "$announced" = "$step" ] || announce configuring $#
	fits "$@" || { call_dpkg --abort-after=0 --configure --pending; return; }
	call_dpkg --abort-after=0 --configure -- "$@"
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
	configure_answer unconfigured "$@" && return
	unblock unconfigured "$@" && return
	exit 1
}

# dpkg_install unpacks and configures in one call of dpkg if it can, and else in two.
dpkg_install() {
	step=$((step + 1)) one_call=1
	[ "$left" = 1 ] && [ "$step" -ge "$start" ] || return 0
	for deb; do [ -n "$deb" ] || one_call=0; done
	fits "$@" || one_call=0
	if [ "$one_call" = 1 ] && [ "$step" -gt "$start" ]; then
		announce installing $#
		call_dpkg --abort-after=0 --auto-deconfigure --install "$@" && return
	else
		doing="step $step of $steps"
		unpack_files installing "$@"
		fits "$@" || { call_dpkg --abort-after=0 --configure --pending; return; }
		look
		# --install would also configure what it has deconfigured.
		if [ -n "$(ask set-back)" ]; then
			# shellcheck disable=SC2046 # one word for each name
			call_dpkg --configure -- $({ ask "step $step" && ask set-back; } | sort -u) || true
			look
		fi
		configure_answer "step $step" && return
	fi
	unblock "step $step" && return
	exit 1
}

dpkg_deselect() {
	step=$((step + 1)) names=$(ask leaving "$@")
	# shellcheck disable=SC2086 # one word for each name
	set -- $names
	[ $# -gt 0 ] || return 0
	announce deselecting $#
	printf '%s deinstall\n' "$@" | call_dpkg --set-selections
}

# take_away --remove|--purge NAME...
take_away() {
	action=$1
	shift
	fits "$@" || { in_parts "$action --" "$@"; return; }
	call_dpkg --abort-after=0 "$action" -- "$@"
}

dpkg_remove() {
	step=$((step + 1)) names=$(ask leaving "$@")
	# shellcheck disable=SC2086 # one word for each name
	set -- $names
	[ $# -gt 0 ] || return 0
	announce removing $#
	take_away --remove "$@"
}

# purge_removed comes after the last step, so that a plan that fails loses no configuration.
purge_removed() {
	doing='purging'
	look
	names=$(ask unpurged "$@")
	# shellcheck disable=SC2086 # one word for each name
	[ -z "$names" ] || take_away --purge $names
}
