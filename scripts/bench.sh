#!/bin/sh
# Usage: bench.sh PKG-ORDER DIRECTORY [SCENARIO]
#
# Times whole processes beside their peers, and prints the ratios. The index is
# the largest that apt has fetched. SCENARIO holds Packages.xz, status.xz and remove.
set -eu

pkg_order=$(realpath "$1")
scenario=$(realpath "${3:-testdata/scenarios/server-11-to-12}")
arch=$(dpkg --print-architecture)
"$(dirname "$0")/apt-root.sh" "$2/root"
"$(dirname "$0")/fetch-sources.sh" "$2/sources"
cd "$2"

largest_index() {
	# shellcheck disable=SC2016 # apt expands this
	apt-get indextargets --format '$(FILENAME)' 'Created-By: Packages' "Architecture: $arch" | xargs -r ls -S | head -n 1
}
[ -n "$(largest_index)" ] || apt-get -qq update
/usr/lib/apt/apt-helper cat-file "$(largest_index)" >Packages

# measure RUNS COMMAND prints the median seconds and the peak MiB.
measure() {
	hyperfine --shell=none --ignore-failure --warmup=1 --runs="$1" --export-csv=times.csv --command-name=run "$2" >/dev/null 2>&1
	# shellcheck disable=SC2086 # the command is split into words
	/usr/bin/time --quiet --format=%M --output=memory $2 >/dev/null 2>&1 || true
	awk -F, -v kib="$(cat memory)" 'NR == 2 { print $4, kib / 1024 }' times.csv
}

# row TITLE OURS PEER prints two measurements and their ratios.
row() {
	echo "$2 $3" | awk -v title="$1" '{ printf "%-44s %7.3f s %5.0f MiB | %7.3f s %5.0f MiB | %6.3f %6.2f\n", title, $1, $2, $3, $4, $1 / $3, $2 / $4 }'
}

mark="/dev/null --pre-depends=mark --depends=mark"
printf '%-44s %19s | %19s | %6s %6s\n' "$(grep -c '^Package:' Packages) packages" pkg-order peer time memory
archive=$(measure 20 "$pkg_order Packages $mark")
installable=$(measure 20 "$pkg_order --installable Packages")
installcheck=$(measure 5 "installcheck $arch Packages")
row "check and order; installcheck" "$archive" "$installcheck"
# Under any limit on its memory, the command asks for no huge pages.
row "the same without huge pages" "$(measure 20 "prlimit --as=$((1 << 40)) $pkg_order Packages $mark")" "$installcheck"
row "--install=nginx; grep-dctrl -XP nginx" "$(measure 30 "$pkg_order Packages /dev/null --install=nginx")" "$(measure 30 "grep-dctrl -XP nginx Packages")"
row "--installable; installcheck" "$installable" "$installcheck"
row "--installable; dose-debcheck" "$installable" "$(measure 2 "dose-debcheck --deb-native-arch=$arch --failures Packages")"
# The upload is a libc6 of a lower version, which breaks most of the archive.
awk -v RS= '/^Package: libc6\n/ { sub(/\nVersion: [^\n]*/, "\nVersion: 2.30-1"); print }' Packages >upload
row "--what-breaks; --installable" "$(measure 20 "$pkg_order --what-breaks --remove=libpng16-16 --installed=Packages")" "$installable"
row "the same, where most break" "$(measure 10 "$pkg_order --what-breaks upload --installed=Packages")" "$installable"
builddebcheck=$(measure 1 "dose-builddebcheck --deb-native-arch=amd64 --failures sources/Packages sources/Sources")
row "--installable Sources; dose-builddebcheck" "$(measure 10 "$pkg_order --installable sources/Sources sources/Packages")" "$builddebcheck"
row "--build-order; dose-builddebcheck" "$(measure 3 "$pkg_order --build-order sources/Sources sources/Packages --depends=mark")" "$builddebcheck"

mkdir -p upgrade/empty
xz -dc "$scenario/Packages.xz" >upgrade/Packages
xz -dc "$scenario/status.xz" >upgrade/status
apt="apt-get -s -o Dir::State::status=$PWD/upgrade/status -o Dir::State::lists=$PWD/upgrade/empty -o Dir::State::extended_states=/dev/null"
apt="$apt -o Dir::Etc::sourcelist=/dev/null -o Dir::Etc::sourceparts=$PWD/upgrade/empty -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache="
row "$(basename "$scenario"); apt-get -s" "$(measure 50 "$pkg_order upgrade/Packages upgrade/status --remove=@$scenario/remove")" \
	"$(measure 5 "$apt --with-source upgrade/Packages dist-upgrade")"

