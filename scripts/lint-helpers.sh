#!/bin/sh
# Usage: lint-helpers.sh
#
# Runs shellcheck on the helpers of the printed scripts. They share their variables, so
# they are checked together, after a stand-in for the part that pkg-order writes.
set -eu

cd "$(dirname "$0")/../pkg/report/shell"
{
	echo 'set -euf'
	echo 'export newline=1 places=1 suffixes=1 native=1 steps=1 table=1'
	for program in *.awk; do
		echo "export ${program%.awk}_awk=1"
	done
	printf '. ./%s\n' *.sh
} | shellcheck --shell=sh --external-sources --check-sourced -
