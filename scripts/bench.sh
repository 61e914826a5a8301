#!/bin/sh
# Usage: [PARTS=NAMES] bench.sh PKG-ORDER DIRECTORY [SCENARIO]
#
# Times whole processes beside their peers, and prints the ratios. DIRECTORY keeps the
# inputs, which are fetched or made once; remove it to have them anew. SCENARIO holds
# Packages.xz, status.xz and remove. PARTS names some of the parts below, with spaces.
set -eu

all_parts="targets dose breaks sources upgrade compressed root growth"
pkg_order=$(realpath "$1")
scenario=$(realpath "${3:-testdata/scenarios/server-11-to-12}")
scripts=$(realpath "$(dirname "$0")")
arch=amd64
mark="/dev/null --pre-depends=mark --depends=mark"

# measure RUNS COMMAND prints the median seconds and the peak MiB.
measure() {
	hyperfine --shell=none --ignore-failure --warmup=1 --runs="$1" --export-csv=times.csv --command-name=run "$2" \
		>/dev/null 2>&1
	# shellcheck disable=SC2086 # the command is split into words
	/usr/bin/time --quiet --format=%M --output=memory $2 >/dev/null 2>&1 || true
	awk -F, -v kib="$(cat memory)" 'NR == 2 { print $4, kib / 1024 }' times.csv
}

# row TITLE OURS PEER prints two measurements and their ratios.
row() {
	echo "$2 $3" | awk -v title="$1" '{
		printf "%-44s %7.3f s %5.0f MiB | %7.3f s %5.0f MiB | %6.3f %6.2f\n", title, $1, $2, $3, $4, $1 / $3, $2 / $4
	}'
}

# fetch_index SUITE puts the mirror's own compressed index in SUITE.xz.
fetch_index() {
	[ ! -s "$1.xz" ] || return 0
	# shellcheck disable=SC2016 # apt expands this
	mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' 'Component: main' |
		grep -m1 '/debian/$')
	/usr/lib/apt/apt-helper -qq -oAPT::Sandbox::User=root \
		download-file "${mirror}dists/$1/main/binary-$arch/Packages.xz" "$1.xz"
}

# unpack_scenario also sets $apt to a command that sees only the scenario's status file.
unpack_scenario() {
	mkdir -p upgrade/empty
	xz -dc "$scenario/Packages.xz" >upgrade/Packages
	xz -dc "$scenario/status.xz" >upgrade/status
	apt="apt-get -s -o Dir::State::status=$PWD/upgrade/status -o Dir::State::extended_states=/dev/null"
	apt="$apt -o Dir::State::lists=$PWD/upgrade/empty -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache="
	apt="$apt -o Dir::Etc::sourcelist=/dev/null -o Dir::Etc::sourceparts=$PWD/upgrade/empty"
}

time_archive() {
	measure 20 "$pkg_order Packages $mark"
}

time_installable() {
	measure 20 "$pkg_order --installable Packages"
}

part_targets() {
	installcheck=$(measure 5 "installcheck $arch Packages")
	row "check and order; installcheck" "$(time_archive)" "$installcheck"
	row "--installable; installcheck" "$(time_installable)" "$installcheck"
	row "--install=nginx; grep-dctrl -XP nginx" \
		"$(measure 30 "$pkg_order Packages /dev/null --install=nginx")" \
		"$(measure 30 "grep-dctrl -XP nginx Packages")"
}

part_dose() {
	row "--installable; dose-debcheck" "$(time_installable)" \
		"$(measure 2 "dose-debcheck --deb-native-arch=$arch --failures Packages")"
}

part_breaks() {
	# The upload is a libc6 of a lower version, which breaks most of the archive.
	awk -v RS= '/^Package: libc6\n/ { sub(/\nVersion: [^\n]*/, "\nVersion: 2.30-1"); print }' Packages >upload
	installable=$(time_installable)
	row "--what-breaks; --installable" \
		"$(measure 20 "$pkg_order --what-breaks --remove=libpng16-16 --installed=Packages")" "$installable"
	row "the same, where most break" \
		"$(measure 10 "$pkg_order --what-breaks upload --installed=Packages")" "$installable"
}

part_sources() {
	builddebcheck=$(measure 1 "dose-builddebcheck --deb-native-arch=$arch --failures Packages sources/Sources")
	row "--installable Sources; dose-builddebcheck" \
		"$(measure 10 "$pkg_order --installable sources/Sources Packages")" "$builddebcheck"
	row "--build-order; dose-builddebcheck" \
		"$(measure 3 "$pkg_order --build-order sources/Sources Packages --depends=mark")" "$builddebcheck"
}

part_upgrade() {
	unpack_scenario
	row "$(basename "$scenario"); apt-get -s" \
		"$(measure 50 "$pkg_order upgrade/Packages upgrade/status --remove=@$scenario/remove")" \
		"$(measure 5 "$apt --with-source upgrade/Packages dist-upgrade")"

	fetch_index trixie
	mkdir -p next
	[ -s next/Packages ] || xz -dc trixie.xz >next/Packages
	row "--install from Debian 13; apt-get -s" \
		"$(measure 20 "$pkg_order next/Packages upgrade/status --install=librsvg2-2 --allow-removals")" \
		"$(measure 5 "$apt --no-install-recommends --with-source next/Packages install librsvg2-2")"
}

