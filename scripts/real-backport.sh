#!/bin/sh
# Usage: real-backport.sh PKG-ORDER DIRECTORY OLD-SUITE NEW-SUITE SOURCE...
#
# Backports sources in a chroot of OLD-SUITE, which it makes in DIRECTORY.
# pkg-order picks and orders the sources, and its script installs what each needs,
# which must be what apt-get build-dep would. At the end it installs all that was
# built. READY names a directory of .deb files that count as backported already. It needs root.
set -eu
. "$(dirname "$0")/chroot.sh"

pkg_order=$(realpath "$1")
root=$(realpath -m "$2")
old=$3
new=$4
shift 4

# carry OPTION... fetches the files of a request and runs its script in the chroot.
carry() {
	"$pkg_order" --root="$root" "$@" --format=uris --quiet >"$root/sources/uris"
	"$pkg_order" --root="$root" "$@" --format=sh --quiet >"$root/sources/install.sh"
	# shellcheck disable=SC2016 # the shell inside expands this
	logged inside sh -ec 'mkdir -p /sources/debs; cd /sources/debs
		while read -r uri; do
			case $uri in file:*) uri=copy:${uri#file:} ;; esac
			name=$(basename "$uri" | sed "s/%2[bB]/+/g; s/%7[eE]/~/g")
			/usr/lib/apt/apt-helper -qq -oAPT::Sandbox::User=root download-file "$uri" "$name"
		done <../uris
		DEB_DIR=. sh ../install.sh'
}

backport() {
	source=$1
	logged inside env -C /sources apt-get -q source --only-source --download-only "$source"
	inside sh -ec "apt-get -s build-dep -P nocheck /sources/${source}_*.dsc" |
		awk '$1 == "Inst" { print $2 }' | LC_ALL=C sort >"$root/sources/apt.txt"
	set -- --build-deps="$(echo "$root/sources/$source"_*.dsc)" --build-profiles=nocheck
	"$pkg_order" --root="$root" "$@" --quiet | grep -v '^#' | LC_ALL=C sort -u | diff "$root/sources/apt.txt" -
	carry "$@"
	logged inside env DEB_BUILD_OPTIONS="nocheck noopt noautodbgsym parallel=$(nproc)" DEB_BUILD_PROFILES=nocheck \
		sh -ec "cd /sources; dpkg-source -x ${source}_*.dsc $source; cd $source
			dpkg-buildpackage --build=binary --no-sign"
}

new_root "$old"
cat >"$root/etc/apt/apt.conf.d/builder" <<-END
	APT::Install-Recommends false;
	APT::Get::Upgrade-By-Source-Package false; // pkg-order upgrades only what is needed
END
build_from "$old" "$new"
[ -z "${READY:-}" ] || cp "$READY"/*.deb "$root/built"
publish
for index in source/Sources "binary-$(dpkg --print-architecture)/Packages"; do
	/usr/lib/apt/apt-helper -qq -oAPT::Sandbox::User=root download-file \
		"${mirror%/}/dists/$new/main/$index.xz" "$root/sources/${index##*/}.xz"
done

"$pkg_order" --build-order "$root/sources/Sources.xz" --root="$root" --forecast="$root/sources/Packages.xz" \
	--build="$(echo "$@" | tr ' ' ,)" --build-profiles=nocheck >"$root/order"
build_in_order backport
carry --install="$(sed -n 's/^Package: //p' "$root/built/Packages" | paste -sd,)"
logged inside apt-get check
sources=$(grep -vc '^#' "$root/order")
echo "$sources sources are built, and $(grep -c '^Package:' "$root/built/Packages") binaries installed"
