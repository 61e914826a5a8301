package universe

import (
	"iter"
	"slices"

	"pkg-order/pkg/control"
)

// Presence is how far a package is part of a Set.
type Presence uint8

// The presences.
const (
	Absent Presence = iota
	// OnDisk packages clash and are hit by Conflicts, but meet no dependency.
	OnDisk
	Configured
)

// A Set is some of the packages. It counts who matches and who has each
// relation, so that no question about it takes a scan.
type Set struct {
	u                *Universe
	presence         []Presence
	matching, owning []tally // by relation
}

// A tally counts packages. It also sums their numbers by exclusive or, so while it
// has just one, sum is that package.
type tally struct {
	count int32
	sum   ID
}

func (t *tally) add(p ID, by int32) {
	t.count += by
	t.sum ^= p
}

// among narrows down a list that has all the packages of the tally. room saves an allocation.
func (t tally) among(all []ID, room *[1]ID) []ID {
	if t.count > 1 {
		return all
	}
	room[0] = t.sum
	return room[:t.count]
}

// NewSet returns an empty Set.
func (u *Universe) NewSet() Set {
	return Set{u, make([]Presence, u.Len()), make([]tally, u.Rels()), make([]tally, u.Rels())}
}

// Clone returns a copy that changes on its own.
func (s *Set) Clone() Set {
	return Set{s.u, slices.Clone(s.presence), slices.Clone(s.matching), slices.Clone(s.owning)}
}

// Put changes the presence of a package.
func (s *Set) Put(p ID, presence Presence) {
	s.count(p, -1)
	s.presence[p] = presence
	s.count(p, +1)
}

func (s *Set) count(p ID, by int32) {
	if s.presence[p] == Absent {
		return
	}
	configured := s.presence[p] == Configured
	for _, r := range s.u.MatchedBy(p) {
		if configured || s.u.Kind(r) == control.Conflicts {
			s.matching[r].add(p, by)
		}
	}
	owned := s.u.Clashes(p)
	if configured {
		owned = s.u.span(p, control.PreDepends, control.Breaks)
	}
	for _, r := range owned {
		s.owning[r].add(p, by)
	}
}

// Matches returns how many packages of the set match a relation.
func (s *Set) Matches(r Rel) int { return int(s.matching[r].count) }

// Holders returns how many packages of the set have a relation.
func (s *Set) Holders(r Rel) int { return int(s.owning[r].count) }

// A Clash is two packages that cannot both be installed.
type Clash struct {
	Owner, Target ID
	// Rel is the owner's Conflicts or Breaks. It is NoRel for two namesakes.
	Rel Rel
}

// Other returns the party that is not p.
func (c Clash) Other(p ID) ID {
	if p == c.Owner {
		return c.Target
	}
	return c.Owner
}

// IsBreaks reports whether a clash comes from a Breaks field.
func (u *Universe) IsBreaks(c Clash) bool { return c.Rel != NoRel && u.Kind(c.Rel) == control.Breaks }

// Displaces reports whether a clash lets p take the other party's place without
// the user's leave: it is a Conflicts, and p Replaces the other.
func (u *Universe) Displaces(p ID, c Clash) bool {
	return c.Rel != NoRel && !u.IsBreaks(c) && u.IsNew(p) && u.Replaces(p, c.Other(p))
}

// Clashes yields the clashes of a package, which need not be in the set, with
// those that are, whichever side declares them. The set may change meanwhile.
func (s *Set) Clashes(p ID) iter.Seq[Clash] {
	return func(yield func(Clash) bool) { s.eachClash(p, yield) }
}

func (s *Set) eachClash(p ID, yield func(Clash) bool) {
	u := s.u
	var room [1]ID
	for _, r := range u.Clashes(p) {
		for _, target := range s.matching[r].among(u.Candidates(r), &room) {
			hit := s.presence[target] == Configured || s.presence[target] == OnDisk && u.Kind(r) == control.Conflicts
			if hit && !u.Exempt(p, r, target) && !yield(Clash{p, target, r}) {
				return
			}
		}
	}
	for _, r := range u.MatchedBy(p) {
		if s.owning[r].count == 0 || !u.IsClash(r) {
			continue
		}
		for _, owner := range s.owning[r].among(u.Owners(r), &room) {
			if s.presence[owner] != Absent && !u.Exempt(owner, r, p) && !yield(Clash{owner, p, r}) {
				return
			}
		}
	}
	for other := range u.Namesakes(p) {
		if s.presence[other] != Absent && !u.Coinstallable(p, other) && !yield(Clash{p, other, NoRel}) {
			return
		}
	}
}
