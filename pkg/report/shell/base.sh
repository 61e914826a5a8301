set -euf

# DPKG may hold options too, so it is split into words.
own_dpkg=${DPKG:-}
export DPKG="${DPKG:-dpkg}"
faults=''

# dpkg keeps its lock here. It is not known where a command of the user's does.
admindir=${DPKG_ADMINDIR:-${DPKG_ROOT:+$DPKG_ROOT/var/lib/dpkg}}
[ -n "$own_dpkg" ] || admindir=${admindir:-/var/lib/dpkg}
