# The directory of the new system

# check_target PLAN ARGUMENT... sets $target, and $work, the directory in it that holds
# the script's own files until the system is finished. The new system knows that as
# $inner_work. $extracted is 1 if a stopped run has got as far as start_database.
# shellcheck disable=SC2034 # main reads $extracted, and find_deb $root
check_target() {
	if [ $# != 2 ] || [ -z "${2##-*}" ]; then
		say "name the directory of the new system: sh SCRIPT DIRECTORY"
		exit 2
	fi
	case $2 in
	/*) target=$2 ;;
	*) target=$PWD/$2 ;;
	esac
	inner_work=/.pkg-order-$1
	work=$target$inner_work
	# find_deb would search below a host's root too, and here is none.
	root=''
	PATH=$PATH:/usr/sbin:/sbin
	umask 022
	check_caller
	[ -d "$work" ] || check_empty
	stop_on_faults ' there'
	# A run that has just been killed may need a moment to end.
	[ ! -d "$work" ] || lock_target 3
	extracted=0
	resolve_path /var/lib/dpkg/status
	[ ! -f "$place" ] || extracted=1
}

check_caller() {
	[ "$(id -u)" = 0 ] || fault "this needs root, or: unshare --map-auto --map-root-user sh SCRIPT DIRECTORY"
	for tool in chroot flock setsid; do
		has_command "$tool" || fault "this needs the command $tool"
	done
	case ${SOURCE_DATE_EPOCH:-} in
	*[!0-9]*) fault "SOURCE_DATE_EPOCH is not a number of seconds" ;;
	esac
	check_switch CHECK_SPACE "${CHECK_SPACE:-}"
}

check_empty() {
	exists "$target" || return 0
	if [ ! -d "$target" ]; then
		fault "$target is not a directory"
	elif [ -n "$(find "$target/" -mindepth 1 -maxdepth 1 -name '.pkg-order-*')" ]; then
		fault "$target holds the unfinished work of another plan; run that script again, or empty the directory"
	elif [ -n "$(find "$target/" -mindepth 1 -maxdepth 2 ! \( -name lost+found -type d \))" ]; then
		fault "$target is not empty"
	fi
}

# lock_target SECONDS keeps other runs out. The lock belongs to descriptor 8, and so
# holds until all that this script has started has ended too.
lock_target() {
	exec 8>>"$work/lock"
	flock --wait "$1" 8 || give_up "another run of this script is at work in $target; wait until it has ended"
	locked=1
}

give_up() {
	say "$1"
	exit 1
}

# check_room SYSTEM FILES compares what is free with the bytes that the system takes, and
# those of the .deb files if gather has to copy them. $roomy is set if it would fit twice.
# A file system that tells no size counts as large enough.
check_room() {
	roomy=''
	nearest=$target
	while [ ! -d "$nearest/" ]; do
		nearest=${nearest%/*}
	done
	[ -d "$directory" ] && [ "$(stat -f -c %b "$nearest/")" != 0 ] || return 0
	needed=$1
	if [ "$(stat -c %d "$nearest/")" != "$(stat -c %d "$directory/")" ]; then
		needed=$((needed + $2))
	fi
	free=$(($(stat -f -c '%S * %f' "$nearest/")))
	if [ "$free" -gt $((2 * needed)) ]; then
		roomy=1
	elif [ "$free" -lt "$needed" ] && [ "${CHECK_SPACE:-}" != no ]; then
		fault "the new system needs about $(in_megabytes "$needed") of space, but only $(in_megabytes "$free") are free"
		fault "make room in $target, or set CHECK_SPACE=no to try all the same"
	fi
}

in_megabytes() {
	echo "$(($1 / 1000000)).$(($1 / 100000 % 10)) MB"
}

# claim_target makes $work, and finds out whether files can be given to other users.
claim_target() {
	mkdir -p "$work"
	[ -n "${locked:-}" ] || lock_target 0
	trap 'after_extraction $?' EXIT
	chmod g-s "$work" # or all below it would inherit a group of this machine's
	rm -rf "$work/debs" "$work/trees" "$work/commands"
	mkdir "$work/debs" "$work/trees" "$work/commands"
	if ! chown 42:42 "$work/trees" 2>/dev/null; then
		say "files in $target cannot be given to other users"
		give_up "in a user namespace, that takes subordinate ids (unshare --map-auto)"
	fi
}

# after_extraction STATUS gives back the room that a failed extraction has taken.
# shellcheck disable=SC2317,SC2329 # a trap calls it
after_extraction() {
	[ "$1" != 0 ] || return 0
	rm -rf "$work/debs" "$work/trees"
	say "the extraction failed; mend the cause and run this script again"
}

# gather FILE NAME... brings each file within reach of the new system's dpkg.
gather() {
	while [ $# -gt 0 ]; do
		ln -L "$1" "$work/debs/$2" 2>/dev/null || cp "$1" "$work/debs/$2"
		shift 2
	done
}

# stand_in NAME PROVIDER lets a provider's command answer to a virtual name, until
# the provider is configured.
stand_in() {
	resolve_path "/usr/bin/$2"
	[ ! -f "$place" ] || ln -s "/usr/bin/$2" "$work/commands/$1"
}

# start_database ARCHITECTURE... ends the extraction.
start_database() {
	make_directories /var/lib/dpkg/info /var/lib/dpkg/updates
	resolve_path /var/lib/dpkg/arch
	printf '%s\n' "$@" >"$place"
	resolve_path /var/lib/dpkg/status
	: >"$place"
	trap - EXIT
}
