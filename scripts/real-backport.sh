#!/bin/sh
# Usage: real-backport.sh PKG-ORDER DIRECTORY OLD-SUITE NEW-SUITE SOURCE...
#
# Backports sources in a chroot of OLD-SUITE, which is made in DIRECTORY if need be.
# pkg-order picks and orders the sources, and its script installs what each needs,
# which must be what apt-get build-dep would. At the end it installs all that was
# built. MIRROR names another mirror than apt's, and READY a directory of .deb files
# that count as backported already. It needs root.
set -eu

if [ -z "${IN_NAMESPACE:-}" ]; then
	IN_NAMESPACE=1 exec unshare --mount --pid --fork "$0" "$@"
fi
pkg_order=$(realpath "$1") root=$(realpath -m "$2") old=$3 new=$4
shift 4

# shellcheck disable=SC2016 # apt expands this
mirror=${MIRROR:-$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' 'Component: main' | grep -m1 '/debian/$')}
inside() {
	chroot "$root" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND=noninteractive LC_ALL=C.UTF-8 \
		DEB_BUILD_OPTIONS="nocheck noopt noautodbgsym parallel=$(nproc)" DEB_BUILD_PROFILES=nocheck sh -ec "$1" </dev/null >>"$root.log" 2>&1
}
trap '[ $? = 0 ] || tail -n 30 "$root.log"' EXIT

mkdir -p "$root"
: >"$root.log"
[ -x "$root/usr/bin/apt-get" ] || debootstrap --variant=minbase "$old" "$root" "$mirror" >>"$root.log"
mount -t proc proc "$root/proc"
echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/scratch"
{
	apt-config dump Acquire | grep -i proxy || true
	echo 'APT::Install-Recommends false; Acquire::Languages none; Acquire::Check-Valid-Until false;'
	echo 'APT::Get::Upgrade-By-Source-Package false;' # pkg-order upgrades only what is needed
} >"$root/etc/apt/apt.conf.d/scratch"
printf 'deb [trusted=yes] file:/built ./\ndeb %s %s main\ndeb-src %s %s main\n' "$mirror" "$old" "$mirror" "$new" >"$root/etc/apt/sources.list"
rm -rf "$root/sources" "$root/built"
mkdir "$root/sources" "$root/built"
[ -z "${READY:-}" ] || cp "$READY"/*.deb "$root/built"
publish() {
	find "$root/sources" -maxdepth 1 -name '*.deb' -exec mv {} "$root/built" \;
	(cd "$root/built" && dpkg-scanpackages . >Packages 2>>"$root.log")
	inside 'apt-get -q update'
}

# carry OPTION... fetches the files of a request and runs its script in the chroot.
carry() {
	"$pkg_order" --root="$root" "$@" --format=uris --quiet >"$root/sources/uris"
	"$pkg_order" --root="$root" "$@" --format=sh --quiet >"$root/sources/install.sh"
	# shellcheck disable=SC2016 # the shell inside expands this
	inside 'mkdir -p /sources/debs; cd /sources/debs
		while read -r uri; do
			case $uri in file:*) uri=copy:${uri#file:} ;; esac
			/usr/lib/apt/apt-helper -qq -oAPT::Sandbox::User=root download-file "$uri" "$(basename "$uri" | sed "s/%2[bB]/+/g; s/%7[eE]/~/g")"
		done <../uris
		DEB_DIR=. sh ../install.sh'
}

publish
for index in source/Sources "binary-$(dpkg --print-architecture)/Packages"; do
	/usr/lib/apt/apt-helper -qq -oAPT::Sandbox::User=root download-file "${mirror%/}/dists/$new/main/$index.xz" "$root/sources/${index##*/}.xz"
done
"$pkg_order" --build-order "$root/sources/Sources.xz" --root="$root" --forecast="$root/sources/Packages.xz" \
	--build="$(echo "$@" | tr ' ' ,)" --build-profiles=nocheck >"$root/order"
while read -r line; do
	echo "$line"
	case $line in
	'# break:'*) publish ;;
	'#'*) ;;
	*)
		inside "cd /sources; apt-get -q source --only-source --download-only $line
			apt-get -s build-dep -P nocheck ./${line}_*.dsc | awk '\$1 == \"Inst\" { print \$2 }' | sort >apt.txt"
		set -- --build-deps="$(echo "$root/sources/$line"_*.dsc)" --build-profiles=nocheck
		"$pkg_order" --root="$root" "$@" --quiet | grep -v '^#' | LC_ALL=C sort -u | diff "$root/sources/apt.txt" -
		carry "$@"
		inside "cd /sources; dpkg-source -x ${line}_*.dsc $line; cd $line; dpkg-buildpackage --build=binary --no-sign"
		;;
	esac
done <"$root/order"
publish
carry --install="$(sed -n 's/^Package: //p' "$root/built/Packages" | paste -sd,)"
inside 'apt-get check'
echo "$(grep -vc '^#' "$root/order") sources are built, and $(grep -c '^Package:' "$root/built/Packages") binaries installed"
