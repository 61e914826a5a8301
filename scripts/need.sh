#!/bin/sh
# Usage: need.sh PACKAGE...
#
# Installs the Debian packages that are missing, if it runs as root. Otherwise it
# names them and fails.
set -eu

missing=
for package; do
	[ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" != 0 ]; then
	echo "This needs more packages. Run: sudo apt-get install$missing" >&2
	exit 1
fi
apt-get -qq update || true # one broken source need not stop the rest
# shellcheck disable=SC2086 # one word for each package
DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends $missing
