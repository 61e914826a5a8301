// Package files works out what dpkg will make of the files in a change: which
// .deb files it refuses, who ships the same path, and who is left with no files.
//
// A [Survey] is made once, of all that a change has in play. Marks only take new
// packages away, so it can then answer for any state of that change.
package files

import (
	"context"
	"iter"
	"maps"
	"slices"
	"strings"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

type id = universe.ID

const none = universe.None

// A Survey knows who ships what. The zero value knows of no files.
type Survey struct {
	// Blind is set if new packages ship files, and those of installed ones are unknown.
	Blind bool
	// Unlisted holds the new packages of an index that the Contents files lack.
	Unlisted []id
	// Unread says why a payload that dpkg may well read could not be decompressed.
	Unread map[id]error

	u         *universe.Universe
	manifests map[id]*control.Manifest // of new packages
	refusals  map[id]error
	host      *host

	places   map[string]*place        // of all that new packages ship, by merged path
	contests map[id][]*place          // those in which a package may be in another's way
	homeless map[id]string            // a directory that a payload uses, and dpkg will not make
	diverted map[id]control.Diversion // one that leads to a path of a new package
	vanishing
}

// A claim is a package's file.
type claim struct {
	owner id
	*control.File
}

// A place is a path with the claims to it, those of directories last.
type place struct {
	claims []claim
	isFile bool // to some new package
	listed bool // by some installed package
}

// New surveys the packages that are in play. It reads nothing unless a new one
// comes from a .deb file, or the options name Contents files.
func New(ctx context.Context, c *change.Change) (*Survey, error) {
	s := &Survey{u: c.Universe(), manifests: make(map[id]*control.Manifest), refusals: make(map[id]error), Unread: make(map[id]error)}
	options := c.Options().Files
	if err := s.readNew(ctx, c.Having(change.Incoming), options); err != nil || !s.hasFiles() {
		return s, err
	}
	var err error
	if s.host == nil {
		if s.host, err = readHost(s.u); err != nil {
			return nil, err
		}
	}
	s.Blind = s.host.blind
	if err := s.index(c); err != nil {
		return nil, err
	}
	// md5sums may be stale, and shows no links. Where much hangs on it, look.
	if unsure := s.unsure(c); len(unsure) > 0 {
		options.ReadPayloads = true
		if err := s.readDebs(ctx, unsure, options); err != nil {
			return nil, err
		}
		err = s.index(c)
	}
	return s, err
}

func (s *Survey) hasFiles() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(s.manifests)), func(m *control.Manifest) bool { return len(m.Files) > 0 })
}

func (s *Survey) shippers() []id { return slices.Sorted(maps.Keys(s.manifests)) }

// merged returns the name under which a path is the same file whether or not it
// begins with /usr, on a system where /bin, /sbin and /lib* lead there.
func merged(path string) string {
	if rest, found := strings.CutPrefix(path, "/usr/"); found {
		if top, _, below := strings.Cut(rest, "/"); below && slices.Contains(mergedDirectories, top) {
			return path[len("/usr"):]
		}
	}
	return path
}

var mergedDirectories = []string{"lib", "bin", "sbin", "lib32", "lib64", "libo32", "libx32"}

func parent(path string) string { return path[:max(0, strings.LastIndexByte(path, '/'))] }

func (s *Survey) index(c *change.Change) error {
	size := 0
	for _, m := range s.manifests {
		size += len(m.Files)
	}
	s.places, s.contests, s.homeless = make(map[string]*place, size+size/4), make(map[id][]*place), make(map[id]string)
	for _, p := range s.shippers() {
		s.addNew(p)
	}
	for old := range s.u.FirstNew() {
		if err := s.addInstalled(c, old); err != nil {
			return err
		}
	}
	var contested []string
	for path, at := range s.places {
		if len(at.claims) > 1 && slices.ContainsFunc(at.claims, isFile) {
			contested = append(contested, path)
		}
	}
	slices.Sort(contested)
	for _, path := range contested {
		at := s.places[path]
		files := slices.DeleteFunc(slices.Clone(at.claims), isDirectory)
		at.claims = append(files, slices.DeleteFunc(at.claims, isFile)...)
		for _, claim := range at.claims {
			if known := s.contests[claim.owner]; len(known) == 0 || known[len(known)-1] != at {
				s.contests[claim.owner] = append(known, at)
			}
		}
	}
	s.findDiverted()
	s.findAllShared(c)
	return nil
}

