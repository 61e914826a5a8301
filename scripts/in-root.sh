#!/bin/sh
# Usage: in-root.sh ROOT DIRECTORY COMMAND...
#
# Runs a command in a copy of ROOT, such as a Debian 13 system, which sees DIRECTORY
# under its own name. The copy is made in DIRECTORY, and removed. It needs root.
set -eu

dir=$(realpath "$2")
copy=$(mktemp -d "$dir/in-root.XXXXXX")
trap 'rm -rf --one-file-system "$copy"' EXIT
trap 'exit 1' HUP INT TERM
cp -a "$1/." "$copy"
mkdir -p "$copy$dir" "$copy/usr/local/bin"
cp "$(command -v busybox)" "$copy/usr/local/bin/wget" # a small root has nothing else that can download
shift 2
# In its own namespaces, no mount or daemon can outlive the command.
# shellcheck disable=SC2016 # the inner shell expands this
unshare --mount --pid --fork sh -ec 'mount --bind "$1" "$0$1"
	mount -t proc proc "$0/proc"
	shift
	exec chroot "$0" "$@"' "$copy" "$dir" "$@"
