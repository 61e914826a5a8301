# Extracting the Essential packages

# extract NAME... takes the files in the order in which dpkg will unpack them. Each gets
# a tree of its own, so that all processors can work, and so that tar never follows
# another package's link out of the new system. The trees are then joined in that order.
#
# dpkg unpacks every file again. But it keeps a directory that it finds, with its mode and
# owner, and a link to one, and it removes no file that it is told to leave out. So these
# must be right from the start.
extract() {
	echo "extracting $# packages" >&2
	unset TAR_OPTIONS
	read_filters
	complaints=$(make_trees "$@" 2>&1) || give_up_briefly "$complaints"
	echo '755 0:0 /' >>"$work/directories" # see join_tree
	: >"$work/owners"
	for name; do
		merge_usr "$work/trees/$name/tree"
		join_tree "$work/trees/$name/tree" ''
		[ ! -s "$work/trees/$name/owners" ] || cat "$work/trees/$name/owners" >>"$work/owners"
	done
	restore_directories
	rm -rf "$work/trees"
}

# give_up_briefly COMPLAINTS tells only the first line, since a full disk brings one for every file.
give_up_briefly() {
	give_up "${1%%"$newline"*}"
}

# make_trees NAME... runs one lane on each processor.
make_trees() {
	lanes=$(getconf _NPROCESSORS_ONLN 2>/dev/null || echo 1)
	children=''
	for _ in $(seq "$lanes"); do
		run_lane "$@" &
		children="$children $!"
	done
	status=0
	for child in $children; do
		wait "$child" || status=1
	done
	return "$status"
}

# run_lane NAME... takes each package that no other lane has taken, while the script lives.
run_lane() {
	for name; do
		kill -0 $$ || return
		if ! mkdir "$work/trees/$name" 2>/dev/null && [ -d "$work/trees/$name" ]; then
			continue
		fi
		if ! complaints=$(make_tree "$work/debs/$name" "$work/trees/$name" 2>&1); then
			echo "$name cannot be extracted: $complaints"
			return 1
		fi
	done
}

# make_tree FILE DIRECTORY leaves "tree" there, and "owners" if need be.
make_tree() {
	cd "$2" && mkdir tree || return
	if has_command dpkg-deb; then
		dpkg-deb --fsys-tarfile "$1" >data.tar || return
		[ -z "$roomy" ] || decompress_deb "$1" || return
	else
		member=$(ar t "$1" | grep '^data\.tar') || return
		ar p "$1" "$member" >data.tar || return # tar finds out the compression
	fi
	tar -xpf data.tar --numeric-owner -C tree || return
	if [ -n "$(find tree -name "*$newline*")" ]; then
		echo "dpkg allows no line break in a file's name"
		return 1
	fi
	[ -z "$filters" ] || apply_filters tree
	if [ -n "$(find tree \( -type d -o -path 'tree/etc/*' \) ! \( -uid 0 -gid 0 \))" ]; then
		list_owners >owners
	fi
	rm data.tar
}

# decompress_deb FILE replaces the new system's copy by one made of data.tar, so that dpkg
# need not decompress it again. That is a third of dpkg's time.
decompress_deb() {
	echo 2.0 >debian-binary &&
		dpkg-deb --ctrl-tarfile "$1" >control.tar &&
		print_archive debian-binary control.tar data.tar >plain.deb &&
		mv plain.deb "$1"
}

# print_archive FILE... does the work of ar, which few machines with dpkg have; see deb(5).
print_archive() {
	echo '!<arch>'
	for member; do
		size=$(wc -c <"$member")
		printf '%-16s%-12s%-6s%-6s%-8s%-10s`\n' "$member" 0 0 0 100644 "$size"
		cat "$member" || return
		[ $((size % 2)) = 0 ] || echo
	done
}

