# Comparing the host with the plan

# look reads dpkg's database into $database. Before 1.19.1, dpkg wants to be told the names.
look() {
	# shellcheck disable=SC2046 # one word for each name
	database=$(call_dpkg --status </dev/null 2>/dev/null) ||
		database=$(call_dpkg --status $(call_dpkg --get-selections </dev/null | cut -f 1) </dev/null)
}

# consult PROGRAM [QUESTION] runs an awk program on the table, on $database and on its own input.
consult() {
	{ printf '%s\n' "$table" "$database" && cat; } |
		LC_ALL=C awk -v native="$native" -v question="${2:-}" "$versions_awk$state_awk$1"
}

# ask QUESTION [NAME...] prints an answer of $questions_awk. A DPKG that only
# echoes has no database, so all of the named packages are left to do.
ask() {
	question=$1
	shift
	if [ -n "$dry_run" ]; then
		[ $# = 0 ] || printf '%s\n' "$@"
	else
		{ [ $# = 0 ] || printf 'about %s\n' "$@"; } | consult "$questions_awk" "$question"
	fi
}

# check_host stops unless the host is as it was at planning, or as a step leaves
# it. It sets $begun and $left to 0 or 1, $start to the step that was reached, and
# $unpacked to the packages that need no file.
check_host() {
	look || fault "${DPKG:-dpkg} cannot list the installed packages"
	stop_on_faults
	case $database in *'Package: '*) dry_run='' ;; *--status*) dry_run=1 ;; *) dry_run='' ;; esac
	differences=$([ -n "$dry_run" ] || consult "$differences_awk" </dev/null)
	[ -z "$differences" ] || fault "$(printf '%s\n' "$differences" | LC_ALL=C sort -u)"
	stop_on_faults "; the host is not as the plan expects, so a new plan is needed"
	progress=$(ask progress)
	# shellcheck disable=SC2086 # three numbers
	set -- ${progress:-0 0 1}
	# shellcheck disable=SC2034 # not every kind of step needs all of these
	start=$1 begun=$2 left=$3 unpacked=$(ask unpacked)
	# dpkg was stopped before it had merged its journal.
	[ -z "$admindir" ] || [ ! -e "$admindir/updates/0000" ] || left=1
}

need_architecture() {
	if known=$(call_dpkg --print-foreign-architectures </dev/null) && ! printf '%s\n' "$known" | grep -qxF -e "$1"; then
		fault "dpkg does not know the architecture $1; run: dpkg --add-architecture $1"
	fi
}
