package files

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/pkg/control"
)

// index works out, from the manifests and the host, who claims each path.
func (s *Survey) index(c *change.Change) error {
	files := 0
	for _, m := range s.manifests {
		files += len(m.Files)
	}
	s.places = make(map[string]*place, files+files/4) // with room for their directories
	s.homeless = make(map[id]string)
	for _, p := range s.shippers() {
		s.addNew(p)
	}
	for old := range s.u.FirstNew() {
		if err := s.addInstalled(old, c.Partner(old)); err != nil {
			return err
		}
	}
	s.findContests()
	s.findDiverted()
	s.findAllShared(c)
	return nil
}

// addNew claims a package's paths, and the directories that they imply.
func (s *Survey) addNew(p id) {
	m := s.manifests[p]
	lastDirectory := ""
	for i := range m.Files {
		f := &m.Files[i]
		s.addClaim(p, f)
		if parent(f.Path) == lastDirectory {
			continue
		}
		lastDirectory = parent(f.Path)
		for directory := range ancestors(f.Path) {
			if s.hasClaimed(p, directory) {
				break
			}
			s.addClaim(p, &control.File{Path: directory, Type: control.Directory})
			// dpkg makes no directory that a payload does not list.
			if m.FromPayload && s.homeless[p] == "" {
				s.homeless[p] = directory
			}
		}
	}
}

// hasClaimed is for the package that is being added, whose claims are the last of each place.
func (s *Survey) hasClaimed(p id, path string) bool {
	for _, c := range slices.Backward(s.claimsAt(path)) {
		if c.owner != p {
			break
		}
		if c.Path == path {
			return true
		}
	}
	return false
}

// addClaim adds a new package's claim, unless it has made it already.
func (s *Survey) addClaim(p id, f *control.File) {
	at := s.places[merged(f.Path)]
	if at == nil {
		at = &place{}
		s.places[merged(f.Path)] = at
	} else if s.hasClaimed(p, f.Path) {
		return
	}
	at.claims = append(at.claims, claim{p, f})
	if f.Type != control.Directory {
		at.isFile = true
	}
}

// addInstalled adds an installed package's claims to what new packages ship, other than
// its own upgrade, which may be None.
func (s *Survey) addInstalled(old, upgrade id) error {
	isRival := func(c claim) bool { return c.owner != upgrade && s.u.IsNew(c.owner) }
	for path := range s.host.paths(old) {
		at := s.places[merged(path)]
		if at == nil {
			continue
		}
		at.listed = true
		isDirectoryToAll := !at.isFile && s.host.directories[path]
		if isDirectoryToAll || !slices.ContainsFunc(at.claims, isRival) {
			continue
		}
		f, err := s.host.file(old, path)
		if err != nil {
			return err
		}
		at.claims = append(at.claims, claim{old, &f})
		if f.Conffile && s.keepsAsObsolete(upgrade, at, path) {
			obsolete := control.File{Path: path, Type: control.RegularFile, Conffile: true, Obsolete: true}
			at.claims = append(at.claims, claim{upgrade, &obsolete})
		}
	}
	return nil
}

// keepsAsObsolete reports whether an old conffile stays with an upgrade that no longer ships it.
func (s *Survey) keepsAsObsolete(upgrade id, at *place, path string) bool {
	m := s.manifests[upgrade]
	if m == nil || slices.Contains(m.RemovedOnUpgrade, path) {
		return false
	}
	return !slices.ContainsFunc(at.claims, func(c claim) bool { return c.owner == upgrade })
}

// findContests gives each package, in the order of paths, its places that have several
// claims, not all of them to a directory.
func (s *Survey) findContests() {
	var contested []string
	for path, at := range s.places {
		if len(at.claims) > 1 && slices.ContainsFunc(at.claims, isFile) {
			contested = append(contested, path)
		}
	}
	slices.Sort(contested)

	s.contests = make(map[id][]*place)
	for _, path := range contested {
		at := s.places[path]
		files := slices.DeleteFunc(slices.Clone(at.claims), isDirectory)
		directories := slices.DeleteFunc(at.claims, isFile)
		at.claims = append(files, directories...)
		for _, c := range at.claims {
			known := s.contests[c.owner]
			if len(known) == 0 || known[len(known)-1] != at {
				s.contests[c.owner] = append(known, at)
			}
		}
	}
}
