package files

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/pkg/control"
)

// vanishing is about the packages that have no path of their own, as others have them all.
// After each unpacking dpkg drops those, unless a configured package wants them.
type vanishing struct {
	allShared []id               // in order
	holders   map[string][]claim // of each of their paths
	wants     map[id][]want      // that each of them meets
}

// A want is a Pre-Depends, Depends or Recommends that a package with no path of its own meets.
type want struct {
	user       id
	kind       control.Kind
	candidates []id
}

// shared reports whether a package other than p may have a path.
func (s *Survey) shared(p id, path string) bool {
	return s.host.directories[path] || slices.ContainsFunc(s.claimsAt(path), func(c claim) bool {
		return c.Path == path && s.name(c.owner) != s.name(p)
	})
}

// hasOnlyPaths reports whether a package has paths, and all of them pass a test.
func (s *Survey) hasOnlyPaths(p id, passes func(path string) bool) bool {
	hasPaths := false
	for path := range s.paths(p) {
		if !passes(path) {
			return false
		}
		hasPaths = true
	}
	return hasPaths
}

func (s *Survey) hasNoOwnPath(p id) bool {
	_, found := slices.BinarySearch(s.allShared, p)
	return found
}

// mayLoseAll reports whether a package would have no path of its own if others proved to ship
// its links and empty directories, which no md5sums shows.
func (s *Survey) mayLoseAll(p id) bool {
	if s.u.IsNew(p) {
		return s.hasNoOwnPath(p)
	}
	return s.hasOnlyPaths(p, func(path string) bool {
		if s.shared(p, path) {
			return true
		}
		f, _ := s.host.file(p, path) // read already, for the overlap
		return f.Type != control.RegularFile
	})
}

func (s *Survey) findAllShared(c *change.Change) {
	s.vanishing = vanishing{holders: make(map[string][]claim), wants: make(map[id][]want)}
	for p := range s.u.Len() {
		// Contents files may not show all of a package's paths.
		arePathsKnown := !s.u.IsNew(p) || s.manifests[p] != nil && s.u.Package(p).FromDeb()
		isShared := func(path string) bool { return s.shared(p, path) }
		if arePathsKnown && s.hasOnlyPaths(p, isShared) {
			s.allShared = append(s.allShared, p)
		}
	}
	if len(s.allShared) > 0 {
		s.findHolders()
		s.findWants(c)
	}
}

func (s *Survey) findHolders() {
	for _, p := range s.allShared {
		for path := range s.paths(p) {
			if _, known := s.holders[path]; !known {
				s.holders[path] = slices.DeleteFunc(s.newClaimsTo(path), func(c claim) bool { return c.Obsolete })
			}
		}
	}
	for old := range s.u.FirstNew() {
		for path := range s.host.paths(old) {
			if known, wanted := s.holders[path]; wanted {
				s.holders[path] = append(known, claim{owner: old})
			}
		}
	}
}

func (s *Survey) findWants(c *change.Change) {
	for user := range s.u.Len() {
		if !c.InPlay(user) {
			continue
		}
		for _, kind := range []control.Kind{control.PreDepends, control.Depends, control.Recommends} {
			for text := range s.u.Package(user).Relations(kind) {
				s.addWant(want{user: user, kind: kind, candidates: slices.Collect(s.u.Lookup(user, kind, text))})
			}
		}
	}
}

func (s *Survey) addWant(w want) {
	for _, p := range w.candidates {
		if p != w.user && s.hasNoOwnPath(p) {
			s.wants[p] = append(s.wants[p], w)
		}
	}
}

// WithoutOwnPath returns the packages that share all their paths. Only these can have a Taker.
func (s *Survey) WithoutOwnPath() []id { return s.allShared }

// Taker returns a new package whose unpacking leaves p with no path of its own in
// the end state, or None.
func (s *Survey) Taker(c *change.Change, p id) id {
	taker := none
	for path := range s.paths(p) {
		at := slices.IndexFunc(s.holders[path], func(holder claim) bool {
			return c.Present(holder.owner) && s.takes(holder, path, p)
		})
		if at < 0 {
			return none
		}
		holder := s.holders[path][at]
		if s.u.IsNew(holder.owner) && (taker == none || isFile(holder)) {
			taker = holder.owner
		}
	}
	if taker != none {
		return taker
	}
	// It has only directories, so the unpacking of any other package will do.
	for other := s.u.FirstNew(); other < s.u.Len(); other++ {
		if c.In(other) && s.name(other) != s.name(p) {
			return other
		}
	}
	return none
}

// takes reports whether a holder of one of p's paths can do without p for it.
func (s *Survey) takes(holder claim, path string, p id) bool {
	switch {
	case s.name(holder.owner) == s.name(p):
		return false
	case !s.u.IsNew(holder.owner): // dpkg overlooks a diversion by a third package
		return s.host.diverters[path] != s.name(p)
	case s.host.diverts(path, holder.owner, p):
		return false
	case s.leadsToDirectory(holder) || s.host.directories[path]:
		return true
	}
	return s.u.ReplacesByName(holder.owner, p) && !s.conflict(holder.owner, p)
}

// Dependent returns a package of the end state that has no other than p to meet
// a dependency or a recommendation, or None. It prefers one that stays as it is,
// since only such a one is sure to keep dpkg from dropping p.
func (s *Survey) Dependent(c *change.Change, p id) id {
	isOtherInEndState := func(q id) bool { return q != p && c.In(q) }
	found := none
	for _, w := range s.wants[p] {
		if !c.In(w.user) || slices.ContainsFunc(w.candidates, isOtherInEndState) {
			continue
		}
		if !c.Active(w.user) {
			return w.user
		}
		if w.kind != control.Recommends {
			found = w.user
		}
	}
	return found
}
