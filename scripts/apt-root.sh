#!/bin/sh
# Usage: apt-root.sh DIRECTORY
#
# Makes DIRECTORY a root with this machine's installed packages and the lists of
# Debian 12, its updates, security updates and backports. DIRECTORY/apt.conf,
# named in APT_CONFIG, points apt at that root and turns its cache off. MIRROR names
# another repository, from which Debian 12, 13 and unstable are taken instead.
set -eu

root=$(realpath -m "$1")
mkdir -p "$root/etc/apt/apt.conf.d" "$root/etc/apt/preferences.d" "$root/etc/apt/sources.list.d" \
	"$root/var/lib/apt/lists/partial" "$root/var/lib/dpkg" "$root/var/cache/apt/archives/partial"
cp /var/lib/dpkg/status "$root/var/lib/dpkg"

if [ -n "${MIRROR:-}" ]; then
	printf 'deb [check-valid-until=no] %s %s main\n' "$MIRROR" bookworm "$MIRROR" trixie "$MIRROR" sid
else
	debian=$("$(dirname "$0")/mirror.sh")
	security=$("$(dirname "$0")/mirror.sh" debian-security)
	printf 'deb %s %s main\n' "$debian" bookworm "$debian" bookworm-updates \
		"$security" bookworm-security "$debian" bookworm-backports
fi >"$root/etc/apt/sources.list"
apt-get -qq update -o "Dir::Etc::SourceList=$root/etc/apt/sources.list" \
	-o "Dir::Etc::SourceParts=$root/etc/apt/sources.list.d" -o "Dir::State::Lists=$root/var/lib/apt/lists" \
	-o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache= -o Acquire::GzipIndexes=false \
	-o Acquire::Languages=none -o Acquire::IndexTargets::deb::DEP-11::DefaultEnabled=false

cat >"$root/apt.conf" <<EOF
Dir "$root";
Dir::State::status "$root/var/lib/dpkg/status";
Dir::Cache { pkgcache ""; srcpkgcache ""; };
EOF
