# shellcheck shell=sh
# The tests of --bootstrap start with this. It leaves in "debs" the Essential packages of
# a tiny system of this machine's own programs, in which the real dpkg runs.
set -e

# package NAME FIELDS [POSTINST] packs the directory NAME, for the architecture $arch.
package() {
	mkdir -p "$1/DEBIAN" debs
	printf 'Package: %s\nVersion: 1\nArchitecture: %s\nMaintainer: pkg-order\nDescription: stand-in\n%b' \
		"$1" "$arch" "$2" >"$1/DEBIAN/control"
	if [ -n "${3:-}" ]; then
		printf '#!/bin/sh -e\n%s\n' "$3" >"$1/DEBIAN/postinst"
		chmod 755 "$1/DEBIAN/postinst"
	fi
	dpkg-deb -Znone --build "$1" debs >/dev/null
}

arch=$(dpkg --print-architecture)
mkdir -p base/bin base/etc base/tmp base/var/log mawk/usr/bin
for name in sh dpkg dpkg-deb dpkg-split dpkg-query tar rm ln mv cat cut env find grep sed sort tr id \
	mktemp xargs true; do
	cp "$(env which "$name")" base/bin
done
for name in diff ldconfig start-stop-daemon; do
	ln -s true "base/bin/$name"
done
cp "$(env which awk)" mawk/usr/bin/mawk
ldd base/bin/* mawk/usr/bin/mawk | grep -o '[[:space:]]/[^ ]*' | sort -u | xargs cp --parents -t base
package base 'Essential: yes\nPre-Depends: awk\n' ': >/configured'
package mawk 'Provides: awk\n' 'ln -sf mawk /usr/bin/awk'
