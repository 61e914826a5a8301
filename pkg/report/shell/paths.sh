# Paths in the new system

# resolve_path PATH sets $place to where a path of the new system is on this machine. It
# follows links as a chroot would, since an absolute one would lead to this machine's own files.
resolve_path() {
	place=$target
	rest=$1/
	links=0
	while [ -n "$rest" ]; do
		part=${rest%%/*}
		rest=${rest#*/}
		if [ -z "$part" ] || [ "$part" = . ]; then
			continue
		elif [ "$part" = .. ]; then
			[ "$place" = "$target" ] || place=${place%/*}
		elif [ -L "$place/$part" ]; then
			links=$((links + 1))
			[ "$links" -le 40 ] || give_up "the links of $1 run in a circle in $target"
			rest=$(readlink "$place/$part")/$rest
			case $rest in /*) place=$target ;; esac
		else
			place=$place/$part
		fi
	done
}

# is_free PATH sets $place, and fails if a package has put something there. Otherwise
# it makes the directory for a file of the script's own.
is_free() {
	resolve_path "${1%/*}"
	place=$place/${1##*/}
	! exists "$place" || return
	mkdir -p "${place%/*}" || exit 1
}

# make_directories PATH...
make_directories() {
	for path; do
		resolve_path "$path"
		mkdir -p "$place"
	done
}

# exists FILE is true of a link that leads nowhere too.
exists() {
	[ -L "$1" ] || [ -e "$1" ]
}

# is_directory FILE is false of a link.
is_directory() {
	[ -d "$1" ] && [ ! -L "$1" ]
}
