# Finishing the new system

has_apt() {
	resolve_path /etc/apt
	[ -d "$place" ]
}

# give_file PATH FILE copies a file of this machine's, unless a package has brought one.
give_file() {
	is_free "$1" || return 0
	if cp "$2" "$work/copy"; then
		mv "$work/copy" "$place"
	else
		say "the new system lacks $1"
	fi
}

# give_apt PATH FILE
give_apt() {
	! has_apt || give_file "$1" "$2"
}

# add_source LINE
add_source() {
	has_apt || return 0
	resolve_path /etc/apt/sources.list
	grep -qsxF -e "$1" "$place" || printf '%s\n' "$1" >>"$place"
}

# finish_target ARCHITECTURE PACKAGES does the last things, and removes $work after all others.
finish_target() {
	name_owners
	remove_scaffolding
	empty_run
	forget_machine_id
	if is_free /etc/fstab; then
		echo '# The file systems of this system have yet to be named; see fstab(5).' >"$place"
	fi
	if has_apt && ! grep -qrsi -e '^[[:space:]]*deb[[:space:]]' -e '^URIs:' "$place"; then
		say "the new system's apt has no sources yet; name them in $target/etc/apt/sources.list"
	fi
	if [ -n "${SOURCE_DATE_EPOCH:-}" ]; then
		make_reproducible
	elif [ -f /etc/resolv.conf ]; then
		give_file /etc/resolv.conf /etc/resolv.conf
	fi
	rm -rf "$work"
	[ -z "${SOURCE_DATE_EPOCH:-}" ] || touch -d "@$SOURCE_DATE_EPOCH" "$target/"
	say "done: $target is a new $1 system of $2${tasks_left:+. Left for you: $tasks_left}"
}

# name_owners goes through what list_owners has noted. dpkg takes an owner by name if the
# system knows the name, and the extraction could only go by number. What has another
# owner by now is left alone.
name_owners() {
	[ -f "$work/owners" ] || return 0
	while read -r numbers names path; do
		user=$(number_of "${names%/*}" /etc/passwd)
		group=$(number_of "${names#*/}" /etc/group)
		resolve_path "$path"
		if [ -e "$place" ] && [ -n "$user$group" ]; then
			chown --from="$numbers" "$user${group:+:$group}" "$place"
		fi
	done <"$work/owners"
}

# number_of NAME FILE prints a user's or group's number in the new system, if it has one.
number_of() {
	resolve_path "$2"
	[ -f "$place" ] || return 0
	while IFS=: read -r name _ number _; do
		if [ "$name" = "$1" ]; then
			echo "$number"
			return
		fi
	done <"$place"
}

remove_scaffolding() {
	resolve_path /usr/sbin/policy-rc.d
	! grep -qs '^exit 101 # pkg-order$' "$place" || rm "$place"
	for name in $borrowed; do
		remove_files "/dev/$name"
	done
	remove_files /var/cache/apt/pkgcache.bin /var/cache/apt/srcpkgcache.bin
}

# empty_run does what a boot would, but for the directory that /var/lock leads to.
empty_run() {
	is_directory "$target/run" || return 0
	find "$target/run" -mindepth 1 -maxdepth 1 ! -name lock -exec rm -rf --one-file-system {} +
}

# forget_machine_id lets each copy of the system make its own at its first boot; see machine-id(5).
forget_machine_id() {
	remove_files /var/lib/dbus/machine-id
	resolve_path /etc/machine-id
	if [ -f "$place" ]; then
		: >"$place"
		chmod 644 "$place"
	fi
}

# make_reproducible removes the files that hold times or inode numbers, and sets back the
# time of all that is newer than SOURCE_DATE_EPOCH.
make_reproducible() {
	remove_files /var/log/dpkg.log /var/log/alternatives.log /var/cache/ldconfig/aux-cache
	find "$target/" -xdev -name "${inner_work#/}" -prune -o \
		-newermt "@$SOURCE_DATE_EPOCH" -exec touch -h -d "@$SOURCE_DATE_EPOCH" {} +
}

# remove_files PATH... removes a link, and not what it leads to.
remove_files() {
	for file; do
		resolve_path "${file%/*}"
		rm -f "$place/${file##*/}"
	done
}