# list_owners prints "UID:GID USER/GROUP PATH" for what in data.tar does not belong to root,
# and keeps its owner when dpkg unpacks it again: directories, and conffiles in /etc.
list_owners() {
	tar -tvf data.tar --quoting-style=literal | while read -r mode names _ _ _ path; do
		path=/${path#./}
		case $mode:$path in
		d* | -*:/etc/*) ;;
		*) continue ;;
		esac
		if [ "$names" != root/root ] && exists "tree$path"; then
			printf '%s %s %s\n' "$(stat -c %u:%g "tree$path")" "$names" "$path"
		fi
	done
}

# read_filters sets $filters to the words "exclude=PATTERN" and "include=PATTERN", in the
# order in which DPKG_OPTIONS has them.
read_filters() {
	filters=''
	previous=''
	for word in ${DPKG_OPTIONS:-}; do
		case $previous in
		--path-exclude | --path-include) word=$previous=$word ;;
		esac
		case $word in
		--path-exclude=* | --path-include=*) filters="$filters ${word#--path-}" ;;
		esac
		previous=$word
	done
}

# apply_filters TREE removes what dpkg would leave out. A directory that still holds
# something stays.
apply_filters() {
	find "$1" -mindepth 1 -depth -printf '%y /%P\n' | while IFS= read -r entry; do
		path=${entry#? }
		is_excluded "$path" || continue
		case $entry in
		[dl]*) ! is_below_inclusion "$path" || continue ;;
		esac
		printf '%s\0' "$1$path"
	done | xargs -0 rm -df 2>/dev/null || true
}

# is_excluded PATH goes by the last filter that matches. A star matches slashes too.
is_excluded() {
	verdict=include
	for filter in $filters; do
		# shellcheck disable=SC2254 # it is a pattern
		case $1 in
		${filter#*=}) verdict=${filter%%=*} ;;
		esac
	done
	[ "$verdict" = exclude ]
}

# is_below_inclusion PATH reports whether an included file may need this directory or link.
# Like dpkg, it compares only the start of each pattern, up to the first wildcard.
is_below_inclusion() {
	for filter in $filters; do
		[ "${filter%%=*}" = include ] || continue
		start=${filter#*=}
		start=${start%%[*?[\\]*}
		while [ "$start" != "${start%/}" ]; do
			start=${start%/}
		done
		case $1 in
		"$start"*) return 0 ;;
		esac
	done
	return 1
}

# merge_usr TREE makes /bin and its like a link into /usr, before the tree brings the first
# file for it.
merge_usr() {
	for top in bin sbin lib lib32 lib64 libo32 libx32; do
		if is_directory "$1/$top" && ! exists "$target/$top"; then
			mkdir -p "$1.$top/usr/$top"
			join_tree "$1.$top" ''
			# An earlier package may have made a link the other way round.
			exists "$target/$top" || ln -s "usr/$top" "$target/$top"
		fi
	done
}

# join_tree TREE BASE adds a tree below a directory of the new system, which is empty for
# the root. What is there stays, unless a directory needs its place. A link to a directory
# counts as one, and is followed. $work/directories gets "MODE UID:GID PATH" for each new one.
join_tree() {
	# The subshell keeps the variables of each call apart.
	(
		IFS=$newline
		entries=$(find "$1" -mindepth 1 -printf '%m %U:%G /%P\n' | LC_ALL=C sort -k 3) # as dpkg-deb packs them
		for entry in $entries; do
			path=${entry#* * }
			new=$1$path
			old=$target$2$path
			if ! is_directory "$new"; then
				! exists "$old" || rm -f "$new"
				continue
			fi
			! is_directory "$old" || continue
			if exists "$old"; then
				make_noted_directories
				resolve_path "$2$path"
				if [ -d "$place" ]; then
					join_tree "$new" "${place#"$target"}"
					rm -r "$new"
					continue
				fi
				rm "$old"
			fi
			printf '%s\n' "${entry%%/*}$2$path" >>"$work/directories"
		done
		complaints=$(cp -al --remove-destination "$1/." "$target$2/" 2>&1) || give_up_briefly "$complaints"
	)
}

# make_noted_directories does not wait for cp, since a link may lead to a directory that
# the same package has brought just before.
make_noted_directories() {
	sed 's,^[^/]*,.,' "$work/directories" | (cd "$target" && xargs -rd '\n' mkdir -p)
}

# restore_directories gives each the mode and the owner of the first package that shipped
# it, since cp leaves those of the last.
restore_directories() {
	find "$target/" -path "*$inner_work" -prune -o -type d -printf '%m %U:%G /%P\n' >"$work/found"
	grep -vxFf "$work/found" "$work/directories" | while IFS= read -r entry; do
		owner=${entry#* }
		resolve_path "/${entry#*/}"
		chown "${owner%% *}" "$place/"
		chmod "00${entry%% *}" "$place/" # with fewer digits, a directory would keep its set-group-ID bit
	done
}
