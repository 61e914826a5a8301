# The kinds of step

# announce VERB COUNT
announce() {
	# shellcheck disable=SC2034 # only a step that configures needs $announced
	doing="step $step of $steps" announced=$step
	if [ "$2" = 1 ]; then echo "$doing: $1 1 package"; else echo "$doing: $1 $2 packages"; fi >&2
	doing="$doing ($1)"
}

# unblock removes ahead of time what holds a step up with triggers that cannot run,
# since it has lost a dependency. It fails if there is no such package.
unblock() {
	look && [ -n "$(ask "blocking $step")" ] && with_answer "blocking $step" --remove && look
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

# purge_removed comes after the last step, so that a plan that fails loses no configuration.
purge_removed() {
	doing='purging'
	look
	names=$(ask unpurged "$@")
	# shellcheck disable=SC2086 # one word for each name
	[ -z "$names" ] || in_parts '--purge --' $names
}
