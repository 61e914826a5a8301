package filelist

import (
	"errors"
	"io/fs"
	"iter"
	"os"
	"path"
	"path/filepath"
	"strings"

	"pkg-order/internal/read/input"
)

// A Database is dpkg's record of installed files: the info directory and the
// diversions beside a status file. It reads them only when asked. The zero value
// has no files.
type Database struct {
	dir    string
	locate func(path string) string
}

// An Owner is an installed package, as far as the names of its lists go.
type Owner struct {
	Name string
	Arch string // only if it is "Multi-Arch: same"
}

// A Diversion makes dpkg put a file elsewhere, unless the package By ships it.
type Diversion struct {
	From, To string
	By       string // empty if the administrator has made it
}

// Find returns the database in dir, and whether there is one. locate says where a
// path really is.
func Find(dir string, locate func(path string) string) (Database, bool) {
	d := Database{dir, locate}
	if _, err := os.Stat(d.beside("info/format")); err == nil {
		return d, true
	}
	lists, _ := fs.Glob(os.DirFS(d.beside("info")), "*.list")
	return d, len(lists) > 0
}

func (d *Database) beside(name string) string { return d.locate(filepath.Join(d.dir, name)) }

// read returns nothing for a file that is absent.
func (d *Database) read(name string) (string, error) {
	if d.dir == "" {
		return "", nil
	}
	name = d.beside(name)
	info, err := os.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", nil
	case err != nil:
		return "", input.FileError(name, err)
	case !info.Mode().IsRegular():
		return "", input.FileError(name, input.ErrNotRegular)
	case info.Size() > MaxListSize:
		return "", input.FileError(name, ErrLargeList)
	}
	file, err := os.Open(name)
	if err != nil {
		return "", input.FileError(name, err)
	}
	defer file.Close()
	text, err := input.ReadString(file, info.Size())
	if err != nil {
		return "", input.FileError(name, err)
	}
	return text, nil
}

// info reads one of a package's files in the info directory. Before dpkg knew of
// several architectures, none of them had one in its name.
func (d *Database) info(p Owner, suffix string) (text string, err error) {
	if strings.Contains(p.Name+p.Arch, "/") {
		return "", nil
	}
	if p.Arch != "" {
		text, err = d.read("info/" + p.Name + ":" + p.Arch + suffix)
	}
	if text == "" && err == nil {
		return d.read("info/" + p.Name + suffix)
	}
	return text, err
}

// Paths yields the files, links and directories of an installed package, each
// directory before what it holds. As in dpkg, one without a list has none.
func (d *Database) Paths(p Owner) (iter.Seq[string], error) {
	text, err := d.info(p, ".list")
	return func(yield func(string) bool) {
		for line := range strings.Lines(text) {
			if name := Rooted(strings.TrimRight(line, "\r\n")); name != "" && !yield(name) {
				return
			}
		}
	}, err
}

// Files returns, by path, what is known of an installed package's files. It takes
// more reading than [Database.Paths]. Where dpkg's records leave the type of a
// path open, the disk decides, if the status file is in its usual place below a root.
func (d *Database) Files(p Owner, conffilesField string) (map[string]File, error) {
	paths, listErr := d.Paths(p)
	sums, sumsErr := d.info(p, ".md5sums")
	if err := errors.Join(listErr, sumsErr); err != nil {
		return nil, err
	}
	files := make(map[string]File)
	for name := range paths {
		if files[name] = (File{Path: name}); len(path.Dir(name)) > 1 {
			files[path.Dir(name)] = File{Path: path.Dir(name), Type: Directory}
		}
	}
	regular, _ := ParseMD5Sums(sums)
	for _, f := range append(regular, parseConffilesField(conffilesField)...) {
		if _, listed := files[f.Path]; listed { // another package may have taken it over
			files[f.Path] = f
		}
	}
	for name, f := range files {
		if f.Type == UnknownType {
			files[name] = d.onDisk(name)
		}
	}
	return files, nil
}

func (d *Database) onDisk(name string) File {
	f := File{Path: name}
	admin, _ := filepath.Abs(d.dir)
	if !strings.HasSuffix(filepath.ToSlash(admin), "/var/lib/dpkg") || path.Clean(name) != name {
		return f
	}
	place := filepath.Join(d.beside("../../.."+path.Dir(name)), path.Base(name))
	switch info, err := os.Lstat(place); {
	case err != nil:
	case info.IsDir():
		f.Type = Directory
	case info.Mode()&fs.ModeSymlink != 0:
		if f.Target, err = os.Readlink(place); err == nil {
			f.Type = Symlink
		}
	default:
		f.Type = RegularFile
	}
	return f
}

// parseConffilesField reads lines of "PATH MD5 [obsolete] [remove-on-upgrade]".
func parseConffilesField(text string) (files []File) {
	for line := range strings.Lines(text) {
		line, obsolete := strings.CutSuffix(strings.TrimSuffix(strings.TrimSpace(line), " remove-on-upgrade"), " obsolete")
		if space := strings.LastIndexByte(line, ' '); space > 0 {
			f := File{Path: Rooted(line[:space]), Type: RegularFile, Conffile: true, Obsolete: obsolete}
			if sum := line[space+1:]; len(sum) == md5Length { // or else "newconffile"
				f.MD5 = sum
			}
			files = append(files, f)
		}
	}
	return files
}

// Diversions returns those that dpkg-divert has recorded.
func (d *Database) Diversions() (diversions []Diversion, err error) {
	text, err := d.read("diversions")
	if text == "" {
		return nil, err
	}
	lines := strings.Split(strings.TrimRight(strings.ReplaceAll(text, "\r\n", "\n"), "\n"), "\n")
	for at := 0; at < len(lines); at += 3 {
		if len(lines) < at+3 || !strings.HasPrefix(lines[at], "/") || !strings.HasPrefix(lines[at+1], "/") {
			return nil, &input.SyntaxError{File: d.beside("diversions"), Line: at + 1, Err: errors.New("expected three lines for a diversion: two paths and a package")}
		}
		diversions = append(diversions, Diversion{From: Rooted(lines[at]), To: Rooted(lines[at+1]), By: strings.TrimPrefix(lines[at+2], ":")})
	}
	return diversions, nil
}
