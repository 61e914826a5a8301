#!/bin/sh
# Usage: real-offline.sh PKG-ORDER DIRECTORY
#
# Takes a Debian 12 system that has no lists to Debian 13, as docs/offline.md says.
# What fetches runs as nobody and finds no apt; what installs has no network. It
# needs root. MIRROR names the repository, and BASE a Debian 12 root to copy in
# place of running debootstrap.
set -eu

if [ -z "${IN_NAMESPACE:-}" ]; then
	# In its own namespaces, no mount or daemon can outlive this script.
	IN_NAMESPACE=1 exec unshare --mount --pid --fork "$0" "$@"
fi
work=$(realpath -m "$2")
root=$work/root
mkdir "$work" "$work/bin" "$work/online" "$work/online/host"
cp "$1" "$work/bin/pkg-order"

# shellcheck disable=SC2016 # apt expands this
mirror=${MIRROR:-$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' 'Component: main' | grep -m1 '/debian/$')}
if [ -n "${BASE:-}" ]; then
	cp -a "$BASE" "$root"
else
	debootstrap --include=systemd-sysv,openssh-server bookworm "$root" "$mirror" >"$work/debootstrap.log"
fi
find "$root/var/lib/apt/lists" "$root/var/cache/apt" -type f -delete
printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
chmod +x "$root/usr/sbin/policy-rc.d"
echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/scratch"
mount -t proc proc "$root/proc"
inside() { unshare --net chroot "$root" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND=noninteractive LC_ALL=C.UTF-8 "$@" </dev/null; }

tar -C "$root" -ch --ignore-failed-read --exclude='lock*' --exclude=Lock etc/apt etc/machine-id usr/share/keyrings var/lib/apt var/lib/dpkg |
	tar -C "$work/online/host" -x
echo "deb $mirror trixie main" >"$work/online/host/etc/apt/sources.list"
for tool in sh curl awk cp chmod date grep mkdir mktemp mv rm sed sha256sum sleep sort tr wc; do
	ln -s "$(command -v "$tool")" "$work/bin"
done
chown -R nobody "$work/online"
online() {
	(cd "$work/online" && setpriv --reuid=nobody --regid=nogroup --clear-groups env PATH=../bin:../../bin sh -ec "$1")
}
online '
	pkg-order --root=host --lists=lists --update --format=fetch | sh
	pkg-order --root=host --lists=lists --upgrade --allow-removals --format=fetch | DEB_DIR=debs sh
	pkg-order --root=host --lists=lists --upgrade --allow-removals --format=sh > install.sh'

mkdir "$root/media/stick"
cp -R "$work/online/debs" "$work/online/install.sh" "$root/media/stick"
inside env DEB_DIR=/media/stick/debs sh /media/stick/install.sh >"$work/install.log" 2>&1 || { tail -n 30 "$work/install.log" && exit 1; }
[ -z "$(inside dpkg --audit)" ]
inside apt-get -qq check

# With the same lists, the host's own apt must find nothing left to do.
cp "$work/online/host/etc/apt/sources.list" "$root/etc/apt"
cp "$work/online/lists"/* "$root/var/lib/apt/lists"
inside apt-cache policy dpkg | grep -q trixie/main
inside apt-get -s --no-install-recommends dist-upgrade | grep '^0 upgraded, 0 newly installed, 0 to remove and 0 not'
echo "Debian $(cat "$root/etc/debian_version") from $(find "$work/online/debs" -type f | wc -l) files; dpkg --audit and apt-get check are clean"
