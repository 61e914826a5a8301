# Finding the .deb files

# look_in DEFAULT-DIRECTORY sets $directory, which never begins with a dash.
look_in() {
	directory=${DEB_DIR:-$1} debs='' missing=0 most_missing=5
	case $directory in /*) ;; *) directory=./$directory ;; esac
	[ -d "$directory" ] || most_missing=1
}

# find_deb PACKAGE SUM SIZE NAME... sets $deb to the first sound file, or to nothing if
# the package is unpacked already. A name is tried in $directory, whole and without its
# directories, unless it is a file: address. $debs gets a line "PACKAGE ABSOLUTE-PATH".
find_deb() {
	package=$1 sum=$2 size=$3 deb='' trouble=''
	shift 3
	case $newline${unpacked:-}$newline in *"$newline$package$newline"*) return 0 ;; esac
	for name; do
		case $name in
		file:/*) try_deb "${root%/}${name#file:}" || try_deb "${name#file:}" ;;
		*/*) try_deb "$directory/$name" || try_deb "$directory/${name##*/}" ;;
		*) try_deb "$directory/$name" ;;
		esac && return
	done
	if [ -n "$trouble" ]; then
		fault "$trouble"
	elif [ $((missing += 1)) -le "$most_missing" ]; then
		fault "$1 is not in ${directory#./}$([ -d "$directory" ] || echo ', which does not exist'); set DEB_DIR to where it is"
	fi
}

count_missing() {
	[ "$missing" -le "$most_missing" ] || fault "in all, $missing files are missing"
}

try_deb() {
	deb=$1
	[ -f "$deb" ] || return
	is_sound "$deb" "$sum" "$size" || { trouble=${trouble:-"$deb $flaw; fetch or copy it again"} && return 1; }
	case $deb in /*) path=$deb ;; *) path=$PWD/${deb#./} ;; esac
	case $path in
	*"$newline"*) say "the file of $package has a line break in its path, so no hook or check of conffiles sees it" ;;
	*) debs="$debs$package $path$newline" ;;
	esac
}
