say() {
	printf '%s\n' "$1" | tr -d '\000-\011\013-\037\177' | sed 's/^/pkg-order: /' >&2
}

fault() {
	faults="$faults$1
"
}

stop_on_faults() {
	if [ -n "$faults" ]; then
		say "${faults}nothing was changed${1:-}"
		exit 1
	fi
}

# call_dpkg closes the lock's descriptor, or a daemon that it starts would keep it.
call_dpkg() {
	$DPKG "$@" 9>&-
}

# take_lock holds dpkg's frontend lock until the script ends. The lock belongs to
# descriptor 9 (37 is F_OFD_SETLK), and so outlives perl.
take_lock() {
	[ -n "$admindir" ] && [ -z "${DPKG_FRONTEND_LOCKED:-}" ] && perl -MFcntl -e 1 2>/dev/null || return 0
	if (umask 037 && : >>"$admindir/lock-frontend") 2>/dev/null; then
		exec 9>>"$admindir/lock-frontend"
		perl -MFcntl -e 'open my $file, ">>&=", 9 or exit 2; my $range = pack "s x62", F_WRLCK;
			exit(fcntl($file, 37, $range) ? 0 : $! == 11 || $! == 13 ? 75 : 2)' && export DPKG_FRONTEND_LOCKED=1 ||
			[ $? != 75 ] || fault "another program holds $admindir/lock-frontend; wait until it has ended"
	else
		fault "$admindir/lock-frontend cannot be opened; are you root?"
	fi
	stop_on_faults
}

# look reads dpkg's database. Before 1.19.1, dpkg wants to be told the names.
look() {
	# shellcheck disable=SC2046 # one word for each name
	database=$(call_dpkg --status </dev/null 2>/dev/null) ||
		database=$(call_dpkg --status $(call_dpkg --get-selections </dev/null | cut -f 1) </dev/null)
}

# ask QUESTION [NAME...] prints what the table and the last look say. A DPKG that
# only echoes knows nothing, so all is left to do.
ask() {
	question=$1
	shift
	if [ -n "$dry_run" ]; then
		[ $# = 0 ] || printf '%s\n' "$@"
	else
		{ printf '%s\n' "$table" "$database"; [ $# = 0 ] || printf 'about %s\n' "$@"; } |
			LC_ALL=C awk -v native="$native" -v question="$question" "$host_program"
	fi
}

# check_host stops unless the host is as it was at planning, or as a step leaves
# it. It sets $begun and $left to 0 or 1, and $start to the step that was reached.
check_host() {
	look || fault "$DPKG cannot list the installed packages"
	stop_on_faults
	case $database in *'Package: '*) dry_run='' ;; *--status*) dry_run=1 ;; *) dry_run='' ;; esac
	differences=$(ask differences)
	[ -z "$differences" ] || fault "$(printf '%s\n' "$differences" | LC_ALL=C sort -u)"
	stop_on_faults "; the host is not as the plan expects, so a new plan is needed"
	progress=$(ask progress)
	# shellcheck disable=SC2086 # three numbers
	set -- ${progress:-0 0 1}
	# shellcheck disable=SC2034 # not every kind of step needs $start
	start=$1 begun=$2 left=$3
	# dpkg was stopped before it had merged its journal.
	[ -z "$admindir" ] || [ ! -e "$admindir/updates/0000" ] || left=1
}

need_architecture() {
	if known=$(call_dpkg --print-foreign-architectures </dev/null) && ! printf '%s\n' "$known" | grep -qxF -e "$1"; then
		fault "dpkg does not know the architecture $1; run: dpkg --add-architecture $1"
	fi
}

# among WORD LINES
among() {
	case "
$2
" in *"
$1
"*) return 0 ;; esac
	return 1
}

# look_in DEFAULT-DIRECTORY sets $directory, which never begins with a dash,
# and $unpacked, the packages that need no file.
look_in() {
	directory=${DEB_DIR:-$1} unpacked=$(ask unpacked)
	case $directory in /*) ;; *) directory=./$directory ;; esac
}

# find_deb FETCHED-NAME PACKAGE SUBDIRECTORY FILENAME NAME-IN-APT'S-CACHE SHA256 [SIZE] [NAME-IN-ADDRESS]
# sets $deb, which is empty if the package is unpacked already.
find_deb() {
	deb='' fetched=$1
	shift
	! among "$1" "$unpacked" || return 0
	for deb in "$directory/$fetched" "$directory/$2$3" "$directory/$3" "$directory/${3##*/}" "$directory/$4" "$directory/${7:-}"; do
		[ -f "$deb" ] || continue
		if [ ! -r "$deb" ]; then
			fault "$deb cannot be read"
		elif [ -n "$5" ] && [ "$(sha256sum <"$deb")" != "$5  -" ]; then
			fault "$deb has the wrong SHA256; fetch or copy it again"
		elif [ -n "${6:-}" ] && [ "$(wc -c <"$deb")" != "$6" ]; then
			fault "$deb has another size than when the plan was made; copy it again"
		fi
		return
	done
	fault "${3:-$4} is not in $directory; set DEB_DIR to where it is"
}
