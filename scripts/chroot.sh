# shellcheck shell=sh
# What the real-*.sh scripts share. They source this first, and set $root to their chroot.
#
# MIRROR names another mirror than the one that apt uses. CACHE names a directory that
# keeps base systems and downloads from run to run; the default is build/cache.

if [ -z "${IN_NAMESPACE:-}" ]; then
	# In its own namespaces, no mount or daemon can outlive the script.
	IN_NAMESPACE=1 exec unshare --mount --pid --fork --kill-child "$0" "$@"
fi

root=''
mirror=${MIRROR:-$("$(dirname "$0")/mirror.sh")}
cache=$(realpath -m "${CACHE:-build/cache}")

# inside COMMAND... runs a command in the chroot, without a terminal.
inside() {
	chroot "$root" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND=noninteractive LC_ALL=C.UTF-8 \
		"$@" </dev/null
}

# logged COMMAND... adds a command's output to the log beside the chroot, and shows its end on a failure.
logged() {
	if ! "$@" >>"$root.log" 2>&1; then
		tail -n 30 "$root.log" >&2
		exit 1
	fi
}

# copy_root FROM makes the chroot as a copy of another.
copy_root() {
	if [ -e "$root" ]; then
		echo "$root exists; remove it, or name another directory" >&2
		exit 2
	fi
	mkdir -p "$(dirname "$root")"
	cp -a --one-file-system "$1" "$root"
	: >"$root.log"
	mount -t proc proc "$root/proc"
}

# new_root SUITE makes the chroot as a minimal system that starts no service and waits for no disk.
new_root() {
	base=$cache/$1-base
	if [ ! -d "$base" ]; then
		mkdir -p "$cache/debs-$1"
		rm -rf --one-file-system "$base.part"
		debootstrap --variant=minbase --cache-dir="$cache/debs-$1" "$1" "$base.part" "$mirror" >"$base.log"
		mv "$base.part" "$base"
	fi
	copy_root "$base"
	printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
	chmod +x "$root/usr/sbin/policy-rc.d"
	echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/scratch"
	apt-config dump Acquire | sed -n '/proxy\|check-valid-until/Ip' >"$root/etc/apt/apt.conf.d/mirror"
	echo 'Acquire::Languages "none";' >"$root/etc/apt/apt.conf.d/languages"
}

# cached_root NAME FUNCTION makes the chroot by a function the first time, and as a copy after that.
cached_root() {
	kept=$cache/$1
	if [ -d "$kept" ]; then
		copy_root "$kept"
		return
	fi
	"$2"
	rm -rf --one-file-system "$kept.part"
	cp -a --one-file-system "$root" "$kept.part"
	mv "$kept.part" "$kept"
}

# use_release SUITE makes that the one source of the chroot's apt.
use_release() {
	echo "deb $mirror $1 main" >"$root/etc/apt/sources.list"
	logged inside apt-get -qq update
}

# check_root fails unless dpkg and apt find the chroot sound, and apt has nothing to upgrade.
check_root() {
	[ -z "$(inside dpkg --audit)" ]
	inside apt-get -qq check
	inside apt-get -s --no-install-recommends dist-upgrade |
		grep '^0 upgraded, 0 newly installed, 0 to remove and 0 not'
}

# build_from SUITE SOURCE-SUITE gives apt the binaries of one suite and the sources of another,
# after a repository in /built for what is built in /sources.
build_from() {
	mkdir "$root/sources" "$root/built"
	cat >"$root/etc/apt/sources.list" <<-END
		deb [trusted=yes] file:/built ./
		deb $mirror $1 main
		deb-src $mirror $2 main
	END
}

# publish moves what has been built into the repository.
publish() {
	find "$root/sources" -maxdepth 1 -name '*.deb' -exec mv {} "$root/built" \;
	(cd "$root/built" && dpkg-scanpackages . >Packages 2>>"$root.log")
	logged inside apt-get -q update
}

# build_in_order FUNCTION calls a function on each source in the file /order, and publishes after each wave.
build_in_order() {
	while read -r line; do
		echo "$line"
		case $line in
		'# break:'*) publish ;;
		'#'*) ;;
		*) "$1" "$line" ;;
		esac
	done <"$root/order"
	publish
}
