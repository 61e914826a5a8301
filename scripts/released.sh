#!/bin/sh
# Usage: released.sh COMMIT
#
# Fails if the Go API, a flag or a JSON key of that release is gone or changed, or if a
# command line that it took is refused.
set -eu

if [ "$(git rev-parse --is-shallow-repository)" = true ] && ! git cat-file -e "$1" 2>/dev/null; then
	echo "NOT CHECKED: this shallow clone lacks $1; run git fetch --unshallow" >&2
	exit 0
fi
apidiff=golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/old"
git archive "$1" | tar -x -C "$work/old"
GOBIN=$work go install "$apidiff"
(cd "$work/old" && go build -o "$work/old.bin" ./cmd/pkg-order && "$work/apidiff" -m -w "$work/old.api" pkg-order)
go build -o "$work/new.bin" ./cmd/pkg-order
go build -o "$work/client" ./internal/test/client

# describe BINARY prints a line for each flag, and for each JSON key with its type.
describe() {
	"$1" --help-all >"$work/help" 2>/dev/null || "$1" --help >"$work/help"
	sed -nE 's/^ +((-[a-z]), )?(--[a-z-]+)( [A-Z])?.*/flag \2\nflag \3\4/p' "$work/help" | sed -E 's/ [A-Z]$/ VALUE/'
	grep -oE -e '--[a-z-]+=(stop|mark|warn|summary|ignore)' "$work/help" | sed 's/^/default /'
	for status in testdata/scenarios/swap-mail-server/status.xz testdata/scenarios/base-12-to-13/status.xz /dev/null; do
		for index in testdata/scenarios/*/Packages.xz; do
			"$1" -q --format=json --allow-removals "$index" "$status" 2>/dev/null || true
		done
	done | jq -r 'paths as $path |
		"key \($path | map(if type == "number" then "[]" else . end) | join(".")) \(getpath($path) | type)"'
}
for version in old new; do
	(cd "$work/old" && describe "$work/$version.bin") | sort -u >"$work/$version.txt"
done
for sign in 'flag --install VALUE' 'default --loops=summary' 'key removed.[].name string' \
	'key skipped.[].reason string' 'key findings.[].cause string'; do
	grep -qxF -e "$sign" "$work/old.txt" || echo "the comparison does not cover: $sign"
done >"$work/faults"
comm -23 "$work/old.txt" "$work/new.txt" | sed 's/^/gone: /' >>"$work/faults"

# apidiff does not follow an alias into another package, and so reports a type that
# has moved there as changed, with the same text on both sides. The compiler
# judges those: a program that uses all of the old API must build against the new.
"$work/apidiff" -m -incompatible "$work/old.api" pkg-order >"$work/changes" 2>"$work/log" ||
	cat "$work/log" >>"$work/faults"
sed -E 's#pkg-order/(pkg/job|internal/read/[a-z]+)\.##g; /: changed from (.*) to \1$/d' "$work/changes" >>"$work/faults"
(cd "$work/old" && "$work/client") >"$work/client.go"
go build "$work/client.go" >>"$work/faults" 2>&1 || true

go test ./internal/test/earlier -count=1 -run=TestStillTaken -old="$work/old.bin" -new="$work/new.bin" \
	>"$work/log" 2>&1 || cat "$work/log" >>"$work/faults"

cat "$work/faults"
[ ! -s "$work/faults" ]
echo "the API, the command lines, and $(wc -l <"$work/old.txt") flags and JSON keys of $1 are kept"
