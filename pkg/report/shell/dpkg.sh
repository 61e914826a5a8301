# Calling dpkg

# find_dpkg works out how to call dpkg. It sets $root and $admindir to where dpkg
# keeps the packages and its database. Each is empty if a DPKG of the user's hides it.
# shellcheck disable=SC2086 # DPKG and DPKG_OPTIONS are split into words
find_dpkg() {
	for sbin in /usr/sbin /sbin; do
		case :$PATH: in *:$sbin:*) ;; *) export PATH="$PATH:$sbin" ;; esac
	done
	# These three have one word a line.
	dpkg_command=$(printf '%s\n' ${DPKG:-"$(command -v dpkg || echo dpkg)"}) apt_options='' dpkg_options=$(printf '%s\n' ${DPKG_OPTIONS:-})
	dpkg_path=$PATH root=${DPKG_ROOT:-} admindir=${DPKG_ADMINDIR:-${DPKG_ROOT:+$DPKG_ROOT/var/lib/dpkg}} previous=''
	case ${dpkg_command%%"$newline"*} in dpkg | */dpkg) set -- ${DPKG:-} ${DPKG_OPTIONS:-} && root=${root:-/} ;; esac
	[ -n "${DPKG:-}" ] || admindir=${admindir:-/var/lib/dpkg}
	for word; do
		case $previous in --root | --instdir | --admindir) word=$previous=$word ;; esac
		case $word in --root=* | --instdir=*) root=${word#*=} ;; esac
		[ -n "${DPKG:-}" ] || case $word in --root=*) admindir=$root/var/lib/dpkg ;; --admindir=*) admindir=${word#*=} ;; esac
		previous=$word
	done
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

# fits reports whether one command can take these arguments, with room to spare.
fits() {
	env true "$(printf '%4096s' '')" "$@" 2>/dev/null
}

# in_parts OPTIONS ARGUMENTS... calls dpkg as often as it takes, and leaves it
# the terminal for its questions.
# shellcheck disable=SC2016,SC2086 # the inner shell expands these; one word for each option
in_parts() {
	options=$(printf '%s\n' "PATH=$dpkg_path" "$dpkg_command" "$apt_options" "$dpkg_options" --abort-after=0 $1)
	shift
	{ printf '%s\0' "$@" | (IFS=$newline && xargs -0 sh -c 'env "$@" <&3 || exit 255' sh $options); } 3<&0 9>&-
}

# take_lock holds dpkg's frontend lock until the script ends. The lock belongs to
# descriptor 9 (37 is F_OFD_SETLK), and so outlives perl.
take_lock() {
	[ -n "$admindir" ] && [ -z "${DPKG_FRONTEND_LOCKED:-}" ] && perl -MFcntl -e 1 2>/dev/null || return 0
	if (umask 037 && : >>"$admindir/lock-frontend") 2>/dev/null; then
		exec 9>>"$admindir/lock-frontend"
		perl -MFcntl -e 'open my $file, ">>&=", 9 or exit 2; my $range = pack "s x62", F_WRLCK;
			exit(fcntl($file, 37, $range) ? 0 : $! == 11 || $! == 13 ? 75 : 2)' && export DPKG_FRONTEND_LOCKED=1 ||
			[ $? != 75 ] || fault "another program holds $admindir/lock-frontend; wait until it has ended"
	else
		fault "$admindir/lock-frontend cannot be opened; are you root?"
	fi
	stop_on_faults
}
