#!/bin/sh
# Usage: real-speed.sh PKG-ORDER DIRECTORY
#
# Times planning and running the script beside apt-get install, on the same files in
# apt's cache: for one package, and for a server with nginx and PostgreSQL. Each run gets
# a fresh copy of a Debian 12 chroot in DIRECTORY. dpkg's share is the time of the plan's
# calls alone, which no front end can go below. RUNS says how many runs each time is the
# median of. It fails if apt is faster, and needs root.
set -eu
. "$(dirname "$0")/chroot.sh"

pkg_order=$1
work=$(realpath -m "$2")
root=$work/root
one_package=hello
server='nginx postgresql'

make_host() {
	new_root bookworm
	echo 'APT::Install-Recommends "false";' >"$root/etc/apt/apt.conf.d/recommends"
	use_release bookworm
	# shellcheck disable=SC2086 # one word for each package
	logged inside apt-get -qq install --download-only $one_package $server
}

plan_for() {
	echo "pkg-order --root=/ --install=$(echo "$1" | tr ' ' ,) --format=sh >/plan.sh"
}

# command_of WHO PACKAGES prints the command that is timed.
command_of() {
	case $1 in
	apt) echo "apt-get -qq install $2" ;;
	pkg-order) echo "$(plan_for "$2") && sh /plan.sh" ;;
	dpkg) inside env DEB_DIR=/var/cache/apt/archives sh -c "$(plan_for "$2") --quiet && DPKG='echo dpkg' sh /plan.sh" \
		2>/dev/null | grep -v -e --triggers-only ;;
	esac
}

# measure WHO PACKAGES adds the seconds on the clock and on the processors to a file.
measure() {
	cached_root speed make_host
	cp "$pkg_order" "$root/usr/bin/pkg-order"
	cp /usr/bin/time "$root/usr/bin/"
	logged inside apt-cache gencaches # as on a host in use, where apt finds them ready
	command=$(command_of "$1" "$2")
	sync --file-system "$root"
	logged inside env DEB_DIR=/var/cache/apt/archives /usr/bin/time -o /time -f '%e %U %S' sh -ec "$command"
	awk '{ print $1, $2 + $3 }' "$root/time" >>"$work/$1.times"
	inside dpkg --get-selections >"$work/$1.packages"
	umount "$root/proc"
	rm -rf --one-file-system "$root"
}

# median WHO COLUMN
median() {
	cut -d ' ' -f "$2" "$work/$1.times" | sort -n | awk '{ time[NR] = $1 } END { print time[int((NR + 1) / 2)] }'
}

# compare TITLE COLUMN prints the three times, and fails if apt's is less than ours.
compare() {
	awk -v title="$1" -v apt="$(median apt "$2")" -v ours="$(median pkg-order "$2")" -v dpkg="$(median dpkg "$2")" '
		BEGIN {
			printf "%s: apt %.2f s, pkg-order %.2f s (%.2f of that), dpkg alone %.2f s (%.2f)\n",
				title, apt, ours, ours / apt, dpkg, dpkg / apt
			exit ours > apt
		}'
}

status=0
mkdir -p "$work"
for packages in "$one_package" "$server"; do
	rm -f "$work"/*.times
	for _ in $(seq "${RUNS:-3}"); do
		for who in apt pkg-order dpkg; do
			measure "$who" "$packages"
		done
	done
	diff "$work/apt.packages" "$work/pkg-order.packages"
	compare "$packages, by the clock" 1 || status=1
	compare "$packages, on the processors" 2 || true
done
[ "$status" = 0 ]
