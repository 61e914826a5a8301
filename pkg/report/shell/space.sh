# Room on the disk

# check_space compares what the rest of the plan adds with all that is free where
# packages keep their bulk. A file system that tells no size counts as large enough.
check_space() {
	check_switch CHECK_SPACE "${CHECK_SPACE:-}"
	[ "$left" = 1 ] && [ -z "$dry_run" ] && [ -n "$root" ] && [ "${CHECK_SPACE:-}" != no ] || return 0
	place=${root%/}/usr
	[ -d "$place" ] || place=$root
	lack=$(for folder in "$place" "$root/opt"; do
		[ ! -d "$folder" ] || echo "free $(stat -L -c %d "$folder") $(stat -f -c '%S %b %f' "$folder")"
	done | consult "$space_awk")
	[ -z "$lack" ] || fault "$lack in $place; make room, or set CHECK_SPACE=no to try all the same"
}
