package files

import (
	"iter"
	"slices"
	"strings"
)

// merged returns the name under which a path is the same file whether or not it
// begins with /usr, on a system where /bin, /sbin and /lib* lead there.
func merged(path string) string {
	rest, inUsr := strings.CutPrefix(path, "/usr/")
	if !inUsr {
		return path
	}
	top, _, isBelowTop := strings.Cut(rest, "/")
	if isBelowTop && slices.Contains(mergedDirectories, top) {
		return strings.TrimPrefix(path, "/usr")
	}
	return path
}

var mergedDirectories = []string{"lib", "bin", "sbin", "lib32", "lib64", "libo32", "libx32"}

// parent returns "" for a path in the root, which no package owns.
func parent(path string) string { return path[:max(0, strings.LastIndexByte(path, '/'))] }

// ancestors yields the directories above a path, the nearest first, without the root.
func ancestors(path string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for directory := parent(path); directory != ""; directory = parent(directory) {
			if !yield(directory) {
				return
			}
		}
	}
}
