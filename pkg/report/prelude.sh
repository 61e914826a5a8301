set -euf

# DPKG may hold options too, so it is split into words.
export DPKG="${DPKG:-dpkg}"
faults=0

fault() {
	printf '%s\n' "pkg-order: $1" | tr -d '\000-\011\013-\037\177' >&2
	faults=$((faults + 1))
}

# find_deb SUBDIRECTORY FILENAME NAME-IN-APT'S-CACHE SHA256 [SIZE] sets $deb.
find_deb() {
	for deb in "$directory/$1$2" "$directory/$2" "$directory/${2##*/}" "$directory/$3"; do
		[ -f "$deb" ] || continue
		if [ ! -r "$deb" ]; then
			fault "$deb cannot be read"
		elif [ -n "$4" ] && [ "$(sha256sum <"$deb")" != "$4  -" ]; then
			fault "$deb has the wrong SHA256; fetch or copy it again"
		elif [ -n "${5:-}" ] && [ "$(wc -c <"$deb")" != "$5" ]; then
			fault "$deb has another size than when the plan was made; copy it again"
		fi
		return
	done
	fault "${2:-$3} is not in $directory; set DEB_DIR to where it is"
}

# look_in DEFAULT-DIRECTORY sets $directory, which never begins with a dash.
look_in() {
	directory=${DEB_DIR:-$1}
	case $directory in /*) ;; *) directory=./$directory ;; esac
}

need_architecture() {
	if known=$($DPKG --print-foreign-architectures </dev/null) && ! printf '%s\n' "$known" | grep -qxF -e "$1"; then
		fault "dpkg does not know the architecture $1; run: dpkg --add-architecture $1"
	fi
}

stop_on_faults() {
	if [ "$faults" -gt 0 ]; then
		echo "pkg-order: nothing was changed" >&2
		exit 1
	fi
}

# fits reports whether one command can take these arguments, with room to spare.
fits() {
	env true "$(printf '%4096s' '')" "$@" 2>/dev/null
}

# in_parts OPTIONS ARGUMENTS... calls dpkg as often as it takes, and leaves it
# the terminal for its questions.
in_parts() {
	options=$1
	shift
	# shellcheck disable=SC2016 # the inner shell expands these
	{ printf '%s\0' "$@" | xargs -0 sh -fc '$DPKG $0 "$@" <&3 || exit 255' "$options"; } 3<&0
}

dpkg_unpack() {
	if fits "$@"; then $DPKG --auto-deconfigure --unpack "$@"; else in_parts '--auto-deconfigure --unpack' "$@"; fi
}

dpkg_configure() {
	if fits "$@"; then $DPKG --configure -- "$@"; else $DPKG --configure --pending; fi
}

dpkg_install() {
	if fits "$@"; then
		$DPKG --auto-deconfigure --install "$@"
	else
		dpkg_unpack "$@"
		$DPKG --configure --pending
	fi
}

dpkg_deselect() {
	printf '%s deinstall\n' "$@" | $DPKG --set-selections
}

dpkg_remove() {
	if fits "$@"; then $DPKG --remove -- "$@"; else in_parts '--remove --' "$@"; fi
}