# The mirror's own compressed indexes, of Debian 12 and 13.
# shellcheck disable=SC2016 # apt expands this
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' 'Component: main' | grep -m1 '/debian/$')
for suite in bookworm trixie; do
	[ -s "$suite.xz" ] || /usr/lib/apt/apt-helper -qq -oAPT::Sandbox::User=root download-file "${mirror}dists/$suite/main/binary-$arch/Packages.xz" "$suite.xz"
done
mkdir -p next
xz -dc trixie.xz >next/Packages
row "--install=hello from xz; xz -T1 -dc" "$(measure 20 "$pkg_order bookworm.xz /dev/null --install=hello")" "$(measure 10 "xz -T1 -dc bookworm.xz")"
row "--install from Debian 13; apt-get -s" "$(measure 20 "$pkg_order next/Packages upgrade/status --install=librsvg2-2 --allow-removals")" \
	"$(measure 5 "$apt --no-install-recommends --with-source next/Packages install librsvg2-2")"

from_root=$(measure 20 "$pkg_order --root=root --install=nginx")
apt="env APT_CONFIG=$PWD/root/apt.conf apt-get -s --no-install-recommends install nginx"
row "--root --install=nginx; apt-get -s" "$from_root" "$(measure 5 "$apt")"
# The warm-up run fills the cache.
row "the same, with apt's cache warm" "$from_root" "$(measure 10 "$apt -o Dir::Cache::pkgcache=$PWD/pkgcache.bin -o Dir::Cache::srcpkgcache=$PWD/srcpkgcache.bin")"

# Ten copies of the archive, each under names of its own.
for copy in 0 1 2 3 4 5 6 7 8 9; do
	sed -E "/^(Package|Pre-Depends|Depends|Recommends|Suggests|Conflicts|Breaks|Replaces|Provides):/ s/([:,|] )/\\1$copy/g" Packages
	echo
done >tenfold
row "ten times the archive; once" "$(measure 5 "$pkg_order tenfold $mark")" "$archive"

# shape NAME COUNT writes an index of that shape.
shape() {
	awk -v shape="$1" -v n="$2" 'BEGIN {
		for (i = 0; i < n; i++) {
			printf "Package: p%d\nVersion: 1\nArchitecture: all\n", i
			if (shape == "chain" && i > 0) printf "Pre-Depends: p%d\n", i - 1
			if (shape == "loop") printf "Depends: p%d\n", (i + 1) % n
			if (shape == "providers") printf "Provides: v\nConflicts: v\n"
			if (shape == "ring" || shape == "pre-ring")
				printf "%sDepends: p%d | p%d%s\n", shape == "ring" ? "" : "Pre-", (i + n - 1) % n, (i + 1) % n, i ? "" : " | x"
			print ""
		}
		print "Package: x\nVersion: 1\nArchitecture: all"
	}' >"$1-$2"
	measure 20 "$pkg_order $1-$2 $mark"
}
row "a Pre-Depends chain of 50,000; of 5,000" "$(shape chain 50000)" "$(shape chain 5000)"
row "a loop of 50,000; of 5,000" "$(shape loop 50000)" "$(shape loop 5000)"
row "5,000 conflicting providers; 500" "$(shape providers 5000)" "$(shape providers 500)"
row "a ring of 50,000 alternatives; of 5,000" "$(shape ring 50000)" "$(shape ring 5000)"
row "the same with Pre-Depends" "$(shape pre-ring 50000)" "$(shape pre-ring 5000)"

# host SHAPE COUNT writes a status file, an index and the names to remove.
host() {
	awk -v shape="$1" -v n="$2" '
		function old(name, fields) { printf "Package: %s\nVersion: 1\nArchitecture: all\nStatus: install ok installed\n%s\n\n", name, fields >"host.status" }
		function new(name, fields) { printf "Package: %s\nVersion: 2\nArchitecture: all\n%s\n\n", name, fields >"host.index" }
		BEGIN {
			new("x", "Provides: v")
			for (i = 0; i < n; i++) if (shape == "removal") {
				old("p" i, "Provides: v"); old("u" i, "Depends: v"); print "p" i
			} else {
				old("a" i, "Essential: yes"); new("a" i, "Conflicts: b" i " (<< 2)")
				old("b" i, "Essential: yes"); new("b" i, "Conflicts: a" i " (<< 2)")
			}
		}' >host.remove
	measure 10 "$pkg_order host.index host.status --remove=@host.remove --pre-depends=mark"
}
row "removing 20,000 providers; 2,000" "$(host removal 20000)" "$(host removal 2000)"
row "5,000 separate deadlocks; 500" "$(host deadlocks 5000)" "$(host deadlocks 500)"
