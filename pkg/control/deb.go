package control

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"
	"pault.ag/go/debian/deb"
)

const arMagic = "!<arch>\n"

// A debFile is a .deb to be read, named relative to the directory given for it.
type debFile struct{ dir, name string }

func hasDebSuffix(name string) bool {
	return strings.HasSuffix(name, ".deb") || strings.HasSuffix(name, ".ddeb") || strings.HasSuffix(name, ".udeb")
}

// IsDebOrDir reports whether path names a directory, or a .deb file by its
// suffix or its contents. It reads nothing from a pipe.
func IsDebOrDir(path string) bool {
	info, err := os.Stat(path)
	if hasDebSuffix(path) || err == nil && info.IsDir() {
		return true
	}
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	_, err = deb.LoadAr(file)
	return err == nil
}

// findDebs returns the .deb files at or below root. Below it, links to files
// are followed and links to directories are not.
func findDebs(root string) ([]debFile, error) {
	if info, err := os.Stat(root); err != nil || !info.IsDir() {
		return []debFile{{filepath.Dir(root), filepath.Base(root)}}, nil
	}
	var found []debFile
	var errs []error
	root = filepath.Clean(root)
	// The trailing slash makes WalkDir follow a root that is a link.
	_ = filepath.WalkDir(root+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			errs = append(errs, fileError(path, err))
		} else if !entry.IsDir() && hasDebSuffix(path) {
			name, _ := filepath.Rel(root, path) // cannot fail below root
			found = append(found, debFile{root, name})
		}
		return nil
	})
	if len(found) == 0 && len(errs) == 0 {
		return nil, fileError(root, errors.New("the directory holds no .deb file; an index or a status file must be named itself"))
	}
	return found, joinErrors(errs)
}

// readDebs reads files in parallel, and returns a package and an error for each.
func (r Reader) readDebs(files []debFile) ([]*Package, []error) {
	packages, errs := make([]*Package, len(files)), make([]error, len(files))
	var progress sync.Mutex
	done := 0
	var group errgroup.Group
	group.SetLimit(min(2*runtime.GOMAXPROCS(0), 16)) // some wait for the disk
	for i, file := range files {
		group.Go(func() error {
			packages[i], errs[i] = r.readDeb(file)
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

func (r Reader) readDeb(f debFile) (*Package, error) {
	name := filepath.Join(f.dir, f.name)
	info, err := os.Stat(name)
	if err != nil {
		return nil, fileError(name, err)
	}
	if !info.Mode().IsRegular() {
		return nil, fileError(name, errors.New("a .deb must be a regular file"))
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, fileError(name, err)
	}
	defer file.Close()
	found := &debDetails{}
	text, err := controlFile(file, info.Size(), found)
	if err != nil {
		return nil, &SyntaxError{File: name, Err: err}
	}
	pkg, err := r.parseOne(text, name+" (control)", f.dir)
	if err != nil {
		return nil, err
	}
	pkg.Filename, pkg.Size, pkg.SHA256, pkg.Status = f.name, info.Size(), "", Status{}
	pkg.details.isDeb, pkg.details.deb = true, found
	return pkg, nil
}

// controlFile returns the control file of a .deb. Of the data member it reads
// only the header, which shows whether the file is whole.
func controlFile(file io.ReaderAt, size int64, found *debDetails) ([]byte, error) {
	errNoDeb := errors.New("this is not a .deb file; fetch or copy it again")
	archive, err := deb.LoadAr(file)
	if err != nil {
		return nil, errNoDeb
	}
	errCut := errors.New("the .deb file is cut off; fetch or copy it again")
	var text []byte
	for first := true; ; first = false {
		member, err := archive.Next()
		if err == io.EOF {
			return nil, errCut
		}
		if err != nil || member.Size < 0 {
			return nil, errors.New("the .deb file is damaged; fetch or copy it again")
		}
		if _, offset, _ := member.Data.Outer(); offset+member.Size > size {
			return nil, errCut
		}
		found.zstd = found.zstd || strings.HasSuffix(member.Name, ".tar.zst")
		switch {
		case first && member.Name != "debian-binary":
			return nil, errNoDeb
		case strings.HasPrefix(member.Name, "control.tar"):
			if text, err = extractControl(member.Data); err != nil {
				return nil, fmt.Errorf("cannot read its member %q: %w", member.Name, err)
			}
		case strings.HasPrefix(member.Name, "data.tar") && text == nil:
			return nil, errors.New("the .deb file has no control member")
		case strings.HasPrefix(member.Name, "data.tar"):
			return text, nil
		}
	}
}

func extractControl(member io.Reader) ([]byte, error) {
	plain, err := decompress(member)
	if err != nil {
		return nil, err
	}
	defer plain.Close()
	limited := io.LimitReader(plain, maxFileSize)
	archive := tar.NewReader(limited)
	for {
		header, err := archive.Next()
		if err == io.EOF {
			return nil, errors.New("it has no control file")
		}
		if err != nil {
			return nil, err
		}
		if path.Clean(header.Name) != "control" {
			continue
		}
		if header.Size > maxStanzaSize {
			return nil, fmt.Errorf("the control file is larger than the limit of %d MiB", maxStanzaSize>>20)
		}
		text, err := io.ReadAll(archive)
		if err == nil {
			_, err = io.Copy(io.Discard, limited) // the checksum comes at the end
		}
		return text, err
	}
}
