#!/bin/sh
# Usage: real-upgrade.sh PKG-ORDER DIRECTORY [EXTRA-PACKAGE...]
#
# Builds a Debian 12 system in DIRECTORY, downloads what apt would upgrade for
# Debian 13, and has pkg-order's script do the upgrade. It needs root. The system has
# an edited conffile, and only apt's settings answer dpkg's question about it.
# With BESIDE_APT set, pkg-order chooses the upgrade itself, and must end as apt does
# on a copy of the system.
# FROM and TO name other suites.
# PACKAGES replaces the usual packages of a server, and MIRROR the mirror that apt uses.
# KILL_AT lists percentages of the work at which the script and its dpkg are
# killed, and the same script is run again.
# PLAN_OPTIONS holds more options for pkg-order.
set -eu

if [ -z "${IN_NAMESPACE:-}" ]; then
	# In its own namespaces, no mount or daemon can outlive this script.
	IN_NAMESPACE=1 exec unshare --mount --pid --fork "$0" "$@"
fi
from=${FROM:-bookworm} pkg_order=$1 root=$(realpath -m "$2")
shift 2
if [ -e "$root" ]; then
	echo "$root exists; remove it, or name another directory" >&2
	exit 2
fi

# shellcheck disable=SC2016 # apt expands this
mirror=${MIRROR:-$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' 'Component: main' | grep -m1 '/debian/$')}
export DEBIAN_FRONTEND=noninteractive LC_ALL=C.UTF-8
inside() { chroot "$root" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND="$DEBIAN_FRONTEND" LC_ALL="$LC_ALL" "$@" </dev/null; }
use_release() {
	echo "deb $mirror $1 main" >"$root/etc/apt/sources.list"
	inside apt-get -qq update
}

mkdir -p "$root"
debootstrap --variant=minbase "$from" "$root" "$mirror" >"$root.log"
printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
chmod +x "$root/usr/sbin/policy-rc.d"
echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/scratch"
apt-config dump Acquire | grep -i -e proxy -e check-valid-until >"$root/etc/apt/apt.conf.d/proxy" || true
echo 'Acquire::Languages "none";' >"$root/etc/apt/apt.conf.d/languages"
mount -t proc proc "$root/proc"
for package; do
	case $package in *:*) inside dpkg --add-architecture "${package#*:}" ;; esac
done
use_release "$from"
# shellcheck disable=SC2086 # one word for each package
inside apt-get -qq install --no-install-recommends ${PACKAGES:-systemd-sysv openssh-server cron sudo python3} "$@" >>"$root.log" 2>&1
echo 'Dpkg::Options { "--force-confold"; };' >"$root/etc/apt/apt.conf.d/unattended"
echo '# edited' >>"$root/etc/bash.bashrc"

use_release "${TO:-trixie}"
inside apt-get clean
if [ -n "${BESIDE_APT:-}" ]; then
	inside apt-get -qq --download-only dist-upgrade
	# debootstrap leaves libraries manual. Unlike apt, pkg-order would keep that through a rename.
	inside apt-mark auto '?installed ?section(^libs$)' >>"$root.log"
	mkdir "$root/apt"
	tar -C "$root" --one-file-system --exclude=./apt -cf - . | tar -C "$root/apt" -xf -
	set -- --root="$root" --upgrade --allow-removals --with-recommends
else
	inside apt-get -qq --download-only --no-install-recommends dist-upgrade
	inside apt-get -s --no-install-recommends dist-upgrade | awk '$1 == "Remv" { print $2 }' >"$root/remove"
	set -- "$root/var/cache/apt/archives" "$root/var/lib/dpkg/status" --remove="@$root/remove"
fi

# shellcheck disable=SC2086 # one word for each option
"$pkg_order" "$@" ${PLAN_OPTIONS:-} --format=sh >"$root/upgrade.sh"
packages=$(grep -c '^find_deb ' "$root/upgrade.sh") log=$root.upgrade.log
: >"$log"
upgrade() {
	# shellcheck disable=SC2016 # the inner shell expands this
	inside env DEB_DIR=/var/cache/apt/archives setsid -w sh -c 'echo $$ >/upgrade.pid; exec sh /upgrade.sh' >>"$log" 2>&1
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
grep -qx '# edited' "$root/etc/bash.bashrc"
inside apt-get -qq check
inside apt-get -s --no-install-recommends dist-upgrade | grep '^0 upgraded, 0 newly installed, 0 to remove'
echo "Debian $(cat "$root/etc/debian_version") in $(grep -c '^dpkg_[a-z]* ' "$root/upgrade.sh") steps; dpkg --audit and apt-get check are clean"

[ -n "${BESIDE_APT:-}" ] || exit 0
# end_state prints the packages, marks, configuration and last entry in apt's history.
# Under --force-confold, Debian 13's ucf puts the new version of an unedited file aside,
# and Debian 12's installs it. Which one runs depends on the order, so both count as new.
end_state() {
	# shellcheck disable=SC2016 # dpkg-query expands this
	inside dpkg-query --show --showformat '${binary:Package} ${Version} ${Status}\n'
	inside apt-mark showauto | sed 's/^/automatic /'
	inside find /etc -name .git -prune -o -name .etckeeper -o -name '*-' -o -name ld.so.cache -o -type f -exec md5sum {} + |
		sort -k 2 | awk '{ sub(/[.]ucf-dist$/, ""); sum[$2] = $1 } END { for (file in sum) print file, sum[file] }' | sort
	tac "$root/var/log/apt/history.log" | sed '/^Commandline/Q' | grep -v Date | sed 's/: /\n/; s/), /)\n/g' | sort
	[ ! -d "$root/etc/.git" ] || inside git -C /etc log --format=%s | sed 's/ made by .*//'
}
end_state >"$root/ours.state"
ours=$root root=$root/apt
mount -t proc proc "$root/proc"
inside apt-get -qq dist-upgrade >"$ours.apt.log" 2>&1
end_state | diff - "$ours/ours.state"
echo "it ends as apt's upgrade does"
