# Running the plan in the new system

# run_plan runs what print_plan prints.
run_plan() {
	make_devices
	forbid_services
	choose_isolation
	print_plan >"$work/plan.sh"
	if ! run_inside /bin/sh -c 'dpkg --version' >/dev/null; then
		say "sh or dpkg does not run in $target"
		give_up "a foreign architecture needs qemu-user-static, and the file system must allow programs"
	fi
	if ! run_inside /bin/sh "$inner_work/plan.sh"; then
		give_up "the new system is not finished; the paths above are those inside $target"
	fi
}

# make_devices makes the basic ones. Where no device can be made or opened, $borrowed names
# those that maintainer scripts use, each with an empty file to mount this machine's on.
make_devices() {
	make_directories /dev/pts /dev/shm /proc /sys
	resolve_path /dev
	devices=$place
	borrowed=''
	if make_device null 1 3 2>/dev/null && (: >"$devices/null") 2>/dev/null; then
		make_device zero 1 5
		make_device full 1 7
		make_device random 1 8
		make_device urandom 1 9
		make_device tty 5 0
		# A container may allow the others, and not these two.
		make_device console 5 1 || true
		make_device ptmx 5 2 || true
	else
		borrowed='null zero full random urandom tty'
	fi
	for name in $borrowed; do
		rm -f "$devices/$name"
		: >"$devices/$name"
	done
	ln -sfn /proc/self/fd "$devices/fd"
	ln -sfn /proc/self/fd/0 "$devices/stdin"
	ln -sfn /proc/self/fd/1 "$devices/stdout"
	ln -sfn /proc/self/fd/2 "$devices/stderr"
}

# make_device NAME MAJOR MINOR
make_device() {
	rm -f "$devices/$1"
	mknod -m 666 "$devices/$1" c "$2" "$3"
}

# forbid_services writes the file that invoke-rc.d and deb-systemd-invoke ask.
forbid_services() {
	is_free /usr/sbin/policy-rc.d || return 0
	printf '#!/bin/sh\nexit 101 # pkg-order\n' >"$work/policy"
	chmod 755 "$work/policy"
	mv "$work/policy" "$place"
}

# choose_isolation sets $isolate to the command that makes the chroot's namespaces, if any can be made.
choose_isolation() {
	isolate='unshare --mount --pid --fork --kill-child'
	! $isolate true 2>/dev/null || return 0
	isolate=''
	[ -z "$borrowed" ] || give_up "$target cannot hold devices, and none can be mounted there"
	say "no namespace can be made here, so the packages are installed without /proc and /sys"
}

# run_inside COMMAND... runs a command in the new system, and ties its life to the script's.
# Only the script can write to the pipe "lifeline", on descriptor 6. So the reader on
# descriptor 7 sees the end of it when the script closes it or dies, even by kill -9.
run_inside() {
	rm -f "$work/lifeline"
	mkfifo "$work/lifeline" || exit 1
	exec 6<>"$work/lifeline"
	exec 7<"$work/lifeline"
	become_chroot "$@" </dev/null 6>&- &
	trap 'exec 6>&-; wait; give_up "interrupted; run this script again to go on"' HUP INT QUIT TERM
	status=0
	wait $! || status=$?
	trap - HUP INT QUIT TERM
	exec 6>&- 7<&-
	return "$status"
}

# become_chroot COMMAND... wraps a command in three layers, from the inside out: the chroot,
# with nothing of this machine's environment; the namespaces, with their mounts; and a process
# group, which is killed when the lifeline ends.
# shellcheck disable=SC2016,SC2086 # the inner shells expand these; $isolate is several words
become_chroot() {
	set -- env -i PATH="/usr/sbin:/usr/bin:/sbin:/bin:$inner_work/commands" HOME=/root LC_ALL=C.UTF-8 TZ=UTC \
		DEBIAN_FRONTEND=noninteractive DEBCONF_NONINTERACTIVE_SEEN=true \
		${SOURCE_DATE_EPOCH:+SOURCE_DATE_EPOCH=$SOURCE_DATE_EPOCH} \
		DEB_DIR="$inner_work/debs" CHECK_SPACE=no DPKG_OPTIONS="--force-unsafe-io ${DPKG_OPTIONS:-}" \
		"$(command -v chroot)" "$target" "$@"
	[ -z "$isolate" ] || set -- $isolate sh -c '
		target=$1
		for name in $2; do mount --bind "/dev/$name" "$target/dev/$name" || exit; done
		mount -t proc proc "$target/proc" 2>/dev/null || mount --rbind /proc "$target/proc"
		mount -t sysfs -o ro sysfs "$target/sys" 2>/dev/null
		shift 2
		"$@"
		exit # the first process stays outside, which is how programs know a chroot' sh "$target" "$borrowed" "$@"
	exec setsid sh -c '
		{ read -r _ <&7; kill -s KILL 0; } >/dev/null 2>&1 &
		exec "$@" 7<&- 8>&-' sh "$@"
}
