# Filling an empty directory

# check_target PLAN ARGUMENT... sets $target, and $work, the directory in it that
# holds the script's own files until the system is finished. $extracted is 1 if a
# stopped run has got as far as start_database.
# shellcheck disable=SC2034 # find_deb may read $root
check_target() {
	if [ $# != 2 ] || [ -z "${2##-*}" ]; then
		say "name the directory of the new system: sh SCRIPT DIRECTORY"
		exit 2
	fi
	case $2 in /*) target=$2 ;; *) target=$PWD/$2 ;; esac
	inner_work=/.pkg-order-$1 work=$target/.pkg-order-$1 root='' PATH=$PATH:/usr/sbin:/sbin
	umask 022
	[ "$(id -u)" = 0 ] || fault "this needs root, or: unshare --map-auto --map-root-user sh SCRIPT DIRECTORY"
	case ${SOURCE_DATE_EPOCH:-} in *[!0-9]*) fault "SOURCE_DATE_EPOCH is not a number of seconds" ;; esac
	if [ -d "$work" ] || { [ ! -e "$target" ] && [ ! -L "$target" ]; }; then
		:
	elif [ ! -d "$target" ]; then
		fault "$target is not a directory"
	elif [ -n "$(find "$target/" -mindepth 1 -maxdepth 1 -name '.pkg-order-*')" ]; then
		fault "$target holds the unfinished work of another plan; run that script again, or empty the directory"
	elif [ -n "$(find "$target/" -mindepth 1 -maxdepth 2 ! \( -name lost+found -type d \))" ]; then
		fault "$target is not empty"
	fi
	stop_on_faults ' there'
	resolve_path /var/lib/dpkg/status
	if [ -f "$place" ]; then extracted=1; else extracted=0; fi
}

# claim_target also finds out whether files can be given to other users.
claim_target() {
	trap '[ $? = 0 ] || say "the extraction failed; mend the cause and run this script again"' EXIT
	mkdir -p "$work"
	rm -rf "$work/debs" "$work/trees" "$work/commands"
	mkdir "$work/debs" "$work/trees" "$work/commands"
	if ! chown 42:42 "$work/trees" 2>/dev/null; then
		say "files in $target cannot be given to other users; in a user namespace, that takes subordinate ids (unshare --map-auto)"
		exit 1
	fi
}

# gather FILE NAME... brings each file within reach of the new system's dpkg.
gather() {
	while [ $# -gt 0 ]; do
		ln -L "$1" "$work/debs/$2" 2>/dev/null || cp "$1" "$work/debs/$2"
		shift 2
	done
}

# extract NAME... gives each package a tree of its own, so that all processors can
# work and no package writes through another's link. It then puts the trees together.
extract() {
	echo "extracting $# packages" >&2
	lanes=$(getconf _NPROCESSORS_ONLN 2>/dev/null || echo 1) lane=0 children='' failed=''
	while [ "$lane" -lt "$lanes" ]; do
		extract_share "$@" &
		lane=$((lane + 1)) children="$children $!"
	done
	for child in $children; do wait "$child" || failed=1; done
	[ -z "$failed" ] || exit 1
	for name; do
		shift
		set -- "$@" "$work/trees/$name/tree/."
	done
	cp -al --remove-destination "$@" "$target/"
	rm -rf "$work/trees"
}

# extract_share NAME... takes each package that no other lane has taken.
extract_share() {
	for name; do
		mkdir "$work/trees/$name" 2>/dev/null || [ ! -d "$work/trees/$name" ] || continue
		tree=$work/trees/$name/tree
		mkdir "$tree"
		extract_deb "$work/debs/$name" "$tree"
		merge_usr "$tree"
	done
}

# extract_deb FILE DIRECTORY needs no dpkg, if there is ar.
extract_deb() {
	if has_command dpkg-deb; then
		TAR_OPTIONS=--numeric-owner dpkg-deb --extract "$1" "$2"
	else
		member=$(ar t "$1" | grep '^data\.tar')
		ar p "$1" "$member" >"$2.$member"
		tar -xpf "$2.$member" --numeric-owner -C "$2"
	fi
}

# merge_usr TREE moves what lies in /bin and its like below /usr, and leaves a link.
merge_usr() {
	for top in bin sbin lib lib32 lib64 libo32 libx32; do
		if [ ! -d "$1/$top" ] || [ -L "$1/$top" ] || [ -L "$1/usr" ] || [ -L "$1/usr/$top" ]; then continue; fi
		mkdir -p "$1/usr"
		if [ -d "$1/usr/$top" ]; then
			cp -aln "$1/$top" "$1/usr/"
			rm -r "${1:?}/$top"
		else
			mv "$1/$top" "$1/usr/"
		fi
		ln -s "usr/$top" "$1/$top"
	done
}

# stand_in NAME PROVIDER lets a provider's command answer to a virtual name, until
# the provider is configured.
stand_in() {
	resolve_path "/usr/bin/$2"
	[ ! -f "$place" ] || ln -s "/usr/bin/$2" "$work/commands/$1"
}

# start_database ARCHITECTURE... ends the extraction.
start_database() {
	for name in info updates; do resolve_path "/var/lib/dpkg/$name" && mkdir -p "$place"; done
	resolve_path /var/lib/dpkg/arch
	[ $# = 1 ] || printf '%s\n' "$@" >"$place"
	resolve_path /var/lib/dpkg/status
	: >"$place"
	trap - EXIT
}
