#!/bin/sh
# Usage: real-build.sh PKG-ORDER DIRECTORY [SOURCE...]
#
# Builds sources of Debian 12 with dpkg-buildpackage, in the order that pkg-order
# prints. Debian's own binaries of them are pinned away, and a wave gets only those
# of earlier waves. DIRECTORY is the chroot, which is made if need be. It needs root.
set -eu

if [ -z "${IN_NAMESPACE:-}" ]; then
	IN_NAMESPACE=1 exec unshare --mount --pid --fork "$0" "$@"
fi
pkg_order=$1 root=$(realpath -m "$2")
shift 2
# libnamespace-clean-perl needs libmodule-implementation-perl only through other binaries.
[ $# -gt 0 ] || set -- libnamespace-clean-perl libmodule-implementation-perl libtest-fatal-perl libtry-tiny-perl libtest-requires-perl

# shellcheck disable=SC2016 # apt expands this
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' 'Component: main' | grep -m1 '/debian/$')
inside() { chroot "$root" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND=noninteractive LC_ALL=C.UTF-8 sh -ec "$1" </dev/null >>"$root.log" 2>&1; }
trap '[ $? = 0 ] || tail -n 30 "$root.log"' EXIT

mkdir -p "$root"
: >"$root.log"
[ -x "$root/usr/bin/dpkg-buildpackage" ] || debootstrap --variant=buildd bookworm "$root" "$mirror" >>"$root.log"
mount -t proc proc "$root/proc"
echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/scratch"
{
	apt-config dump Acquire | grep -i proxy || true
	echo 'APT { Install-Recommends false; Get::Build-Dep-Automatic true; AutoRemove { RecommendsImportant false; SuggestsImportant false; }; };'
	echo 'Acquire::Languages none;'
} >"$root/etc/apt/apt.conf.d/scratch"
printf 'deb [trusted=yes] file:/built ./\ndeb %s bookworm main\ndeb-src %s bookworm main\n' "$mirror" "$mirror" >"$root/etc/apt/sources.list"
{
	# To apt, a binary that is built to the same bytes is in both repositories.
	printf 'Package: src:%s\nPin: origin ""\nPin-Priority: 500\n\n' "$@"
	printf 'Package: src:%s\nPin: release o=Debian\nPin-Priority: -1\n\n' "$@"
} >"$root/etc/apt/preferences"
rm -rf "$root/sources" "$root/built"
mkdir "$root/sources" "$root/built"
publish() { inside 'find /sources -maxdepth 1 -name "*.deb" -exec mv {} /built \; ; cd /built; dpkg-scanpackages . >Packages; apt-get -q update'; }
publish
inside "apt-get -qy install debhelper; cd /sources; apt-get -q source --only-source --download-only $*"

"$pkg_order" --build-order "$root/sources" --root="$root" >"$root/order"
while read -r line; do
	echo "$line"
	case $line in
	'# break:'*) publish ;;
	'#'*) ;;
	*) inside "cd /sources; dpkg-source -x ${line}_*.dsc $line; cd $line; apt-get -qy build-dep ./
		dpkg-buildpackage --build=binary --no-sign; apt-get -qy --purge autoremove" ;;
	esac
done <"$root/order"
publish
echo "$# sources made $(grep -c '^Package:' "$root/built/Packages") binaries"
