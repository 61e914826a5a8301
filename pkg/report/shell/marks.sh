# apt's marks

# prepare_marks sets $marks to lines "mark NAME auto|manual". apt forgets the mark of a
# removed package, so they are decided before the first step. A note keeps them until
# the plan is finished, by this script or by a later one. It also keeps $old_release.
prepare_marks() {
	marks=''
	notes=''
	find_apt_mark
	[ -z "$apt_mark" ] || find_notes
	recall_release
	[ -n "$notes" ] || [ "$left" = 1 ] || [ "$steps" = 0 ] || return 0
	marks=$({ read_notes && list_automatic; } | consult "$marks_awk")
	[ -n "$marks" ] && [ -n "$apt_mark" ] && [ -z "$dry_run" ] || return 0
	if write_note; then
		notes=$notes$note$newline
	else
		say "$note cannot be written; if this run is stopped, the next may miss some of apt's marks"
	fi
}

# find_apt_mark leaves $apt_mark empty if that would be the system's own, which knows
# nothing of a root that only dpkg is told of.
find_apt_mark() {
	apt_mark=${APT_MARK:-$(command -v apt-mark || echo apt-mark)}
	[ -z "${APT_MARK:-}" ] && dpkg_is_elsewhere || return 0
	if [ -n "${DPKG:-}" ]; then
		apt_mark=''
	elif [ -z "${APT_CONFIG:-}" ]; then
		case $apt_mark in /usr/bin/* | /bin/* | apt-mark) apt_mark='' ;; esac
	fi
}

# call_apt_mark COMMAND reads the names from its input. Marks are about installed packages, so
# apt's own apt-mark is spared the lists: it would take seconds to build its cache again.
# shellcheck disable=SC2086 # APT_MARK may hold options too
call_apt_mark() {
	if [ "$apt_mark" = /usr/bin/apt-mark ]; then
		set -- "$1" -o Dir::Etc::SourceList=/dev/null -o Dir::Etc::SourceParts=/dev/null \
			-o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=
	fi
	if [ "$1" = showauto ]; then
		$apt_mark "$@" </dev/null 9>&-
	else
		xargs -r $apt_mark "$@" -- >/dev/null 9>&-
	fi
}

# find_notes lists in $notes those that stopped scripts have left for this system.
# Away from dpkg's database, only a note's first line tells the systems apart. The
# name begins with a dot, since dpkg's own postinst inspects every other file there.
find_notes() {
	owner=$(id -u)
	folder=${admindir:-${TMPDIR:-/var/tmp}}
	system=$([ -n "$admindir" ] || echo "$apt_mark" | cksum)
	suffix=$(printf '%s\n' "$owner" "${APT_CONFIG:-}" | cksum | cut -d ' ' -f 1) # a tiny new system may lack cksum
	note=$folder/.pkg-order-marks${system%% *}-$suffix
	set -- -print
	[ -n "$admindir" ] || set -- -exec grep -lxF -e "by $apt_mark" {} +
	notes=$(find "$folder/" -maxdepth 1 -name "*pkg-order-*-$suffix" -type f -user "$owner" "$@" 2>/dev/null) || true
	notes=${notes:+$notes$newline}
}

write_note() {
	draft=$(mktemp "$note.XXXXXX") || return
	printf '%s\n' "by $apt_mark" "release $old_release" "$marks" >"$draft" || return
	mv -fT "$draft" "$note"
}

# read_notes prints the marks in the notes. Those of pkg-order 1.1 only list what was automatic.
read_notes() {
	printf %s "$notes" | while read -r file; do
		if ! grep -q '^mark ' "$file"; then
			say "a script of pkg-order 1.1 was stopped; what it installed counts as manual: see apt-mark showmanual"
		fi
		sed -n 's/^mark /noted /p; s/^[^ ]*$/was-automatic &/p' "$file"
	done
}

# recall_release sets $old_release to the one that the host had when the first script began.
recall_release() {
	read_release
	old_release=$([ -z "$notes" ] || printf %s "$notes" | xargs -d '\n' sed -n '/^release ./ { s/^release //p; q; }')
	old_release=${old_release:-$release}
}

# list_automatic asks only if some package goes or hands its mark on.
list_automatic() {
	has_command "${apt_mark%% *}" || return 0
	printf %s "$table" | grep -q -e '^goes ' -e '^mark [^ ]* [^ ]* ' || return 0
	{ call_apt_mark showauto || say "$apt_mark cannot list the automatic packages"; } | sed 's/^/automatic /'
}

# set_marks also follows a run in which packages have failed, since the administrator may
# finish those with dpkg or apt. The notes then stay, for the packages that are yet to come.
set_marks() {
	doing="setting apt's marks"
	if has_command "${apt_mark%% *}"; then
		for kind in auto manual; do
			names=$(printf '%s\n' "$marks" | sed -n "s/^mark \(.*\) $kind\$/\1/p")
			# shellcheck disable=SC2086 # one word for each name
			[ -z "$failure" ] || names=$(look && ask present $names)
			[ -z "$names" ] || printf '%s\n' "$names" | call_apt_mark "$kind"
		done
	elif [ -n "$marks" ] && [ -n "$apt_mark" ]; then
		say "apt's marks are not set, since there is no $apt_mark"
	elif [ -n "$marks" ]; then
		say "apt's marks are not set, since dpkg is sent elsewhere; APT_MARK names the command for them"
	fi
	[ -n "$dry_run$failure" ] || printf %s "$notes" | xargs -rd '\n' rm -f -- 2>/dev/null || true
}
