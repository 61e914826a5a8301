# Calling dpkg

# find_dpkg works out how to call dpkg. The command and both kinds of options have one word a line.
# shellcheck disable=SC2086 # DPKG and DPKG_OPTIONS are split into words
find_dpkg() {
	for sbin in /usr/sbin /sbin; do
		case :$PATH: in *:$sbin:*) ;; *) export PATH="$PATH:$sbin" ;; esac
	done
	dpkg_path=$PATH
	dpkg_command=$(printf '%s\n' ${DPKG:-"$(command -v dpkg || echo dpkg)"})
	dpkg_options=$(printf '%s\n' ${DPKG_OPTIONS:-})
	apt_options=''

	root=${DPKG_ROOT:-}
	admindir=${DPKG_ADMINDIR:-${DPKG_ROOT:+$DPKG_ROOT/var/lib/dpkg}}
	case ${dpkg_command%%"$newline"*} in
	dpkg | */dpkg) find_root ${DPKG:-} ${DPKG_OPTIONS:-} ;;
	esac
}

# find_root WORD... sets $root and $admindir to where dpkg keeps the packages and its
# database. A DPKG of the user's may take the lock itself, so it leaves $admindir alone.
find_root() {
	root=${root:-/}
	database_folder=${admindir:-/var/lib/dpkg}
	previous=''
	for word; do
		case $previous in --root | --instdir | --admindir) word=$previous=$word ;; esac
		case $word in --root=* | --instdir=*) root=${word#*=} ;; esac
		case $word in
		--root=*) database_folder=$root/var/lib/dpkg ;;
		--admindir=*) database_folder=${word#*=} ;;
		esac
		previous=$word
	done
	[ -n "${DPKG:-}" ] || admindir=$database_folder
}

# dpkg_is_elsewhere reports whether dpkg may work on another system than this one.
dpkg_is_elsewhere() {
	[ -n "${DPKG:-}" ] || [ "$root" != / ] || [ "$admindir" != /var/lib/dpkg ]
}

# call_dpkg closes the lock's descriptor, or a daemon that dpkg starts would keep it.
# shellcheck disable=SC2086 # one word a line
call_dpkg() {
	(
		IFS=$newline
		PATH=$dpkg_path exec $dpkg_command $apt_options $dpkg_options "$@" 9>&-
	)
}

# fits reports whether one command can take these arguments, with room to spare. Linux
# allows any command 128 KiB, which is enough for 30 paths of the greatest length.
fits() {
	[ $# -le 30 ] || env true "$(printf '%4096s' '')" "$@" 2>/dev/null
}

# in_parts OPTIONS ARGUMENTS... calls dpkg as often as it takes, and leaves it
# the terminal for its questions.
# shellcheck disable=SC2016,SC2086 # the inner shell expands these; one word for each option
in_parts() {
	options=$(printf '%s\n' "PATH=$dpkg_path" "$dpkg_command" "$apt_options" "$dpkg_options" --abort-after=0 $1)
	shift
	{ printf '%s\0' "$@" | (IFS=$newline && xargs -0 sh -c 'env "$@" <&3 || exit 255' sh $options); } 3<&0 9>&-
}

# take_lock holds dpkg's frontend lock until the script ends.
take_lock() {
	[ -n "$admindir" ] && [ -z "${DPKG_FRONTEND_LOCKED:-}" ] && perl -MFcntl -e 1 2>/dev/null || return 0
	lock=$admindir/lock-frontend
	(umask 037 && : >>"$lock") 2>/dev/null || fault "$lock cannot be opened; are you root?"
	stop_on_faults
	exec 9>>"$lock"
	case $(lock_descriptor_9) in
	taken) export DPKG_FRONTEND_LOCKED=1 ;;
	busy) fault "another program holds $lock; wait until it has ended" ;;
	esac
	stop_on_faults
}

# lock_descriptor_9 prints "taken", "busy", or nothing where there are no such locks. The lock
# belongs to the descriptor, and so outlives perl: 37 is F_OFD_SETLK. 11 and 13 are EAGAIN and EACCES.
lock_descriptor_9() {
	perl -MFcntl -e '
		open my $file, ">>&=", 9 or exit;
		my $whole_file = pack "s x62", F_WRLCK;
		if (fcntl($file, 37, $whole_file)) { print "taken" }
		elsif ($! == 11 || $! == 13) { print "busy" }'
}
