package control

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"pkg-order/internal/read/debfile"
	"pkg-order/internal/read/decompress"
	"pkg-order/internal/read/input"
)

// A debFile is a .deb to be read, named relative to the directory given for it.
type debFile struct{ dir, name string }

func hasDebSuffix(name string) bool {
	return strings.HasSuffix(name, ".deb") || strings.HasSuffix(name, ".ddeb") || strings.HasSuffix(name, ".udeb")
}

// IsDebOrDir reports whether path names a directory, or a .deb file by its
// suffix or its contents. It reads nothing from a pipe.
func IsDebOrDir(path string) bool {
	if hasDebSuffix(path) || isDir(path) {
		return true
	}
	if !isRegular(path) {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	return debfile.HasMagic(file)
}

var errNoDebs = errors.New("the directory holds no .deb file; an index or a status file must be named itself")

// findDebs returns the .deb files at or below root. Below it, links to files
// are followed and links to directories are not. The file ._NAME is passed over,
// since macOS keeps the attributes of NAME in it on a USB stick or in an archive.
func findDebs(root string) ([]debFile, error) {
	if !isDir(root) {
		return []debFile{{filepath.Dir(root), filepath.Base(root)}}, nil
	}
	root = filepath.Clean(root)
	var found []debFile
	err := walk(root, func(path string, entry fs.DirEntry) error {
		if !entry.IsDir() && hasDebSuffix(path) && !strings.HasPrefix(entry.Name(), "._") {
			name, _ := filepath.Rel(root, path) // cannot fail below root
			found = append(found, debFile{root, name})
		}
		return nil
	})
	if len(found) == 0 && err == nil {
		return nil, input.FileError(root, errNoDebs)
	}
	return found, err
}

// readDebs reads files in parallel, and returns a package and an error for each.
func (r Reader) readDebs(files []debFile) ([]*Package, []error) {
	const mostReaders = 16
	readers := min(2*runtime.GOMAXPROCS(0), mostReaders) // some wait for the disk
	var group errgroup.Group
	group.SetLimit(decompress.AtOnce(readers))

	packages := make([]*Package, len(files))
	errs := make([]error, len(files))
	var kept atomic.Int64
	var progress sync.Mutex
	done := 0
	for i, file := range files {
		group.Go(func() error {
			packages[i], errs[i] = r.readDeb(file, &kept)
			if r.Progress != nil {
				progress.Lock()
				defer progress.Unlock()
				done++
				r.Progress(done, len(files))
			}
			return nil
		})
	}
	_ = group.Wait() // every error is in errs
	return packages, errs
}

// mostKept bounds the lists of files that one read keeps. Reading them twice would
// double the time for a folder, and keeping all would take a gigabyte for a mirror.
const mostKept = 64 << 20

// readDeb adds to kept the size of the file's lists.
func (r Reader) readDeb(f debFile, kept *atomic.Int64) (*Package, error) {
	archive, text, err := debfile.Read(filepath.Join(f.dir, f.name))
	if err != nil {
		return nil, err
	}
	keptInAll := kept.Add(int64(archive.ListsSize()))
	if keptInAll > mostKept {
		archive.ForgetLists()
	}
	pkg, err := r.parseControl(text, archive, f.dir)
	if err != nil {
		return nil, err
	}
	// What a control file says of these is not about this file.
	pkg.Filename = f.name
	pkg.Size = archive.Size
	pkg.SHA256 = ""
	pkg.Status = Status{}
	pkg.details.deb = archive
	return pkg, nil
}

// parseControl reads a control file that dpkg takes as dpkg does, and any other
// as leniently as an index, so that the refusal has a package to go with.
func (r Reader) parseControl(text []byte, deb *debfile.Archive, dir string) (*Package, error) {
	name := deb.Path + " (control)"
	fields, err := strictFields(text)
	if err != nil {
		deb.Refuse(err)
		r.Logger = nil // it would say the same
		return r.parseOne(text, name, dir)
	}
	pkg, err := r.parseOne(fields.text(false), name, dir)
	if err != nil { // over a field that means something only in an index
		return r.parseOne(fields.text(true), name, dir)
	}
	return pkg, nil
}

// UsesZstd reports whether a member of the package's .deb file is compressed
// with zstd, which an older dpkg cannot read. An index does not tell.
func (p *Package) UsesZstd() bool { return p.FromDeb() && p.details.deb.Zstd }

// Refusal returns why every dpkg would refuse the package's .deb file, as far as
// that shows outside its payload. It is nil for a package from an index.
func (p *Package) Refusal() error {
	if !p.FromDeb() {
		return nil
	}
	return p.details.deb.Refusal
}
