package filelist

import (
	"errors"
	"io/fs"
	"iter"
	"os"
	"path"
	"path/filepath"
	"slices"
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
			name := Rooted(strings.TrimRight(line, "\r\n"))
			if name != "" && !yield(name) {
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
		files[name] = File{Path: name}
		if parent := path.Dir(name); parent != "/" {
			files[parent] = File{Path: parent, Type: Directory}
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

// onDisk looks at a path below the root that the database belongs to.
func (d *Database) onDisk(name string) File {
	unknown := File{Path: name}
	admin, _ := filepath.Abs(d.dir)
	hasRoot := strings.HasSuffix(filepath.ToSlash(admin), "/var/lib/dpkg")
	if !hasRoot || path.Clean(name) != name {
		return unknown
	}
	// Links are followed on the way to the file, but not in its own name.
	const toRoot = "../../.."
	place := filepath.Join(d.beside(toRoot+path.Dir(name)), path.Base(name))
	info, err := os.Lstat(place)
	switch {
	case err != nil:
		return unknown
	case info.IsDir():
		return File{Path: name, Type: Directory}
	case info.Mode()&fs.ModeSymlink == 0:
		return File{Path: name, Type: RegularFile}
	}
	target, err := os.Readlink(place)
	if err != nil {
		return unknown
	}
	return File{Path: name, Type: Symlink, Target: target}
}

// parseConffilesField reads lines of "PATH MD5 [obsolete] [remove-on-upgrade]".
func parseConffilesField(text string) (files []File) {
	for line := range strings.Lines(text) {
		line = strings.TrimSuffix(strings.TrimSpace(line), " remove-on-upgrade")
		line, obsolete := strings.CutSuffix(line, " obsolete")
		space := strings.LastIndexByte(line, ' ')
		if space <= 0 {
			continue
		}
		f := File{Path: Rooted(line[:space]), Type: RegularFile, Conffile: true, Obsolete: obsolete}
		if sum := line[space+1:]; len(sum) == md5Length { // or else "newconffile"
			f.MD5 = sum
		}
		files = append(files, f)
	}
	return files
}

// Diversions returns those that dpkg-divert has recorded.
func (d *Database) Diversions() (diversions []Diversion, err error) {
	text, err := d.read("diversions")
	if text == "" {
		return nil, err
	}
	text = strings.TrimRight(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	const linesEach = 3
	for lines := range slices.Chunk(strings.Split(text, "\n"), linesEach) {
		if len(lines) < linesEach || !path.IsAbs(lines[0]) || !path.IsAbs(lines[1]) {
			return nil, &input.SyntaxError{
				File: d.beside("diversions"),
				Line: linesEach*len(diversions) + 1,
				Err:  errors.New("expected three lines for a diversion: two paths and a package"),
			}
		}
		by := strings.TrimPrefix(lines[2], ":") // a lone colon stands for the administrator
		diversions = append(diversions, Diversion{From: Rooted(lines[0]), To: Rooted(lines[1]), By: by})
	}
	return diversions, nil
}
