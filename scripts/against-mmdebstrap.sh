#!/bin/sh
# Usage: against-mmdebstrap.sh PKG-ORDER DIRECTORY SUITE...
#
# Builds each suite from nothing in DIRECTORY, with mmdebstrap --variant=apt and with
# pkg-order's two scripts. It prints both times, which include all fetching, and fails
# unless the packages are the same, dpkg's audit is clean and apt works. It needs root.
# MIRROR is the repository, by default the one that this machine's apt uses.
# EXTRA names more packages for both, parted by commas.
set -eu

pkg_order=$(realpath "$1") arch=$(dpkg --print-architecture)
mkdir -p "$2"
cd "$2"
shift 2
# shellcheck disable=SC2016 # apt expands this
mirror=${MIRROR:-$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' 'Component: main' | grep -m1 '/debian/$')}
mirror=${mirror%/}

# This machine's keyring may be older than the suite, so neither side checks a signature.
theirs() {
	mmdebstrap --variant=apt ${EXTRA:+"--include=$EXTRA"} --aptopt='Acquire::Check-Valid-Until "false"' \
		"$suite" "$suite/theirs" "deb [trusted=yes] $mirror $suite main"
}

ours() {
	index=dists/$suite/main/binary-$arch/Packages.xz
	curl -fsS --create-dirs -o "$suite/$index" "$mirror/$index"
	set -- "$suite/$index" --bootstrap --install="apt,${EXTRA:-}" --mirror="$mirror"
	"$pkg_order" "$@" --format=fetch | DEB_DIR=$suite/debs sh
	"$pkg_order" "$@" --format=sh >"$suite/make-root.sh"
	DEB_DIR=$suite/debs sh "$suite/make-root.sh" "$suite/ours"
}

# timed FUNCTION sets $milliseconds.
timed() {
	sync
	start=$(date +%s%3N)
	trap 'tail -n 20 "$log"' EXIT
	log=$suite/$1.log
	"$1" >"$log" 2>&1
	trap - EXIT
	milliseconds=$(($(date +%s%3N) - start))
}

inside() { LC_ALL=C chroot "$suite/ours" "$@" </dev/null; }

for suite; do
	rm -rf --one-file-system "./$suite"
	mkdir "$suite"
	timed theirs
	reference=$milliseconds
	timed ours
	for side in ours theirs; do
		dpkg-query --admindir="$suite/$side/var/lib/dpkg" -W -f '${db:Status-Abbrev}${binary:Package} ${Version}\n' >"$suite/$side.packages"
	done
	diff "$suite/theirs.packages" "$suite/ours.packages"
	[ -z "$(inside dpkg --audit)" ]
	# The new system's own keys check the signature.
	cp /etc/resolv.conf /etc/hosts "$suite/ours/etc"
	apt-config dump Acquire | grep -i proxy >"$suite/ours/etc/apt/apt.conf.d/proxy" || true
	inside apt-get -qq update --error-on=any -o Acquire::Check-Valid-Until=false -o Acquire::Languages=none
	inside apt-get -qq check
	inside apt-get -s autoremove | grep -q '^0 upgraded, 0 newly installed, 0 to remove'
	inside apt-get -qq install --reinstall sed >>"$log" 2>&1
	awk -v suite="$suite" -v ours="$milliseconds" -v theirs="$reference" \
		'END { printf "%s: the same %d packages in %.1f s, beside %.1f s: %.2f\n", suite, NR, ours / 1000, theirs / 1000, ours / theirs }' "$suite/ours.packages"
done
