#!/bin/sh
# Usage: against-mmdebstrap.sh PKG-ORDER DIRECTORY SUITE...
#
# Builds each suite from nothing in DIRECTORY, with mmdebstrap --variant=apt and as
# docs/bootstrap.md says. Both sides check signatures, and take the suite's updates and
# security updates. It prints both times, which include all fetching. It fails unless the
# trees differ only where that page says, dpkg's audit is clean and apt works. It needs root.
#
# MIRROR is the repository, by default the one that this machine's apt uses, and KEYS its
# keyring. SOURCE_OPTIONS adds options to each source, as a stale mirror needs
# check-valid-until=no. EXTRA names more packages for both sides, parted by commas.
set -eu

pkg_order=$(realpath "$1")
mkdir -p "$2"
cd "$2"
shift 2
keys=${KEYS:-/usr/share/keyrings/debian-archive-keyring.gpg}

own_mirror() {
	# shellcheck disable=SC2016 # apt expands this
	apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' 'Component: main' |
		grep -m1 '/debian/$'
}
mirror=${MIRROR:-$(own_mirror)}
mirror=${mirror%/}

write_sources() {
	mkdir -p from/etc/apt
	cp --parents "$keys" from
	set -- "$mirror $suite"
	case $suite in
	sid | unstable) ;;
	*) set -- "$@" "$mirror $suite-updates" "$mirror-security $suite-security" ;;
	esac
	printf "deb [signed-by=$keys${SOURCE_OPTIONS:+ $SOURCE_OPTIONS}] %s main\n" "$@" >from/etc/apt/sources.list
}

build_theirs() {
	set -- --variant=apt ${EXTRA:+"--include=$EXTRA"}
	if [ "$suite" = bullseye ]; then # mmdebstrap would leave its /usr unmerged
		# shellcheck disable=SC2016 # the hook expands these
		set -- "$@" --setup-hook='for top in bin sbin lib lib64; do
			[ ! -e "/$top" ] || { mkdir -p "$1/usr/$top" && ln -s "usr/$top" "$1/$top"; }
		done'
	fi
	mmdebstrap "$@" "$suite" theirs - <from/etc/apt/sources.list
}

build_ours() {
	set -- "$pkg_order" --root=from --lists=lists
	"$@" --update --format=fetch | sh
	"$@" --bootstrap --install="apt,${EXTRA:-}" --format=fetch | DEB_DIR=debs sh
	"$@" --bootstrap --install="apt,${EXTRA:-}" --format=sh >make-root.sh
	DEB_DIR=debs sh make-root.sh ours
}

# clocks prints the time of day, and the processor time of this script's children, in seconds.
clocks() {
	awk -v now="$(date +%s.%N)" -v ticks="$(getconf CLK_TCK)" '{ print now, ($16 + $17) / ticks }' "/proc/$$/stat"
}

# timed SIDE builds that side, and adds the clocks before and after to the file "readings".
timed() {
	sync
	log=$1.log
	trap 'tail -n 20 "$log"' EXIT
	clocks >>readings
	"build_$1" >"$log" 2>&1
	clocks >>readings
	trap - EXIT
}

# docs/bootstrap.md has the reasons for both lists. These paths are not compared:
passed_over='etc/hostname
usr/bin/(gunzip|uncompress)
var/(cache|lib)/apt/(archives|lists)/(lock|partial)
var/cache/debconf/tmp\.ci
var/cache/ldconfig/aux-cache
var/lib/apt/extended_states
var/log/(dpkg|alternatives)\.log'

# Of these, only the contents are not:
other_contents='etc/fstab
etc/(passwd|group|shadow|gshadow)-?
etc/shells
etc/ssh/ssh_host_.*
var/(cache/debconf|lib/dpkg)/[a-z.]*-old
var/lib/dpkg/triggers/File'

# without PATTERNS leaves out the lines for those paths.
without() {
	grep -Ev "$(printf '%s\n' "$1" | sed 's/.*/^&\t/')"
}

# describe SIDE prints each path's kind, mode and owner, with a link's target, a device's
# numbers, and a file's number of names and its sum. Owners go by that system's names.
describe() {
	{
		chroot "$1" find / -type f -printf '%P\t%y %m %u:%g %n\n' -o -printf '%P\t%y %m %u:%g %l\n' |
			sed 's, /lib/systemd/, /usr/lib/systemd/,'
		chroot "$1" find / \( -type b -o -type c \) -exec stat --printf '%n\t%t:%T\n' {} + | cut -c 2-
		chroot "$1" find / -type f -exec md5sum {} + | sed -E 's,^(\S*)  /(.*),\2\t\1,' | without "$other_contents"
	} | without "$passed_over" | sort
}

inside() {
	LC_ALL=C chroot ours "$@" </dev/null
}

try_apt() {
	[ -z "$(inside dpkg --audit)" ]
	cp /etc/hosts ours/etc
	apt-config dump Acquire | grep -i proxy >ours/etc/apt/apt.conf.d/proxy || true
	# The new system's own keys check the signatures.
	inside apt-get -qq update --error-on=any -o Acquire::Languages=none
	inside apt-get -qq check
	inside apt-get -s dist-upgrade --autoremove | grep -q '^0 upgraded, 0 newly installed, 0 to remove'
	inside apt-get -qq install --reinstall sed >>ours.log 2>&1
}

report() {
	packages=$(grep -c '^Package:' ours/var/lib/dpkg/status)
	paths=$(cut -f 1 ours.files | uniq | wc -l)
	echo "$suite: the same $packages packages and $paths paths"
	awk '
		function line(what, clock,    ours, theirs) {
			theirs = clock[2] - clock[1]
			ours = clock[4] - clock[3]
			printf "  %s: %.1f s, beside %.1f s: %.2f\n", what, ours, theirs, ours / theirs
		}
		{ wall[NR] = $1; processor[NR] = $2 }
		END { line("time", wall); line("processor time", processor) }' readings
}

for suite; do
	rm -rf --one-file-system "./$suite"
	mkdir "$suite"
	cd "$suite"
	write_sources
	timed theirs
	timed ours
	describe theirs >theirs.files
	describe ours >ours.files
	if ! diff theirs.files ours.files >differences; then
		head -n 40 differences
		echo "$suite: the trees differ; see $PWD/differences" >&2
		exit 1
	fi
	try_apt
	report
	cd ..
done
