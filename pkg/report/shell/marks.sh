# apt's marks

# prepare_marks sets $marks to lines "mark NAME auto|manual". apt forgets the mark of a
# removed package, so they are decided before the first step. A note keeps them until
# they are set, by this script or by a later one.
prepare_marks() {
	apt_mark=${APT_MARK:-$(command -v apt-mark || echo apt-mark)} marks='' notes=''
	# The system's apt-mark knows nothing of a root that only dpkg is told of.
	if [ -z "${APT_MARK:-}" ] && dpkg_is_elsewhere; then
		case ${DPKG:+own}:${APT_CONFIG:-}:$apt_mark in own:* | ::/usr/bin/* | ::/bin/* | ::apt-mark) apt_mark='' ;; esac
	fi
	[ -z "$apt_mark" ] || find_notes
	[ -n "$notes" ] || [ "$left" = 1 ] || [ "$steps" = 0 ] || return 0
	marks=$({ read_notes && list_automatic; } | consult "$marks_awk")
	[ -n "$marks" ] && [ -n "$apt_mark" ] && [ -z "$dry_run" ] || return 0
	if draft=$(mktemp "$note.XXXXXX") && printf '%s\n' "by $apt_mark" "$marks" >"$draft" && mv -fT "$draft" "$note"; then
		notes=$notes$note$newline
	else
		say "$note cannot be written; if this run is stopped, the next may miss some of apt's marks"
	fi
}

# find_notes lists in $notes those that stopped scripts have left for this system.
# Away from dpkg's database, only a note's first line tells the systems apart. The
# name begins with a dot, since dpkg's own postinst inspects every other file there.
find_notes() {
	owner=$(id -u) folder=${admindir:-${TMPDIR:-/var/tmp}}
	suffix=$(printf '%s\n' "$owner" "${APT_CONFIG:-}" | cksum | cut -d ' ' -f 1)
	note=$folder/.pkg-order-marks$([ -n "$admindir" ] || echo "$apt_mark" | cksum | cut -d ' ' -f 1)-$suffix
	set -- -print
	[ -n "$admindir" ] || set -- -exec grep -lxF -e "by $apt_mark" {} +
	notes=$(find "$folder/" -maxdepth 1 -name "*pkg-order-*-$suffix" -type f -user "$owner" "$@" 2>/dev/null) || true
	notes=${notes:+$notes$newline}
}

# read_notes prints the marks in the notes. It also takes the notes of pkg-order 1.1, which only list what was automatic.
read_notes() {
	printf %s "$notes" | while read -r file; do
		grep -q '^mark ' "$file" || say "a script of pkg-order 1.1 was stopped; what it has installed counts as manual, so see apt-mark showmanual"
		sed -n 's/^mark /noted /p; s/^[^ ]*$/was-automatic &/p' "$file"
	done
}

list_automatic() {
	! has_command "${apt_mark%% *}" || { $apt_mark showauto </dev/null 9>&- || say "$apt_mark cannot list the automatic packages"; } | sed 's/^/automatic /'
}

set_marks() {
	doing="setting apt's marks"
	if has_command "${apt_mark%% *}"; then
		for kind in auto manual; do
			# shellcheck disable=SC2086 # it may hold options too
			printf '%s\n' "$marks" | sed -n "s/^mark \(.*\) $kind\$/\1/p" | xargs -r $apt_mark "$kind" -- >/dev/null 9>&-
		done
	elif [ -n "$marks" ] && [ -n "$apt_mark" ]; then
		say "apt's marks are not set, since there is no $apt_mark"
	elif [ -n "$marks" ]; then
		say "apt's marks are not set, since dpkg is sent elsewhere; APT_MARK names the command for them"
	fi
	[ -n "$dry_run" ] || printf %s "$notes" | xargs -rd '\n' rm -f -- 2>/dev/null || true
}
