#!/bin/sh
# Usage: real-upgrade.sh PKG-ORDER DIRECTORY [EXTRA-PACKAGE...]
#
# Builds a Debian 12 system in DIRECTORY, downloads what apt would upgrade for
# Debian 13, and has pkg-order's script do the upgrade. It needs root. The system has
# an edited conffile, and only apt's settings answer dpkg's question about it.
#
#   BESIDE_APT    if set, pkg-order chooses the upgrade itself, and must end as apt does on a copy
#   FAILING_HOOK  if set, a hook for new kernels fails until the first run has ended
#   KILL_AT       percentages of the work at which the script and its dpkg are killed
#   FROM, TO      other suites
#   PACKAGES      replaces the usual packages of a server
#   PLAN_OPTIONS  more options for pkg-order
set -eu
. "$(dirname "$0")/chroot.sh"

pkg_order=$1
root=$(realpath -m "$2")
shift 2
from=${FROM:-bookworm}
to=${TO:-trixie}
packages="${PACKAGES:-systemd-sysv openssh-server cron sudo python3} $*"
recommends=--no-install-recommends
[ -z "${BESIDE_APT:-}" ] || recommends=--install-recommends
hook=etc/kernel/postinst.d/failing

make_host() {
	new_root "$from"
	for package in $packages; do
		case $package in *:*) inside dpkg --add-architecture "${package#*:}" ;; esac
	done
	use_release "$from"
	# shellcheck disable=SC2086 # one word for each package
	logged inside apt-get -qq install --no-install-recommends $packages
	echo 'Dpkg::Options { "--force-confold"; };' >"$root/etc/apt/apt.conf.d/unattended"
	echo '# edited' >>"$root/etc/bash.bashrc"
	# debootstrap leaves libraries manual. Unlike apt, pkg-order would keep that through a rename.
	logged inside apt-mark auto '?installed ?section(^libs$)'

	use_release "$to"
	inside apt-get clean
	logged inside apt-get -qq --download-only "$recommends" dist-upgrade
}

# shellcheck disable=SC2086 # one word for each option
plan() {
	if [ -n "${BESIDE_APT:-}" ]; then
		set -- --root="$root" --upgrade --allow-removals --with-recommends
	else
		inside apt-get -s "$recommends" dist-upgrade | awk '$1 == "Remv" { print $2 }' >"$root/remove"
		set -- "$root/var/cache/apt/archives" "$root/var/lib/dpkg/status" --remove="@$root/remove"
	fi
	"$pkg_order" "$@" ${PLAN_OPTIONS:-} --format=sh >"$root/upgrade.sh"
}

upgrade() {
	# shellcheck disable=SC2016 # the inner shell expands this
	inside env DEB_DIR=/var/cache/apt/archives setsid -w sh -c 'echo $$ >/upgrade.pid; exec sh /upgrade.sh'
}

percent_done() {
	actions=$(grep -c -e '^Unpacking ' -e '^Setting up ' "$root.log") || true
	echo $((actions * 50 / $(grep -c '^find_deb ' "$root/upgrade.sh")))
}

# kill_at PERCENT
kill_at() {
	upgrade >>"$root.log" 2>&1 &
	until [ "$(percent_done)" -ge "$1" ]; do
		logged kill -0 $!
		sleep 0.1
	done
	kill -s KILL -- "-$(cat "$root/upgrade.pid")"
	wait $! || echo "killed at $1%: $(tail -n 1 "$root.log")"
	sleep 1
}

# past_the_hook COMMAND... runs an upgrade that the hook fails. It lists what is
# unfinished then in a file beside the chroot, and mends the hook.
past_the_hook() {
	printf '#!/bin/sh\nexit 1\n' >"$root/$hook"
	chmod +x "$root/$hook"
	if "$@" >>"$root.log" 2>&1; then
		echo "the hook has not failed the upgrade in $root" >&2
		exit 1
	fi
	# shellcheck disable=SC2016 # dpkg-query expands this
	inside dpkg-query --show --showformat '${db:Status-Status} ${binary:Package}\n' |
		awk '$1 !~ /^(installed|not-installed|config-files)$/ { print $2 }' >"$root.unfinished"
	echo "unfinished in $root: $(xargs <"$root.unfinished")"
	rm "$root/$hook"
}

# end_state prints the packages, marks, configuration and apt's history of the upgrade.
# Under --force-confold, Debian 13's ucf puts the new version of an unedited file aside,
# and Debian 12's installs it. Which one runs depends on the order, so both count as new.
end_state() {
	# shellcheck disable=SC2016 # dpkg-query expands this
	inside dpkg-query --show --showformat '${binary:Package} ${Version} ${Status}\n'
	inside apt-mark showauto | sed 's/^/automatic /'
	inside find /etc -name .git -prune -o -name .etckeeper -o -name '*-' -o -name ld.so.cache \
		-o -type f -exec md5sum {} + |
		sort -k 2 |
		awk '{ sub(/[.]ucf-dist$/, ""); sum[$2] = $1 } END { for (file in sum) print file, sum[file] }' |
		sort
	grep -E '^(Install|Reinstall|Upgrade|Downgrade|Remove|Purge): ' "$root/var/log/apt/history.log" |
		sed 's/: /\n/; s/), /)\n/g' |
		sort -u # each run of a script that was killed has its own entry
	[ ! -d "$root/etc/.git" ] || inside git -C /etc log --format=%s | sed 's/ made by .*//'
}

cached_root "upgrade-$(echo "$from $to $packages $recommends" | cksum | cut -d ' ' -f 1)" make_host
: >"$root.log"
plan
[ -z "${FAILING_HOOK:-}" ] || past_the_hook upgrade
for percent in ${KILL_AT:-}; do
	kill_at "$percent"
done
logged upgrade
logged upgrade
tail -n 1 "$root.log" | grep -q 'no step is left'

grep -qx '# edited' "$root/etc/bash.bashrc"
check_root
steps=$(grep -c '^dpkg_[a-z]* ' "$root/upgrade.sh")
echo "Debian $(cat "$root/etc/debian_version") in $steps steps; dpkg --audit and apt-get check are clean"

[ -n "${BESIDE_APT:-}" ] || exit 0
end_state >"$root.state"
ours=$root
root=$ours-apt
copy_root "$kept"
if [ -n "${FAILING_HOOK:-}" ]; then
	past_the_hook inside apt-get -qq dist-upgrade
	[ "$(wc -l <"$ours.unfinished")" -le "$(wc -l <"$root.unfinished")" ]
fi
logged inside apt-get -qq dist-upgrade
end_state | diff - "$ours.state"
echo "it ends as apt's upgrade does"
