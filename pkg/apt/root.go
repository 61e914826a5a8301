package apt

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sirupsen/logrus"

	"pkg-order/internal/read/input"
	"pkg-order/internal/util/textfile"
	"pkg-order/pkg/control"
)

// maxLinks is how many symbolic links Linux follows in one path.
const maxLinks = 40

// A root is the only way to a system's files. Its methods take paths as that
// system sees them.
type root struct {
	dir string
	log logrus.FieldLogger
	// isPlain is set for a directory of this machine, whose links may lead out of it.
	isPlain bool
}

// name returns what messages call a file.
func (r root) name(file string) string { return filepath.Join(r.dir, path.Join("/", file)) }

// locate follows links as if the root were "/", and returns a path that has none
// below the root, or "" if they run in a circle. [os.Root] will not do: it refuses
// absolute links.
func (r root) locate(file string) string {
	if r.isPlain {
		return r.name(file)
	}
	reached := "/"
	rest := file
	for links := 0; rest != ""; {
		var step string
		step, rest, _ = strings.Cut(rest, "/")
		next := path.Join(reached, step)
		target, err := os.Readlink(r.name(next))
		if err != nil || next == "/" {
			reached = next
			continue
		}
		links++
		if links > maxLinks {
			return ""
		}
		if path.IsAbs(target) {
			reached = "/"
		}
		rest = target + "/" + rest
	}
	return r.name(reached)
}

// locateNamed is locate for what name returns. It leaves any other path as it is.
func (r root) locateNamed(name string) string {
	below, err := filepath.Rel(r.dir, name)
	if err != nil || !filepath.IsLocal(below) {
		return name
	}
	return r.locate(below)
}

// isFile reports whether there is a regular file, or may be one behind a
// directory that is closed to us. Reading it then says so.
func (r root) isFile(file string) bool {
	info, err := os.Stat(r.locate(file))
	return err == nil && info.Mode().IsRegular() || os.IsPermission(err)
}

// mayRead warns of a file or directory that is closed to this user. apt passes
// over such a file, which may be for root alone because it holds a password.
func (r root) mayRead(file string) bool {
	src, err := os.Open(r.locate(file))
	if err == nil {
		src.Close()
	} else if os.IsPermission(err) {
		r.warnf(place{file: r.name(file)}, "this user may not read it, so it is passed over")
	}
	return !os.IsPermission(err)
}

// maxWhole bounds a file that is read whole: a Release file, a signature or a keyring.
const maxWhole = 64 << 20

func (r root) bytes(file string) ([]byte, error) {
	if !r.isFile(file) {
		return nil, fmt.Errorf("%s: %w", r.name(file), os.ErrNotExist)
	}
	if info, err := os.Stat(r.locate(file)); err == nil && info.Size() > maxWhole {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %d MiB", r.name(file), maxWhole>>20)
	}
	data, err := os.ReadFile(r.locate(file))
	if err != nil {
		return nil, input.FileError(r.name(file), err)
	}
	return data, nil
}

// lines reads a text file. As in apt, one that is missing or closed is empty.
func (r root) lines(file string) ([]string, error) {
	if !r.isFile(file) || !r.mayRead(file) {
		return nil, nil
	}
	src, err := os.Open(r.locate(file))
	if err != nil {
		return nil, input.FileError(r.name(file), err)
	}
	defer src.Close()
	lines, err := textfile.ReadLines(src)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.name(file), err)
	}
	return lines, nil
}

var (
	partName   = regexp.MustCompile(`^[\w:.-]*[\w:-]$`)
	backupName = regexp.MustCompile(`^\.|~$|\.(disabled|bak|dpkg-[a-z]+|ucf-[a-z]+|save|orig|distUpgrade)$`)
)

// parts returns the files that apt reads in a directory such as preferences.d,
// in its order. It also returns those that look as if they were meant to count.
func (r root) parts(dir string, extensions ...string) (files, passedOver []string) {
	entries, err := os.ReadDir(r.locate(dir))
	if os.IsPermission(err) {
		r.mayRead(dir)
	}
	for _, entry := range entries {
		name := entry.Name()
		file := path.Join(dir, name)
		switch {
		case backupName.MatchString(name) || !r.isFile(file):
		case partName.MatchString(name) && slices.Contains(extensions, path.Ext(name)):
			files = append(files, file)
		default:
			passedOver = append(passedOver, file)
		}
	}
	return files, passedOver
}

// A place is a line of a file.
type place struct {
	file string
	line int
}

func (p place) String() string { return fmt.Sprintf("%s:%d", p.file, p.line) }

func (p place) errorf(format string, args ...any) error {
	return &control.SyntaxError{File: p.file, Line: p.line, Err: fmt.Errorf(format, args...)}
}

func (r root) warnf(at place, format string, args ...any) {
	r.log.Warn(at.errorf(format, args...).Error())
}
