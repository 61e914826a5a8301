#!/bin/sh
# Usage: other-dpkg.sh SUITE DIRECTORY
#
# Unpacks the dpkg of a Debian suite, with its libraries, from the mirror that apt
# uses. Put DIRECTORY/bin first in PATH to use it, in scratch roots only.
set -eu

suite=$1
mirror=$("$(dirname "$0")/mirror.sh")
mkdir -p "$2"
cd "$2"
rm -rf archives bin tree
mkdir -p archives/partial bin empty lists/partial tree

echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" >sources.list
apt_here() {
	apt-get -qq -o "Dir::Etc::SourceList=$PWD/sources.list" -o "Dir::Etc::SourceParts=$PWD/empty" \
		-o "Dir::State::Lists=$PWD/lists" -o Dir::State::status=/dev/null -o "Dir::Cache=$PWD" \
		-o Acquire::Check-Valid-Until=false -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=true "$@"
}
apt_here update
apt_here install --download-only --no-install-recommends dpkg >/dev/null
for deb in archives/*.deb; do
	dpkg-deb --extract "$deb" tree
done

# Each program runs on its own suite's C library.
loader=$(find "$PWD/tree" -path '*-linux-*/ld-*.so*' -type f | head -n 1)
libraries=$(find "$PWD/tree/lib" "$PWD/tree/usr/lib" -maxdepth 1 -name '*-linux-*' -type d 2>/dev/null | paste -sd:)
for name in dpkg dpkg-deb dpkg-divert dpkg-query dpkg-split dpkg-trigger; do
	printf '#!/bin/sh\nexec "%s" --library-path "%s" "%s" "$@"\n' \
		"$loader" "$libraries" "$PWD/tree/usr/bin/$name" >"bin/$name"
	chmod +x "bin/$name"
done
bin/dpkg --version | head -n 1
