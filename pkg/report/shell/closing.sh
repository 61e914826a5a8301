# The last line

# leave TASK notes what is left for the administrator to do.
leave() {
	tasks_left="${tasks_left:+$tasks_left; }$1"
}

# say_done prints the last line of a run that has worked.
say_done() {
	if [ -n "$dry_run" ]; then
		say "these are the plan's calls; nothing was changed"
	elif [ "$left" = 1 ] || [ "$steps" = 0 ]; then
		say "the plan is done${tasks_left:+. Left for you: $tasks_left}"
	else
		say "no step is left to do${tasks_left:+. Left for you: $tasks_left}"
	fi
}

# mention_reboot KERNEL-PACKAGES
mention_reboot() {
	if [ "$left" = 1 ] && [ -n "$1" ]; then
		leave "reboot, to start the new kernel of $1"
	elif [ -n "$root" ] && [ -e "$root/run/reboot-required" ]; then
		leave "reboot, as /run/reboot-required asks"
	fi
}

# read_release sets $release to the codename of the host's release, if it has one.
read_release() {
	release=''
	[ -n "$root" ] && [ -r "$root/etc/os-release" ] || return 0
	while IFS='="' read -r name plain quoted _ || [ -n "$name" ]; do
		[ "$name" != VERSION_CODENAME ] || release=$plain$quoted
	done <"$root/etc/os-release"
	case $release in *[!a-z0-9]*) release='' ;; esac
}

# mention_old_sources looks for the release that the host had before the plan began.
mention_old_sources() {
	read_release
	[ -n "${old_release:-}" ] && [ "$old_release" != "$release" ] || return 0
	entry="^[[:space:]]*(deb|deb-src|Suites:)(.*[[:space:]])?$old_release([-/[:space:]]|\$)"
	files=$(grep -RlisE --include='*.list' --include='*.sources' -e "$entry" \
		"${root%/}/etc/apt/sources.list" "${root%/}/etc/apt/sources.list.d") || true
	files=$(printf %s "$files" | LC_ALL=C sort | tr '\n' ' ')
	[ -z "$files" ] || leave "change the sources that still name $old_release, in ${files% }"
}

# mention_old_lists [PREFIX TIME]... takes the Release files that the plan was made from:
# how their names begin in apt's lists, and their dates in seconds.
mention_old_lists() {
	lists=${apt_lists:-$root/var/lib/apt/lists}
	[ -n "$root" ] && [ -d "$lists" ] || return 0
	while [ $# -gt 0 ]; do
		published=$(sed -n '/^Date:/ { s///p; q; }' "$lists/$1InRelease" "$lists/$1Release" 2>/dev/null) || true
		if [ -z "$published" ] || [ "$(date -d "$published" +%s 2>/dev/null || echo "$2")" -lt "$2" ]; then
			leave "update apt's lists, which are older than the plan's"
			return
		fi
		shift 2
	done
}
