#!/bin/sh
# Usage: real-upgrade.sh PKG-ORDER DIRECTORY [EXTRA-PACKAGE...]
#
# Builds a Debian 12 system in DIRECTORY, downloads what apt would upgrade for
# Debian 13, and has pkg-order's script do the upgrade. It needs root.
# KILL_AT lists percentages of the work at which the script and its dpkg are
# killed, and the same script is run again.
# PLAN_OPTIONS holds more options for pkg-order.
set -eu

if [ -z "${IN_NAMESPACE:-}" ]; then
	# In its own namespaces, no mount or daemon can outlive this script.
	IN_NAMESPACE=1 exec unshare --mount --pid --fork "$0" "$@"
fi
pkg_order=$1 root=$(realpath -m "$2")
shift 2
if [ -e "$root" ]; then
	echo "$root exists; remove it, or name another directory" >&2
	exit 2
fi

# shellcheck disable=SC2016 # apt expands this
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' 'Component: main' | grep -m1 '/debian/$')
export DEBIAN_FRONTEND=noninteractive LC_ALL=C.UTF-8
inside() { chroot "$root" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND="$DEBIAN_FRONTEND" LC_ALL="$LC_ALL" "$@" </dev/null; }
use_release() {
	echo "deb $mirror $1 main" >"$root/etc/apt/sources.list"
	inside apt-get -qq update
}

mkdir -p "$root"
debootstrap --variant=minbase bookworm "$root" "$mirror" >"$root.log"
printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
chmod +x "$root/usr/sbin/policy-rc.d"
echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/scratch"
apt-config dump Acquire | grep -i proxy >"$root/etc/apt/apt.conf.d/proxy" || true
mount -t proc proc "$root/proc"
for package; do
	case $package in *:*) inside dpkg --add-architecture "${package#*:}" ;; esac
done
use_release bookworm
inside apt-get -qq install --no-install-recommends systemd-sysv openssh-server cron sudo python3 "$@" >>"$root.log" 2>&1

use_release trixie
inside apt-get clean
inside apt-get -qq --download-only --no-install-recommends dist-upgrade
inside apt-get -s --no-install-recommends dist-upgrade | awk '$1 == "Remv" { print $2 }' >"$root/remove"

# shellcheck disable=SC2086 # one word for each option
"$pkg_order" "$root/var/cache/apt/archives" "$root/var/lib/dpkg/status" --remove="@$root/remove" ${PLAN_OPTIONS:-} --format=sh >"$root/upgrade.sh"
packages=$(grep -c '^find_deb ' "$root/upgrade.sh") log=$root.upgrade.log
: >"$log"
upgrade() {
	# Changed conffiles are kept, since nobody is there to answer.
	# shellcheck disable=SC2016 # the inner shell expands this
	inside env DEB_DIR=/var/cache/apt/archives DPKG='dpkg --force-confold' DPKG_ADMINDIR=/var/lib/dpkg APT_MARK=apt-mark \
		setsid -w sh -c 'echo $$ >/upgrade.pid; exec sh /upgrade.sh' >>"$log" 2>&1
}
fail() {
	tail -n 30 "$log"
	exit 1
}
for percent in ${KILL_AT:-}; do
	upgrade &
	until [ $(($(grep -c -e '^Unpacking ' -e '^Setting up ' "$log") * 50 / packages)) -ge "$percent" ]; do
		kill -0 $! 2>/dev/null || fail
		sleep 0.1
	done
	kill -s KILL -- "-$(cat "$root/upgrade.pid")"
	wait $! || echo "killed at $percent%: $(tail -n 1 "$log")"
	sleep 1
done
upgrade || fail
upgrade || fail
tail -n 1 "$log" | grep -q 'no step is left'

[ -z "$(inside dpkg --audit)" ]
inside apt-get -qq check
inside apt-get -s --no-install-recommends dist-upgrade | grep '^0 upgraded, 0 newly installed, 0 to remove'
echo "Debian $(cat "$root/etc/debian_version") in $(grep -c '^dpkg_[a-z]* ' "$root/upgrade.sh") steps; dpkg --audit and apt-get check are clean"
