#!/bin/sh
# Fails if a line of Go, shell or awk is wider than 120 columns, with a tab as four.
set -eu

find cmd internal pkg scripts -type f \( -name '*.go' -o -name '*.sh' -o -name '*.awk' \) -exec awk '
	{ gsub(/\t/, "    ") }
	length($0) > 120 {
		print FILENAME ":" FNR ": the line is wider than 120 columns"
		failed = 1
	}
	END { exit failed }' {} +
