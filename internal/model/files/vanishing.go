package files

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/pkg/control"
)

// vanishing is about the packages that have no path to themselves. After each
// unpacking dpkg drops those, unless a configured package wants them.
type vanishing struct {
	allShared []id               // in order
	holders   map[string][]claim // of each of their paths
	wants     map[id][]want
}

// A want is a Pre-Depends, Depends or Recommends that a package with no path of its own meets.
type want struct {
	user       id
	kind       control.Kind
	candidates []id
}

// shared reports whether a package other than p may have a path.
func (s *Survey) shared(p id, path string) bool {
	if s.host.directories[path] {
		return true
	}
	at := s.places[merged(path)]
	return at != nil && slices.ContainsFunc(at.claims, func(c claim) bool {
		return c.Path == path && s.u.Package(c.owner).Name != s.u.Package(p).Name
	})
}

// hasNoOwnPath reports whether a package has paths, each of which is shared or excused.
func (s *Survey) hasNoOwnPath(p id, excused func(path string) bool) (allShared bool) {
	for path := range s.paths(p) {
		if allShared = s.shared(p, path) || excused != nil && excused(path); !allShared {
			break
		}
	}
	return allShared
}

// mayLoseAll reports whether a package would have no path of its own if others proved to ship
// its links and empty directories, which no md5sums shows.
func (s *Survey) mayLoseAll(p id) bool {
	if s.u.IsNew(p) {
		_, allShared := slices.BinarySearch(s.allShared, p)
		return allShared
	}
	return s.hasNoOwnPath(p, func(path string) bool {
		f, _ := s.host.file(p, path) // read already, for the overlap
		return f.Type != control.RegularFile
	})
}

func (s *Survey) findAllShared(c *change.Change) {
	s.vanishing = vanishing{holders: make(map[string][]claim), wants: make(map[id][]want)}
	for p := range s.u.Len() {
		if (!s.u.IsNew(p) || s.manifests[p] != nil && s.u.Package(p).FromDeb()) && s.hasNoOwnPath(p, nil) {
			s.allShared = append(s.allShared, p)
			for path := range s.paths(p) {
				s.holders[path] = nil
			}
		}
	}
	if len(s.allShared) > 0 {
		s.findHolders()
		s.findWants(c)
	}
}

func (s *Survey) findHolders() {
	for path := range s.holders {
		if at := s.places[merged(path)]; at != nil {
			s.holders[path] = slices.DeleteFunc(slices.Clone(at.claims), func(c claim) bool { return c.Path != path || !s.u.IsNew(c.owner) || c.Obsolete })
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
		for kind := control.PreDepends; kind <= control.Recommends && c.InPlay(user); kind++ {
			for text := range s.u.Package(user).Relations(kind) {
				w := want{user, kind, slices.Collect(s.u.Lookup(user, kind, text))}
				for _, p := range w.candidates {
					if _, allShared := slices.BinarySearch(s.allShared, p); allShared && p != user {
						s.wants[p] = append(s.wants[p], w)
					}
				}
			}
		}
	}
}

// WithoutOwnPath returns the packages that share all their paths. Only these can have a Taker.
func (s *Survey) WithoutOwnPath() []id { return s.allShared }

// Taker returns a new package whose unpacking leaves p with no path to itself in
// the end state, or None.
func (s *Survey) Taker(c *change.Change, p id) id {
	taker := none
	for path := range s.paths(p) {
		at := slices.IndexFunc(s.holders[path], func(holder claim) bool { return c.Present(holder.owner) && s.takes(holder, path, p) })
		if at < 0 {
			return none
		}
		if holder := s.holders[path][at]; s.u.IsNew(holder.owner) && (taker == none || isFile(holder)) {
			taker = holder.owner
		}
	}
	for next := s.u.FirstNew(); taker == none && next < s.u.Len(); next++ { // it has only directories, so any will do
		if next != p && c.In(next) && s.u.Package(next).Name != s.u.Package(p).Name {
			taker = next
		}
	}
	return taker
}

// takes reports whether a holder of one of p's paths can do without p for it.
func (s *Survey) takes(holder claim, path string, p id) bool {
	switch name := s.u.Package(p).Name; {
	case s.u.Package(holder.owner).Name == name:
		return false
	case !s.u.IsNew(holder.owner): // dpkg overlooks a diversion by a third package
		return s.host.diverters[path] != name
	case s.host.diverts(path, holder.owner, p):
		return false
	}
	return s.leadsToDirectory(holder) || s.host.directories[path] ||
		s.u.ReplacesByName(holder.owner, p) && !s.conflict(holder.owner, p)
}

// Dependent returns a package of the end state that has no other than p to meet
// a dependency or a recommendation, or None. It prefers one that stays as it is,
// since only such a one is sure to keep dpkg from dropping p.
func (s *Survey) Dependent(c *change.Change, p id) id {
	found := none
	for _, w := range s.wants[p] {
		switch {
		case !c.In(w.user) || slices.ContainsFunc(w.candidates, func(q id) bool { return q != p && c.In(q) }):
		case !c.Active(w.user):
			return w.user
		case w.kind != control.Recommends:
			found = w.user
		}
	}
	return found
}