part_compressed() {
	fetch_index bookworm
	row "--install=hello from xz; xz -T1 -dc" \
		"$(measure 10 "$pkg_order bookworm.xz /dev/null --install=hello")" \
		"$(measure 10 "xz -T1 -dc bookworm.xz")"
}

part_root() {
	[ -s root/apt.conf ] || "$scripts/apt-root.sh" root
	from_root=$(measure 20 "$pkg_order --root=root --install=nginx")
	apt="env APT_CONFIG=$PWD/root/apt.conf apt-get -s --no-install-recommends install nginx"
	row "--root --install=nginx; apt-get -s" "$from_root" "$(measure 5 "$apt")"
	# The warm-up run fills the cache.
	apt="$apt -o Dir::Cache::pkgcache=$PWD/pkgcache.bin -o Dir::Cache::srcpkgcache=$PWD/srcpkgcache.bin"
	row "the same, with apt's cache warm" "$from_root" "$(measure 10 "$apt")"
}

# ten_archives prints ten copies of the archive, each under names of its own.
ten_archives() {
	fields='Package|Pre-Depends|Depends|Recommends|Suggests|Conflicts|Breaks|Replaces|Provides'
	for copy in 0 1 2 3 4 5 6 7 8 9; do
		sed -E "/^($fields):/ s/([:,|] )/\\1$copy/g" Packages
		echo
	done
}

# time_shape NAME COUNT measures an index of that shape.
time_shape() {
	awk -v shape="$1" -v n="$2" 'BEGIN {
		for (i = 0; i < n; i++) {
			printf "Package: p%d\nVersion: 1\nArchitecture: all\n", i
			neighbours = "p" (i + n - 1) % n " | p" (i + 1) % n
			if (i == 0) neighbours = neighbours " | x"
			if (shape == "chain" && i > 0) print "Pre-Depends: p" (i - 1)
			if (shape == "loop") print "Depends: p" (i + 1) % n
			if (shape == "providers") print "Provides: v\nConflicts: v"
			if (shape == "ring") print "Depends: " neighbours
			if (shape == "pre-ring") print "Pre-Depends: " neighbours
			print ""
		}
		print "Package: x\nVersion: 1\nArchitecture: all"
	}' >"$1-$2"
	measure 20 "$pkg_order $1-$2 $mark"
}

# time_host SHAPE COUNT measures a status file, an index and the names to remove.
time_host() {
	awk -v shape="$1" -v n="$2" '
		function stanza(name, version, fields) {
			return "Package: " name "\nVersion: " version "\nArchitecture: all\n" fields "\n"
		}
		function old(name, fields) { print stanza(name, 1, "Status: install ok installed\n" fields) >"host.status" }
		function new(name, fields) { print stanza(name, 2, fields) >"host.index" }
		BEGIN {
			new("x", "Provides: v")
			for (i = 0; i < n; i++) {
				if (shape == "removal") {
					old("p" i, "Provides: v")
					old("u" i, "Depends: v")
					print "p" i
				} else {
					old("a" i, "Essential: yes")
					old("b" i, "Essential: yes")
					new("a" i, "Conflicts: b" i " (<< 2)")
					new("b" i, "Conflicts: a" i " (<< 2)")
				}
			}
		}' >host.remove
	measure 10 "$pkg_order host.index host.status --remove=@host.remove --pre-depends=mark"
}

part_growth() {
	if [ ! -s tenfold ]; then
		ten_archives >tenfold.new
		mv tenfold.new tenfold
	fi
	row "ten times the archive; once" "$(measure 5 "$pkg_order tenfold $mark")" "$(time_archive)"
	row "a Pre-Depends chain of 50,000; of 5,000" "$(time_shape chain 50000)" "$(time_shape chain 5000)"
	row "a loop of 50,000; of 5,000" "$(time_shape loop 50000)" "$(time_shape loop 5000)"
	row "5,000 conflicting providers; 500" "$(time_shape providers 5000)" "$(time_shape providers 500)"
	row "a ring of 50,000 alternatives; of 5,000" "$(time_shape ring 50000)" "$(time_shape ring 5000)"
	row "the same with Pre-Depends" "$(time_shape pre-ring 50000)" "$(time_shape pre-ring 5000)"
	row "removing 20,000 providers; 2,000" "$(time_host removal 20000)" "$(time_host removal 2000)"
	row "5,000 separate deadlocks; 500" "$(time_host deadlocks 5000)" "$(time_host deadlocks 500)"
}

mkdir -p "$2"
cd "$2"
[ -s sources/armhf-Packages ] || "$scripts/fetch-sources.sh" sources
[ -s Packages ] || cp sources/Packages Packages

printf '%-44s %19s | %19s | %6s %6s\n' "$(grep -c '^Package:' Packages) packages" pkg-order peer time memory
for part in ${PARTS:-$all_parts}; do
	case $part in
	targets) part_targets ;;
	dose) part_dose ;;
	breaks) part_breaks ;;
	sources) part_sources ;;
	upgrade) part_upgrade ;;
	compressed) part_compressed ;;
	root) part_root ;;
	growth) part_growth ;;
	*)
		echo "there is no part $part, only: $all_parts" >&2
		exit 2
		;;
	esac
done
