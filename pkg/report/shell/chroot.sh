# Running the plan in the new system

# make_devices makes those that maintainer scripts use. Where no device can be made
# or opened, it leaves an empty file to mount this machine's on.
make_devices() {
	for name in dev/pts dev/shm proc sys; do resolve_path "/$name" && mkdir -p "$place"; done
	resolve_path /dev
	devices=$place borrowed=''
	for device in null:1:3 zero:1:5 full:1:7 random:1:8 urandom:1:9 tty:5:0; do
		name=${device%%:*} numbers=${device#*:}
		rm -f "$devices/$name"
		if [ -n "$borrowed" ] || ! { mknod -m 666 "$devices/$name" c "${numbers%:*}" "${numbers#*:}" && true >"$devices/null"; } 2>/dev/null; then
			rm -f "$devices/$name"
			: >"$devices/$name"
			borrowed="$borrowed $name"
		fi
	done
	for link in fd:fd stdin:fd/0 stdout:fd/1 stderr:fd/2; do
		ln -sfn "/proc/self/${link#*:}" "$devices/${link%:*}"
	done
}

# forbid_services writes the file that invoke-rc.d and deb-systemd-invoke ask.
forbid_services() {
	is_free /usr/sbin/policy-rc.d || return 0
	printf '#!/bin/sh\nexit 101 # pkg-order\n' >"$work/policy"
	chmod 755 "$work/policy"
	mv "$work/policy" "$place"
}

# inside COMMAND... becomes a command in the new system, with nothing of this one's
# environment. No mount and no process outlives its namespaces, however it ends.
# shellcheck disable=SC2016,SC2086 # the inner shell expands these; one word for each name
inside() {
	set -- env -i PATH="/usr/sbin:/usr/bin:/sbin:/bin:$inner_work/commands" HOME=/root LC_ALL=C.UTF-8 TZ=UTC \
		DEBIAN_FRONTEND=noninteractive DEBCONF_NONINTERACTIVE_SEEN=true ${SOURCE_DATE_EPOCH:+SOURCE_DATE_EPOCH=$SOURCE_DATE_EPOCH} \
		DEB_DIR="$inner_work/debs" DPKG_OPTIONS="--force-unsafe-io ${DPKG_OPTIONS:-}" "$(command -v chroot)" "$target" "$@"
	[ -n "$isolate" ] || exec "$@"
	exec $isolate sh -c 'for name in $1; do mount --bind "/dev/$name" "$0/dev/$name" || exit; done
		mount -t proc proc "$0/proc" 2>/dev/null || mount --rbind /proc "$0/proc"
		mount -t sysfs -o ro sysfs "$0/sys" 2>/dev/null
		shift
		"$@"
		exit # the first process stays outside, which is how programs know a chroot' "$target" "$borrowed" "$@"
}

# run_plan runs what print_plan prints.
run_plan() {
	make_devices
	forbid_services
	print_plan >"$work/plan.sh"
	isolate='unshare --mount --pid --fork --kill-child' stop=KILL
	if ! $isolate true 2>/dev/null; then
		isolate='' stop=TERM
		[ -z "$borrowed" ] || { say "$target cannot hold devices, and none can be mounted there" && exit 1; }
		say "no namespace can be made here, so the packages are installed without /proc and /sys"
	fi
	if ! (inside /bin/sh -c 'dpkg --version') </dev/null >/dev/null; then
		say "sh or dpkg does not run in $target; a foreign architecture needs qemu-user-static, and the file system must allow programs"
		exit 1
	fi
	inside /bin/sh "$inner_work/plan.sh" </dev/null &
	trap 'kill -s "$stop" $! 2>/dev/null || true; wait; say "interrupted; run this script again to go on"; exit 1' HUP INT QUIT TERM
	wait $! || exit 1
	trap - HUP INT QUIT TERM
}
