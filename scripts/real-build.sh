#!/bin/sh
# Usage: real-build.sh PKG-ORDER DIRECTORY [SOURCE...]
#
# Builds sources of Debian 12 with dpkg-buildpackage, in the order that pkg-order
# prints. Debian's own binaries of them are pinned away, and a wave gets only those
# of earlier waves. DIRECTORY is the chroot to make. It needs root.
set -eu
. "$(dirname "$0")/chroot.sh"

pkg_order=$1
root=$(realpath -m "$2")
shift 2
# libnamespace-clean-perl needs libmodule-implementation-perl only through other binaries.
[ $# -gt 0 ] || set -- libnamespace-clean-perl libmodule-implementation-perl libtest-fatal-perl libtry-tiny-perl \
	libtest-requires-perl

make_builder() {
	new_root bookworm
	cat >"$root/etc/apt/apt.conf.d/builder" <<-END
		APT::Install-Recommends false;
		APT::Get::Build-Dep-Automatic true;
		APT::AutoRemove { RecommendsImportant false; SuggestsImportant false; };
	END
	use_release bookworm
	logged inside apt-get -qy install build-essential
}

build() {
	logged inside sh -ec "cd /sources; dpkg-source -x ${1}_*.dsc $1; cd $1
		apt-get -qy build-dep ./
		dpkg-buildpackage --build=binary --no-sign
		apt-get -qy --purge autoremove"
}

cached_root builder make_builder
build_from bookworm bookworm
{
	# To apt, a binary that is built to the same bytes is in both repositories.
	printf 'Package: src:%s\nPin: origin ""\nPin-Priority: 500\n\n' "$@"
	printf 'Package: src:%s\nPin: release o=Debian\nPin-Priority: -1\n\n' "$@"
} >"$root/etc/apt/preferences"
publish
logged inside apt-get -qy install debhelper
logged inside env -C /sources apt-get -q source --only-source --download-only "$@"

"$pkg_order" --build-order "$root/sources" --root="$root" >"$root/order"
build_in_order build
echo "$# sources made $(grep -c '^Package:' "$root/built/Packages") binaries"
