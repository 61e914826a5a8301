#!/bin/sh
# Usage: mirror.sh [debian|debian-security]
#
# Prints the address at which this machine's apt finds one of Debian's archives.
set -eu

# shellcheck disable=SC2016 # apt expands this
apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' 'Component: main' |
	grep -m1 "/${1:-debian}/\$"
