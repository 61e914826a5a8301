// Package filelist says what a file of a package is, and reads the lists of files
// in dpkg's database.
package filelist

import (
	"fmt"
	"strings"

	"pkg-order/internal/read/input"
)

// The limits on the files of one package. The largest in Debian 12 has some
// 90,000 paths.
const (
	MaxPathLength = 4095 // as in Linux
	MaxPaths      = 1_000_000
	MaxListSize   = 128 << 20 // of its md5sums, its list in dpkg's database, or all its paths
)

// ErrLargeList is for a list that passes MaxListSize.
var ErrLargeList = input.Limit(fmt.Sprintf("the list of files is larger than the limit of %d MiB", MaxListSize>>20))

// ErrManyPaths is for a package to which Contents files give more than MaxPaths.
var ErrManyPaths = input.PastLimit(MaxPaths, "paths in one package")

const md5Length = 32

// A File is a path that a package ships.
type File struct {
	Path   string // absolute
	MD5    string // of a regular file, in hexadecimal; may be unknown
	Target string // of a symbolic link
	Type   FileType
	// Conffile files stay when their package no longer ships them, as Obsolete.
	Conffile, Obsolete bool
}

// FileType says what is at a path.
type FileType uint8

// The types of file.
const (
	UnknownType FileType = iota
	RegularFile          // also a hard link, a device or a pipe
	Symlink
	Directory
)

// Rooted spells a path as dpkg knows it: with one slash before it and none after
// it. The root itself, which no package owns, becomes "".
func Rooted(name string) string {
	name = strings.TrimSuffix(name, "/")
	rest := name
	for strings.HasPrefix(rest, "/") || strings.HasPrefix(rest, "./") {
		rest = rest[1:]
	}
	switch {
	case rest == "" || rest == ".":
		return ""
	case rest == name:
		return "/" + rest
	}
	return name[len(name)-len(rest)-1:] // with the last slash that was skipped, which saves a copy
}

// ParseMD5Sums reads lines of "MD5  PATH", and reports whether all were such.
func ParseMD5Sums(text string) (files []File, sound bool) {
	files = make([]File, 0, min(strings.Count(text, "\n"), len(text)/md5Length))
	sound = true
	for line := range strings.Lines(text) {
		f, ok := parseMD5Sum(strings.TrimRight(line, "\r\n"))
		if ok {
			files = append(files, f)
		} else {
			sound = false
		}
	}
	return files, sound
}

// parseMD5Sum reads a line as md5sum writes it: the sum, a space, a space or a star, and the path.
func parseMD5Sum(line string) (f File, ok bool) {
	sum, rest, _ := strings.Cut(line, " ")
	if len(sum) != md5Length || len(rest) < 2 || len(rest) > MaxPathLength {
		return File{}, false
	}
	if rest[0] != ' ' && rest[0] != '*' {
		return File{}, false
	}
	return File{Path: Rooted(rest[1:]), MD5: strings.ToLower(sum), Type: RegularFile}, true
}
