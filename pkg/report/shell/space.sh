# Room on the disk

minds_space() {
	[ "$left" = 1 ] && [ -z "$dry_run" ] && [ -n "$root" ] && [ "${CHECK_SPACE:-}" != no ]
}

# check_space compares what the rest of the plan adds with all that is free where
# packages keep their bulk. A file system that tells no size counts as large enough.
check_space() {
	check_switch CHECK_SPACE "${CHECK_SPACE:-}"
	minds_space || return 0
	place=${root%/}/usr
	[ -d "$place" ] || place=$root
	lack=$(list_free "$place" "$root/opt" | consult "$space_awk")
	[ -z "$lack" ] || fault "$lack in $place; make room, or set CHECK_SPACE=no to try all the same"
}

list_free() {
	for folder; do
		[ ! -d "$folder" ] || echo "free $(stat -L -c %d "$folder") $(stat -f -c '%S %b %f' "$folder")"
	done
}

# check_boot COMING GOING takes the packages that may bring files to /boot, and those that
# are removed before them. The initramfs is in no package, so its size is an estimate.
check_boot() {
	boot=${root%/}/boot
	minds_space && [ -d "$boot" ] || return 0
	read -r block_size blocks free_blocks <<-END
		$(stat -f -c '%S %b %f' "$boot" || echo 0 0 0)
	END
	free=$((block_size * free_blocks))
	plenty=4000000000
	[ "$blocks" -gt 0 ] && [ "$free" -lt "$plenty" ] || return 0

	boot_files=$(list_boot_files "$1" "$2")
	[ -n "$(lack_in_boot 1)" ] || return 0
	if rebuilds_initramfs; then
		lack=$(lack_in_boot 1)
	else
		lack=$(lack_in_boot 0)
	fi
	[ -z "$lack" ] || fault "$lack${newline}remove an old kernel first, or set CHECK_SPACE=no to try all the same"
}

# list_boot_files COMING GOING prints the lines that $boot_awk reads.
list_boot_files() {
	find "$boot/" -type f -printf 'has %s %P\n' 2>/dev/null || true
	for package in $2; do
		call_dpkg --listfiles "$package" </dev/null 2>/dev/null | sed -n 's,^/boot/,frees ,p'
	done
	printf %s "$debs" | while read -r package deb; do
		case " $1 " in *" $package "*) list_shipped_in_boot "$deb" ;; esac
	done
}

# list_shipped_in_boot FILE reads no further than that directory, since a kernel's modules take long.
# shellcheck disable=SC2016 # this is awk
list_shipped_in_boot() {
	dpkg-deb --contents "$1" 2>/dev/null | awk '
		sub(/^([.]?\/)?boot\//, "", $6) { has_begun = 1; if ($6 != "") print "ships", $3, $6; next }
		has_begun { exit }'
}

# lack_in_boot 0|1 is told whether an initramfs that is there will be built again.
lack_in_boot() {
	has_generator=0
	[ ! -e "$root/usr/sbin/update-initramfs" ] || has_generator=1
	case $table in *linux-initramfs-tool*) has_generator=1 ;; esac
	printf '%s\n' "$boot_files" |
		LC_ALL=C awk -v free="$free" -v rebuilds="$1" -v has_generator="$has_generator" "$boot_awk"
}

# rebuilds_initramfs reports whether a package asks for that, by a trigger or in its postinst.
rebuilds_initramfs() {
	printf %s "$debs" | while read -r _ deb; do
		dpkg-deb --info "$deb" triggers postinst 2>/dev/null || true
	done | grep -qE '^[^#]*(activate[a-z-]* update-initramfs|update-initramfs +-u)'
}
