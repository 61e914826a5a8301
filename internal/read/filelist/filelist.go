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
	switch skipped := len(name) - len(rest); {
	case rest == "" || rest == ".":
		return ""
	case skipped > 0:
		return name[skipped-1:]
	}
	return "/" + rest
}

// ParseMD5Sums reads lines of "MD5  PATH", and reports whether all were such.
func ParseMD5Sums(text string) (files []File, sound bool) {
	files, sound = make([]File, 0, min(strings.Count(text, "\n"), len(text)/md5Length)), true
	for line := range strings.Lines(text) {
		sum, name, _ := strings.Cut(strings.TrimRight(line, "\r\n"), " ")
		if len(sum) != md5Length || len(name) < 2 || name[0] != ' ' && name[0] != '*' || len(name) > MaxPathLength {
			sound = false
		} else {
			files = append(files, File{Path: Rooted(name[1:]), MD5: strings.ToLower(sum), Type: RegularFile})
		}
	}
	return files, sound
}
