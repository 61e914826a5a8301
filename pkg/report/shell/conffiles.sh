# Questions that nobody could answer

# check_conffiles finds the configuration files about which dpkg would ask. Without a
# terminal, a question is an error that leaves the host half-way.
check_conffiles() {
	[ "$left" = 1 ] && [ -z "$dry_run${faults:-}" ] && [ ! -t 0 ] || return 0
	# From 1.19.5, dpkg tells the options in force, with those of its own configuration.
	forces=$(LC_ALL=C call_dpkg --force-help </dev/null 2>/dev/null | sed '1,/^Currently enabled/d')
	forces=${forces:-$(printf '%s\n' "$dpkg_command" "$apt_options" "$dpkg_options" | grep -e ^--force- | sed 's/^--force-all$/confdef/')}
	case $forces in *confold* | *confnew* | *confdef*) return ;; esac
	if [ -z "$root" ]; then
		say "edited configuration files are not looked for, since DPKG_ROOT does not say where dpkg works"
		return
	fi
	questions=$(list_conffiles | consult "$conffiles_awk" "${admindir:-$root/var/lib/dpkg}/diversions" | list_questions)
	[ -z "$questions" ] || fault "$questions
dpkg would ask which to keep, and there is no terminal; run this script from a file in a terminal,
or set DPKG_OPTIONS=--force-confold to keep this host's files, or --force-confnew to replace them"
}

list_conffiles() {
	printf %s "${debs:-}" | while read -r entry; do
		printf 'file %s\n' "$entry"
		dpkg-deb --info "${entry#* }" conffiles 2>/dev/null | sed -n 's,^/,ships /,p'
	done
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
	if [ -e "$root$place" ]; then
		current=$(md5sum <"$root$place") change='has been edited'
		[ "${current%% *}" != "$recorded" ] || return
	else
		current='' change='has been deleted'
		case $recorded:$forces in newconffile:* | *confmiss*) return 1 ;; esac
	fi
	if [ -z "$deb" ]; then
		[ -e "$root$place.dpkg-new" ] && shipped=$(md5sum <"$root$place.dpkg-new") || return
	else
		shipped=$(dpkg-deb --fsys-tarfile "$deb" | tar -x --to-command=md5sum -f - -- ".$path" "${path#/}" 2>/dev/null) || true
	fi
	if [ "$recorded" = newconffile ]; then
		change='was made on this host'
		# A preinst that names such a file is there to deal with it.
		[ -z "$deb" ] || ! dpkg-deb --info "$deb" preinst 2>/dev/null | grep -qF -e "$path" || return
	fi
	[ -n "$shipped" ] && [ "$shipped" != "$current" ] || return
	case $forces in *confask*) ;; *) [ "${shipped%% *}" != "$recorded" ] ;; esac
}
