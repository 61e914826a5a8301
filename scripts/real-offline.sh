#!/bin/sh
# Usage: real-offline.sh PKG-ORDER DIRECTORY
#
# Takes a Debian 12 system that has no lists to Debian 13, as docs/offline.md says.
# What fetches runs as nobody and finds no apt; what installs has no network. It needs root.
set -eu
. "$(dirname "$0")/chroot.sh"

work=$(realpath -m "$2")
root=$work/root
mkdir "$work" "$work/bin" "$work/online" "$work/online/host"
cp "$1" "$work/bin/pkg-order"

make_host() {
	new_root bookworm
	use_release bookworm
	logged inside apt-get -qq install --no-install-recommends systemd-sysv openssh-server
	find "$root/var/lib/apt/lists" "$root/var/cache/apt" -type f -delete
}

online() {
	(cd "$work/online" && setpriv --reuid=nobody --regid=nogroup --clear-groups env PATH=../bin:../../bin sh -ec "$1")
}

cached_root offline make_host
tar -C "$root" -ch --ignore-failed-read --exclude='lock*' --exclude=Lock \
	etc/apt etc/machine-id usr/share/keyrings var/lib/apt var/lib/dpkg | tar -C "$work/online/host" -x
echo "deb $mirror trixie main" >"$work/online/host/etc/apt/sources.list"
for tool in sh curl awk cp chmod date grep mkdir mktemp mv rm sed sha256sum sleep sort tr wc; do
	ln -s "$(command -v "$tool")" "$work/bin"
done
chown -R nobody "$work/online"
online '
	pkg-order --root=host --lists=lists --update --format=fetch | sh
	pkg-order --root=host --lists=lists --upgrade --allow-removals --format=fetch | DEB_DIR=debs sh
	pkg-order --root=host --lists=lists --upgrade --allow-removals --format=sh > install.sh'

mkdir "$root/media/stick"
cp -R "$work/online/debs" "$work/online/install.sh" "$root/media/stick"
logged inside unshare --net env DEB_DIR=/media/stick/debs sh /media/stick/install.sh
tail -n 1 "$root.log" | grep "still name bookworm.*update apt's lists"

# With the same lists, the host's own apt must find nothing left to do.
cp "$work/online/host/etc/apt/sources.list" "$root/etc/apt"
cp "$work/online/lists"/* "$root/var/lib/apt/lists"
inside apt-cache policy dpkg | grep -q trixie/main
check_root
files=$(find "$work/online/debs" -type f | wc -l)
echo "Debian $(cat "$root/etc/debian_version") from $files files; dpkg --audit and apt-get check are clean"
