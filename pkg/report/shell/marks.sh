# prepare_marks PLAN [NAME...] sets $automatic to what apt counted as automatic before
# the first step. apt forgets that of a removed package, so a note keeps it until
# the marks are set. NAMES were automatic at planning, in case the note is lost.
prepare_marks() {
	plan=$1
	shift
	apt_mark=${APT_MARK:-$(command -v apt-mark || true)}
	# The system's apt-mark knows nothing of a root that only dpkg is told of.
	case ${APT_MARK:-}${APT_CONFIG:-}:$apt_mark:$admindir in :*:/var/lib/dpkg) ;; :/usr/bin/*|:/bin/*) apt_mark='' ;; esac
	[ -n "${APT_MARK:-}" ] || [ -z "$own_dpkg" ] || apt_mark=''
	command -v "${apt_mark%% *}" >/dev/null || apt_mark=''
	note=${admindir:-${TMPDIR:-/var/tmp}}/pkg-order-$plan-$(printf '%s\n' "$(id -u)" "${APT_CONFIG:-}" | cksum | cut -d ' ' -f 1)
	noted=$(find "$note" -prune -type f -user "$(id -u)" -exec cat {} + 2>/dev/null) || true
	[ -n "$noted" ] || [ "$left" = 1 ] || [ "$steps" = 0 ] || apt_mark=''
	[ -n "$apt_mark" ] || return 0
	if [ "$begun" = 1 ] && among "by $apt_mark" "$noted"; then
		automatic=$noted
		return
	fi
	automatic=$(echo "by $apt_mark" && { [ -n "$noted" ] || ask there; } && ask gone "$@" && $apt_mark showauto </dev/null 9>&-) || say "$apt_mark cannot list the automatic packages"
	[ -z "$dry_run" ] || return 0
	{ draft=$(mktemp "$note.XXXXXX") && printf '%s\n' "$automatic" >"$draft" && mv -fT "$draft" "$note"; } ||
		say "$note cannot be written; if this run is stopped, the next may miss some of apt's marks"
}

# set_mark auto|manual NAME... A package that was there before the script first
# ran did not come as a need, and so does not become automatic.
set_mark() {
	doing="setting apt's marks" kind=$1
	shift
	[ -n "$apt_mark" ] && command -v "${apt_mark%% *}" >/dev/null || return 0
	there=$(printf '%s\n' "$automatic" | sed -n 's/^there //p')
	# shellcheck disable=SC2086 # it may hold options too
	for name; do
		[ "$kind" = auto ] && among "$name" "$there" || printf '%s\0' "$name"
	done | xargs -0r $apt_mark "$kind" -- >/dev/null 9>&-
}

# inherit HEIR NAME... notes that a package is automatic if all the others were.
inherit() {
	heir=$1
	shift
	for name; do
		among "$name" "${automatic:-}" || { manual_heirs="${manual_heirs:-} $heir" && return; }
	done
	automatic_heirs="${automatic_heirs:-} $heir"
}

# shellcheck disable=SC2086 # one word for each name
mark_heirs() {
	[ -z "${automatic_heirs:-}" ] || set_mark auto $automatic_heirs
	[ -z "${manual_heirs:-}" ] || set_mark manual $manual_heirs
}

drop_note() {
	[ -z "$apt_mark" ] || rm -f "$note" 2>/dev/null || true
}