func isDirectory(c claim) bool { return c.Type == control.Directory }
func isFile(c claim) bool      { return !isDirectory(c) }

// claim adds a new package's claim, unless it has made it already.
func (s *Survey) claim(p id, f *control.File) bool {
	at := s.places[merged(f.Path)]
	if at == nil {
		at = &place{}
		s.places[merged(f.Path)] = at
	}
	for i := len(at.claims) - 1; i >= 0 && at.claims[i].owner == p; i-- {
		if at.claims[i].Path == f.Path {
			return false
		}
	}
	at.claims, at.isFile = append(at.claims, claim{p, f}), at.isFile || f.Type != control.Directory
	return true
}

// addNew also claims the directories that a package's paths imply.
func (s *Survey) addNew(p id) {
	m, last := s.manifests[p], ""
	for i := range m.Files {
		s.claim(p, &m.Files[i])
		directory := parent(m.Files[i].Path)
		if directory == last {
			continue
		}
		for last = directory; directory != "" && s.claim(p, &control.File{Path: directory, Type: control.Directory}); directory = parent(directory) {
			if m.FromPayload && directory == last && s.homeless[p] == "" {
				s.homeless[p] = directory
			}
		}
	}
}

// addInstalled adds an installed package's claims to what others now ship.
func (s *Survey) addInstalled(c *change.Change, old id) error {
	upgrade := c.Partner(old)
	for path := range s.host.paths(old) {
		at := s.places[merged(path)]
		if at == nil {
			continue
		}
		at.listed = true
		if !at.isFile && s.host.directories[path] || !slices.ContainsFunc(at.claims, func(c claim) bool { return c.owner != upgrade && s.u.IsNew(c.owner) }) {
			continue
		}
		f, err := s.host.file(old, path)
		if err != nil {
			return err
		}
		at.claims = append(at.claims, claim{old, &f})
		// A conffile stays with a package that no longer ships it.
		if m := s.manifests[upgrade]; f.Conffile && m != nil && !slices.Contains(m.RemovedOnUpgrade, path) &&
			!slices.ContainsFunc(at.claims, func(c claim) bool { return c.owner == upgrade }) {
			at.claims = append(at.claims, claim{upgrade, &control.File{Path: path, Type: control.RegularFile, Conffile: true, Obsolete: true}})
		}
	}
	return nil
}

// paths yields all that a package has, as far as that is known.
func (s *Survey) paths(p id) iter.Seq[string] {
	if !s.u.IsNew(p) {
		return s.host.paths(p)
	}
	return func(yield func(string) bool) {
		for _, f := range s.manifests[p].Files {
			if !yield(f.Path) {
				return
			}
		}
	}
}

// unsure returns the new packages whose payloads have not been read, though they
// seem to fail, or may leave a package without files.
func (s *Survey) unsure(c *change.Change) (unsure []id) {
	for _, p := range s.shippers() {
		if s.manifests[p].FromPayload || !s.u.Package(p).FromDeb() {
			continue
		}
		_, diverted := s.diverted[p]
		sure := !diverted && !s.mayLoseAll(p)
		for overlap := range s.overlaps(p, c.InPlay) {
			other := overlap.Partner(p)
			if overlap.Kind.Fails() && c.Present(other) || overlap.Kind == Replaced && s.mayLoseAll(other) {
				sure = false
				break
			}
		}
		if !sure {
			unsure = append(unsure, p)
		}
	}
	return unsure
}
