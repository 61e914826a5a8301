# Comparing the host with the plan

# look reads dpkg's database into $database. Before 1.19.1, dpkg wants to be told the names.
look() {
	database=$(call_dpkg --status </dev/null 2>/dev/null) && return 0
	# shellcheck disable=SC2046 # one word for each name
	database=$(call_dpkg --status $(call_dpkg --get-selections </dev/null | cut -f 1) </dev/null)
}

# consult PROGRAM [QUESTION] runs an awk program on the table, on $database, on what has
# failed or is postponed in this run, and on its own input.
consult() {
	{ printf '%s\n' "$table" "$database" "${failures:-}" "${postponed:-}" && cat; } |
		LC_ALL=C awk -v native="$native" -v this_step="${step:-0}" -v question="${2:-}" "$versions_awk$state_awk$1"
}

# about [NAME...] prints the lines that tell an awk program which packages a question is about.
about() {
	[ $# = 0 ] || printf 'about %s\n' "$@"
}

# ask QUESTION [NAME...] prints an answer of $questions_awk. A DPKG that only
# echoes has no database, so all of the named packages are left to do.
ask() {
	question=$1
	shift
	if [ -z "$dry_run" ]; then
		about "$@" | consult "$questions_awk" "$question"
	elif [ $# -gt 0 ]; then
		printf '%s\n' "$@"
	fi
}

# check_host stops unless the host is as it was at planning, or as a step leaves
# it. It sets $begun and $left to 0 or 1, $start to the step that was reached, and
# $unpacked to the packages that need no file.
check_host() {
	look || fault "${DPKG:-dpkg} cannot list the installed packages"
	stop_on_faults
	case $database in
	*'Package: '*) dry_run='' ;;
	*--status*) dry_run=1 ;;
	*) dry_run='' ;;
	esac

	differences=$([ -n "$dry_run" ] || consult "$relations_awk$differences_awk" </dev/null)
	[ -z "$differences" ] || fault "$(printf '%s\n' "$differences" | LC_ALL=C sort -u)"
	stop_on_faults "; the host is not as the plan expects, so a new plan is needed"

	progress=$(ask progress)
	read -r start begun left <<-END
		${progress:-0 0 1}
	END
	# shellcheck disable=SC2034 # a plan may unpack nothing
	unpacked=$([ "$begun" = 0 ] || ask unpacked)
	# dpkg was stopped before it had merged its journal.
	[ -z "$admindir" ] || [ ! -e "$admindir/updates/0000" ] || left=1
}

need_architecture() {
	known=$(call_dpkg --print-foreign-architectures </dev/null) || return 0
	has_line "$known" "$1" || fault "dpkg does not know the architecture $1; run: dpkg --add-architecture $1"
}
