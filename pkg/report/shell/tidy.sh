# Finishing the new system

has_apt() {
	resolve_path /etc/apt
	[ -d "$place" ]
}

# give_apt PATH FILE copies a file of apt's, unless a package has brought it.
give_apt() {
	has_apt && is_free "$1" || return 0
	if cp "$2" "$work/copy"; then mv "$work/copy" "$place"; else say "the new system lacks $1"; fi
}

# add_source LINE
add_source() {
	has_apt || return 0
	resolve_path /etc/apt/sources.list
	grep -qsxF -e "$1" "$place" || printf '%s\n' "$1" >>"$place"
}

# remove_files PATH... removes a link, and not what it leads to.
remove_files() {
	for file; do resolve_path "${file%/*}" && rm -f "$place/${file##*/}"; done
}

# tidy_target removes the script's own files, and $work last.
tidy_target() {
	resolve_path /usr/sbin/policy-rc.d
	! grep -qs '^exit 101 # pkg-order$' "$place" || rm "$place"
	for name in $borrowed; do remove_files "/dev/$name"; done
	remove_files /var/cache/apt/pkgcache.bin /var/cache/apt/srcpkgcache.bin
	if has_apt && ! grep -qrs -e '^deb ' -e '^URIs:' "$place"; then
		say "the new system's apt has no sources yet; name them in $target/etc/apt/sources.list"
	fi
	if [ -n "${SOURCE_DATE_EPOCH:-}" ]; then
		# These hold times, inode numbers or chance, and are made again when they are needed.
		remove_files /var/log/dpkg.log /var/log/alternatives.log /var/cache/ldconfig/aux-cache /var/lib/dbus/machine-id
		resolve_path /etc/machine-id
		[ ! -f "$place" ] || : >"$place"
		find "$target/" -xdev -name "${inner_work#/}" -prune -o -newermt "@$SOURCE_DATE_EPOCH" -exec touch -h -d "@$SOURCE_DATE_EPOCH" {} +
	fi
	rm -rf "$work"
	[ -z "${SOURCE_DATE_EPOCH:-}" ] || touch -d "@$SOURCE_DATE_EPOCH" "$target/"
}
