# Finding the .deb files

# check_files DEFAULT-DIRECTORY runs find_files, which has a line for each package. The
# sums are checked all at once, and only if one is wrong, again file by file.
check_files() {
	directory=${DEB_DIR:-$1}
	case $directory in /*) ;; *) directory=./$directory ;; esac # or it might begin with a dash
	most_missing=5
	[ -d "$directory" ] || most_missing=1

	earlier_faults=${faults:-}
	for manner in together singly; do
		faults=$earlier_faults
		debs=''     # lines "PACKAGE ABSOLUTE-PATH"
		promises='' # lines "SUMS PATH"
		missing=0
		find_files
		! all_have_their_sums "$promises" || break
	done
	[ "$missing" -le "$most_missing" ] || fault "in all, $missing files are missing"
}

# find_deb PACKAGE SUMS SIZE NAME... sets $deb to the first sound file, or to nothing if
# the package is unpacked already. A name is tried in $directory, whole and without its
# directories, unless it is a file: address.
find_deb() {
	package=$1
	sums=$2
	size=$3
	shift 3
	deb=''
	trouble=''
	! has_line "${unpacked:-}" "$package" || return 0
	for name; do
		case $name in
		file:/*) try_deb "${root%/}${name#file:}" || try_deb "${name#file:}" ;;
		*/*) try_deb "$directory/$name" || try_deb "$directory/${name##*/}" ;;
		*) try_deb "$directory/$name" ;;
		esac && return 0
	done
	if [ -n "$trouble" ]; then
		fault "$trouble"
	else
		note_missing "$1"
	fi
}

note_missing() {
	missing=$((missing + 1))
	[ "$missing" -le "$most_missing" ] || return 0
	advice="set DEB_DIR to where it is, or get it with --format=fetch and the options of this plan"
	if [ -d "$directory" ]; then
		fault "$1 is not in ${directory#./}; $advice"
	else
		fault "$1 is not in ${directory#./}, which does not exist; $advice"
	fi
}

try_deb() {
	deb=$1
	[ -f "$deb" ] || return
	case $deb in
	/*) path=$deb ;;
	*) path=$PWD/${deb#./} ;;
	esac
	case $path in
	*"$newline"*)
		check_deb || return
		say "the file of $package has a line break in its path, so no hook or check of conffiles sees it"
		return
		;;
	esac
	if [ "$manner" = together ] && [ "${sums%%:*}" = sha256 ]; then
		promises=$promises$sums\ $path$newline
	else
		check_deb || return
	fi
	debs=$debs$package\ $path$newline
}

check_deb() {
	is_sound "$deb" "$sums" "$size" && return 0
	trouble=${trouble:-"$deb $flaw; fetch or copy it again"}
	return 1
}

# all_have_their_sums LINES takes one process for each kind of sum, all at the same time.
all_have_their_sums() {
	checkers=''
	for algorithm in sha256 sha512 sha1 md5; do
		case $1 in *"$algorithm:"*) ;; *) continue ;; esac
		printf %s "$1" | sed -n "s/^[^ ]*$algorithm:\([^, ]*\)[^ ]* /\1  /p" |
			"${algorithm}sum" --check --strict --status 2>/dev/null &
		checkers="$checkers $!"
	done
	verdict=0
	for checker in $checkers; do
		wait "$checker" || verdict=1
	done
	return "$verdict"
}

# list_files prints the lines that tell an awk program where each package's file is.
list_files() {
	printf %s "${debs:-}" | sed 's/^/file /'
}
