# Questions that nobody could answer

# check_conffiles finds the configuration files about which dpkg would ask. Without a
# terminal, a question is an error that leaves the host half-way.
check_conffiles() {
	[ "$left" = 1 ] && [ -z "$dry_run${faults:-}" ] && [ ! -t 0 ] || return 0
	read_forces
	case $forces in *confold* | *confnew* | *confdef*) return ;; esac
	if [ -z "$root" ]; then
		say "edited configuration files are not looked for, since DPKG_ROOT does not say where dpkg works"
		return
	fi
	diversions=${admindir:-$root/var/lib/dpkg}/diversions
	questions=$(list_conffiles | consult "$relations_awk$conffiles_awk" "$diversions" | list_questions)
	[ -z "$questions" ] || fault "$questions
dpkg would ask which to keep, and there is no terminal; run this script from a file in a terminal,
or set DPKG_OPTIONS=--force-confold to keep this host's files, or --force-confnew to replace them"
}

# read_forces sets $forces. From 1.19.5, dpkg tells them, with those of its own configuration.
read_forces() {
	forces=$(LC_ALL=C call_dpkg --force-help </dev/null 2>/dev/null | sed '1,/^Currently enabled/d')
	[ -n "$forces" ] || forces=$(list_dpkg_options | sed -n 's/^--force-all$/confdef/p; /^--force-/p')
}

list_dpkg_options() {
	printf '%s\n' "$dpkg_command" "$apt_options" "$dpkg_options"
}

# list_conffiles takes a third less time than dpkg-deb --info would, which goes through a directory.
list_conffiles() {
	printf %s "${debs:-}" | while read -r entry; do
		printf 'file %s\n' "$entry"
		dpkg-deb --ctrl-tarfile "${entry#* }" | tar --extract --to-stdout --file=- ./conffiles conffiles || true
		echo
	done 2>/dev/null | grep -e '^file ' -e '^/' || true
}

list_questions() {
	while read -r package recorded path && read -r place && read -r deb; do
		! would_ask || printf '%s\n' "$path $change, and $package brings another version of it"
	done
}

# would_ask reports whether both the host and the package have changed a conffile, and
# not in the same way. $recorded is dpkg's sum of what was shipped last, $place is where
# a diversion puts $path, and $deb is empty if the package is unpacked already.
would_ask() {
	follow_conffile "${root%/}$place" || return
	current=$(sum_on_disk "$conffile")
	case $current:$recorded:$forces in
	"$recorded":* | nonexistent:newconffile:* | nonexistent:*confmiss*) return 1 ;;
	nonexistent:*) change='has been deleted' ;;
	*:newconffile:*) change='was made on this host' ;;
	*) change='has been edited' ;;
	esac
	[ "$recorded" != newconffile ] || ! preinst_names_it || return

	shipped=''
	# dpkg unpacks the new version beside a link, but looks for it beside the link's target.
	if [ -n "$deb" ] && [ ! -L "${root%/}$place" ] && ! is_filtered_out; then
		shipped=$(sum_in_deb "$path")
	fi
	if [ -z "$shipped" ]; then
		[ -e "$conffile.dpkg-new" ] || [ -L "$conffile.dpkg-new" ] || return
		shipped=$(sum_on_disk "$conffile.dpkg-new")
	fi
	# On a new version that is a dangling link, dpkg fails before it asks.
	[ "$shipped" != "$current" ] && [ "$shipped" != nonexistent ] || return
	case $forces in *confask*) return 0 ;; esac
	[ "$shipped" != "$recorded" ]
}

# follow_conffile PATH sets $conffile to where its links lead. It fails if they run in a
# circle or end at something other than a file, since dpkg then passes over it.
follow_conffile() {
	conffile=$1
	links=0
	while [ -L "$conffile" ]; do
		links=$((links + 1))
		[ "$links" -le 25 ] || return
		link=$(readlink "$conffile")
		case $link in
		/*) conffile=${root%/}$link ;;
		*) conffile=${conffile%/*}/$link ;;
		esac
	done
	[ -f "$conffile" ] || [ ! -e "$conffile" ]
}

# sum_on_disk FILE prints what dpkg would record.
sum_on_disk() {
	digest=nonexistent
	[ ! -f "$1" ] || digest=$(md5sum <"$1")
	echo "${digest%% *}"
}

# A preinst that names a file which is in the way is there to deal with it.
preinst_names_it() {
	[ -n "$deb" ] && dpkg-deb --info "$deb" preinst 2>/dev/null | grep -qF -e "$path"
}

# is_filtered_out reports whether the last path-exclude or path-include that fits $path excludes it.
is_filtered_out() {
	{
		find /etc/dpkg/dpkg.cfg.d ! -name '*.*' ! -type d | LC_ALL=C sort | xargs cat
		cat /etc/dpkg/dpkg.cfg "${HOME:-}/.dpkg.cfg"
		list_dpkg_options
	} 2>/dev/null | sed -n 's/^-*path-\(..clude\)[= ] *"\{0,1\}\([^"]*\).*/\1 \2/p' | {
		verdict=include
		while read -r kind pattern; do
			# shellcheck disable=SC2254 # it is a pattern
			case $path in $pattern) verdict=$kind ;; esac
		done
		[ "$verdict" = exclude ]
	}
}

# sum_in_deb PATH prints the sum that dpkg will find for a file of $deb, if that has it.
# A hard link has the contents of an earlier file, and a symbolic one those of its target.
sum_in_deb() {
	member=${1#/}
	entry=$(describe_member)
	[ -n "$entry" ] || return 0
	for _ in 1 2 3 4 5 6 7 8; do
		case $entry in
		h*) member=${entry#*"$member link to "} ;;
		l*"$member -> /"*) member=${entry#*"$member -> "} ;;
		l*) member=/$member/../${entry#*"$member -> "} ;;
		*) break ;;
		esac
		# dpkg follows an absolute link on its own machine, whatever its root is.
		case $root:$entry in /:*) ;; *:l*' -> /'*) sum_on_disk "$member" && return 0 ;; esac
		member=$(realpath --canonicalize-missing --no-symlinks "/$member" | cut -c 2-)
		find_member
	done
	case $entry in
	-*) read_member --extract --to-command=md5sum | sed 's/ .*//; 1q' ;;
	*) sum_on_disk "$root/$member" ;;
	esac
}

# find_member sets $entry, and $deb to the file of the plan that has $member, if one has.
find_member() {
	entry=$(describe_member)
	while [ -z "$entry" ] && read -r _ deb && [ -n "$deb" ]; do
		entry=$(describe_member)
	done <<-END
		$debs
	END
}

describe_member() {
	read_member --list --verbose --quoting-style=literal | sed 1q
}

# read_member TAR-OPTION... runs tar on $member of $deb, however the archive spells its name.
read_member() {
	dpkg-deb --fsys-tarfile "$deb" |
		LC_ALL=C tar "$@" --no-recursion --no-unquote --file=- -- "./$member" "/$member" "$member" 2>/dev/null || true
}
