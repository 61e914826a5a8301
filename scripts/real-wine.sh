#!/bin/sh
# Usage: real-wine.sh PKG-ORDER DIRECTORY
#
# Does what real-upgrade.sh does, on a host that has Wine for amd64 and i386. Dozens
# of its libraries are renamed on both architectures at once. It needs root.
set -eu

# Obsolete i386 libraries stay in the way, although apt does not name them.
PLAN_OPTIONS=--allow-removals "$(dirname "$0")/real-upgrade.sh" "$1" "$2" wine wine64 wine32:i386

installments=$(grep -c -e '^dpkg_install ' -e '^dpkg_configure ' "$2/upgrade.sh")
echo "$installments installments"
[ "$installments" -le 8 ]
