package files

import (
	"hash/maphash"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"pkg-order/internal/read/contents"
	"pkg-order/internal/read/filelist"
	"pkg-order/pkg/control"
)

// sieveFrom is the number of packages from which it pays to read Contents twice.
const sieveFrom = 2000

// needsSieve reports whether the paths of some packages are too many to keep, and
// can be read again. A pipe cannot.
func needsSieve(indexed []id, files []string) bool {
	if len(indexed) < sieveFrom || len(files) == 0 {
		return false
	}
	for _, name := range files {
		info, err := os.Stat(name)
		if err != nil || !info.Mode().IsRegular() {
			return false
		}
	}
	return true
}

// readContents gives the packages of an index their manifests. With a sieve, these
// have only the paths that another package may have too, and the first.
func (s *Survey) readContents(files []string, indexed []id, sieved bool) error {
	mayBeShared := func(string) bool { return true }
	if sieved {
		sieve, err := s.fillSieve(files, indexed)
		if err != nil {
			return err
		}
		mayBeShared = sieve.mayBeShared
	}
	return s.eachListed(files, indexed, func(p id, path string) error {
		m := s.manifests[p]
		switch {
		case m == nil:
			s.manifests[p] = &control.Manifest{Files: []control.File{{Path: path}}}
		case len(m.Files) == filelist.MaxPaths:
			return filelist.ErrManyPaths
		case mayBeShared(path):
			m.Files = append(m.Files, control.File{Path: path})
		}
		return nil
	})
}

// fillSieve reads the Contents files for the first time.
func (s *Survey) fillSieve(files []string, indexed []id) (*sieve, error) {
	v := s.newSieve()
	err := s.eachListed(files, indexed, func(_ id, path string) error {
		v.addFile(path)
		return nil
	})
	if err != nil {
		return nil, err
	}
	v.close()
	return v, nil
}

// eachListed visits each path that the Contents files give for a package of an index.
func (s *Survey) eachListed(files []string, indexed []id, visit func(p id, path string) error) error {
	for _, file := range files {
		byName := s.coveredBy(file, indexed)
		err := contents.Each(file, func(path, name []byte) error {
			for _, p := range byName[string(name)] {
				if err := visit(p, filelist.Rooted(string(path))); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// coveredBy returns, by name, the packages that a Contents file speaks for: those of "all",
// and of the architecture in its name, as in "Contents-arm64.gz", or else the native one.
func (s *Survey) coveredBy(file string, indexed []id) map[string][]id {
	_, named, _ := strings.Cut(filepath.Base(file), "Contents-")
	named, _, _ = strings.Cut(strings.TrimPrefix(named, "udeb-"), ".")
	arch := control.Arch(named).On(s.u.Native)
	byName := make(map[string][]id)
	for _, p := range indexed {
		pkg := s.u.Package(p)
		if pkg.Architecture == control.ArchAll || pkg.Architecture.On(s.u.Native) == arch {
			byName[pkg.Name] = append(byName[pkg.Name], p)
		}
	}
	return byName
}

// A sieve finds the paths that more than one package may have, at eight bytes a
// path. Two paths with one hash are only kept in vain.
type sieve struct {
	seed        maphash.Seed
	files       []uint64
	directories map[uint64]bool
	contested   map[uint64]bool // two files, or a file and a directory

	lastDirectory string // Contents is sorted, so most paths are in it
	lastContested bool   // it, or one above it
}

// newSieve begins with the installed packages and the .deb files.
func (s *Survey) newSieve() *sieve {
	v := &sieve{seed: maphash.MakeSeed(), directories: make(map[uint64]bool), contested: make(map[uint64]bool)}
	for old := range s.u.FirstNew() {
		for path := range s.host.paths(old) {
			if !s.host.directories[path] {
				v.addFile(path)
			}
		}
	}
	for _, diversion := range s.host.diversions {
		v.addFile(diversion.From)
		v.addFile(diversion.To)
	}
	for _, m := range s.manifests {
		for _, f := range m.Files {
			if f.Type == control.Directory {
				v.directories[v.hash(f.Path)] = true
			} else {
				v.addFile(f.Path)
			}
		}
	}
	return v
}

func (v *sieve) hash(path string) uint64 { return maphash.String(v.seed, merged(path)) }

func (v *sieve) addFile(path string) {
	v.files = append(v.files, v.hash(path))
	if parent(path) == v.lastDirectory {
		return
	}
	v.lastDirectory = parent(path)
	for directory := range ancestors(path) {
		v.directories[v.hash(directory)] = true
	}
}

// close finds the contested paths, once all have been added.
func (v *sieve) close() {
	slices.Sort(v.files)
	for i, hash := range v.files {
		isRepeated := i > 0 && v.files[i-1] == hash
		if isRepeated || v.directories[hash] {
			v.contested[hash] = true
		}
	}
	v.files = nil
	v.directories = nil
	v.lastDirectory = ""
}

// mayBeShared reports whether another package may have a path, or a file in place
// of one of its directories.
func (v *sieve) mayBeShared(path string) bool {
	if parent(path) != v.lastDirectory {
		v.lastDirectory = parent(path)
		v.lastContested = v.isBelowContested(path)
	}
	return v.lastContested || v.contested[v.hash(path)]
}

func (v *sieve) isBelowContested(path string) bool {
	for directory := range ancestors(path) {
		if v.contested[v.hash(directory)] {
			return true
		}
	}
	return false
}
