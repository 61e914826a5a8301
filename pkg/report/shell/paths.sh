# Paths in the new system

# resolve_path PATH sets $place to where a path of the new system is on this machine. It
# follows links as a chroot would, since an absolute one would lead to this machine's own files.
resolve_path() {
	place=$target rest=$1/ links=0
	while [ -n "$rest" ]; do
		part=${rest%%/*} rest=${rest#*/}
		if [ -z "$part" ] || [ "$part" = . ]; then
			continue
		elif [ "$part" = .. ]; then
			[ "$place" = "$target" ] || place=${place%/*}
		elif [ -L "$place/$part" ]; then
			[ $((links += 1)) -le 40 ] || { say "the links of $1 run in a circle in $target" && exit 1; }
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
	[ ! -e "$place" ] && [ ! -L "$place" ] || return
	mkdir -p "${place%/*}" || exit 1
}
