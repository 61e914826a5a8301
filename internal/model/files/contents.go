package files

import (
	"hash/maphash"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"pkg-order/internal/read/contents"
	"pkg-order/internal/read/filelist"
	"pkg-order/internal/read/input"
	"pkg-order/pkg/control"
)

// sieveFrom is the number of packages from which it pays to read Contents twice.
const sieveFrom = 2000

// needsSieve reports whether the paths of some packages are too many to keep, and
// can be read again. A pipe cannot.
func needsSieve(indexed []id, files []string) bool {
	return len(indexed) >= sieveFrom && len(files) > 0 && !slices.ContainsFunc(files, func(name string) bool {
		info, err := os.Stat(name)
		return err != nil || !info.Mode().IsRegular()
	})
}

// readContents gives the packages of an index their manifests. With a sieve, these
// have only the paths that another package may have too, and the first.
func (s *Survey) readContents(files []string, indexed []id, sieved bool) error {
	mayBeShared := func(string) bool { return true }
	if sieved {
		sieve := s.newSieve()
		if err := s.eachListed(files, indexed, func(_ id, path string) error { sieve.addFile(path); return nil }); err != nil {
			return err
		}
		sieve.close()
		mayBeShared = sieve.mayBeShared
	}
	return s.eachListed(files, indexed, func(p id, path string) error {
		switch m := s.manifests[p]; {
		case m == nil:
			s.manifests[p] = &control.Manifest{Files: []control.File{{Path: path}}}
		case len(m.Files) == filelist.MaxPaths:
			return input.PastLimit(filelist.MaxPaths, "paths in one package")
		case mayBeShared(path):
			m.Files = append(m.Files, control.File{Path: path})
		}
		return nil
	})
}

// eachListed takes the architecture from a file's name, as in "Contents-arm64.gz".
// Any file speaks for "all", and one whose name shows no architecture for the
// native one.
func (s *Survey) eachListed(files []string, indexed []id, visit func(p id, path string) error) error {
	for _, file := range files {
		_, named, _ := strings.Cut(filepath.Base(file), "Contents-")
		named, _, _ = strings.Cut(strings.TrimPrefix(named, "udeb-"), ".")
		arch, byName := control.Arch(named).On(s.u.Native), make(map[string][]id)
		for _, p := range indexed {
			if pkg := s.u.Package(p); pkg.Architecture == control.ArchAll || pkg.Architecture.On(s.u.Native) == arch {
				byName[pkg.Name] = append(byName[pkg.Name], p)
			}
		}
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
	if directory := parent(path); directory != v.lastDirectory {
		for v.lastDirectory = directory; directory != ""; directory = parent(directory) {
			v.directories[v.hash(directory)] = true
		}
	}
}

func (v *sieve) close() {
	slices.Sort(v.files)
	for i, hash := range v.files {
		if v.directories[hash] || i > 0 && v.files[i-1] == hash {
			v.contested[hash] = true
		}
	}
	v.files, v.directories, v.lastDirectory = nil, nil, ""
}

// mayBeShared reports whether another package may have a path, or a file in place
// of one of its directories.
func (v *sieve) mayBeShared(path string) bool {
	if directory := parent(path); directory != v.lastDirectory {
		for v.lastDirectory, v.lastContested = directory, false; directory != "" && !v.lastContested; directory = parent(directory) {
			v.lastContested = v.contested[v.hash(directory)]
		}
	}
	return v.lastContested || v.contested[v.hash(path)]
}
