// Package endstate holds the system as it would be at the end of a plan:
// installed, less what is upgraded or removed, plus new.
package endstate

import (
	"maps"
	"slices"

	"pkg-order/internal/universe"
	"pkg-order/pkg/control"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

// Fate is what becomes of a package.
type Fate uint8

// The fates of new packages, and then of installed ones.
const (
	Skipped    Fate = iota // does not count as new
	Marked                 // left out by a pass
	Incoming               // will be installed
	Kept                   // stays, and is configured if it is unfinished
	Abandoned              // stays, but cannot be configured
	Superseded             // gives way to a new version
	Removed
)

// State is the fate of every package of a universe.
type State struct {
	*universe.Universe
	// Skips says why each skipped or abandoned package is so.
	Skips map[id]string

	options   Options
	fates     []Fate
	partner   []id    // the old version of a new package, and the other way round
	support   []int32 // by relation: candidates in the end state
	holders   []int32 // by relation: owners in the end state
	reoffered map[id]bool

	sharesSkips bool
}

// Fate returns what becomes of a package.
func (s *State) Fate(p id) Fate { return s.fates[p] }

// In reports whether a package is configured at the end.
func (s *State) In(p id) bool { return s.fates[p] == Incoming || s.fates[p] == Kept }

// Present reports whether a package is on disk at the end.
func (s *State) Present(p id) bool { return s.In(p) || s.fates[p] == Abandoned }

// InPlay reports whether a package is on disk at any time.
func (s *State) InPlay(p id) bool { return s.fates[p] >= Incoming }

// Active reports whether the plan has to configure a package: it is new, or
// dpkg left it unfinished.
func (s *State) Active(p id) bool {
	return s.fates[p] == Incoming || s.fates[p] == Kept && !s.Package(p).Status.State.Configured()
}

// Offered reports whether the user asks for a package: it is new, or it is
// unfinished and offered again.
func (s *State) Offered(p id) bool { return s.IsNew(p) || s.reoffered[p] }

// Partner returns the installed package that a new one supersedes, or the new
// package that supersedes an installed one, or None.
func (s *State) Partner(p id) id { return s.partner[p] }

// Matched reports whether a package of the end state matches a relation.
func (s *State) Matched(r rel) bool { return s.support[r] > 0 }

// MatchedOnce reports whether a relation has exactly one match in the end state.
func (s *State) MatchedOnce(r rel) bool { return s.support[r] == 1 }

// Holders returns how many packages of the end state have a relation.
func (s *State) Holders(r rel) int { return int(s.holders[r]) }

// Set changes the fate of one package.
func (s *State) Set(p id, fate Fate) {
	s.count(p, -1)
	s.fates[p] = fate
	s.count(p, +1)
}

// count adds a package to the counters, or takes it off. An abandoned package
// still clashes and is hit by Conflicts, but meets no dependency.
func (s *State) count(p id, change int32) {
	if !s.Present(p) {
		return
	}
	for _, r := range s.MatchedBy(p) {
		if s.In(p) || s.Kind(r) == control.Conflicts {
			s.support[r] += change
		}
	}
	for _, r := range s.Clashes(p) {
		s.holders[r] += change
	}
	if s.In(p) {
		for _, r := range s.Wants(p) {
			s.holders[r] += change
		}
	}
}

// Mark leaves an active package out. That brings back its old version, if any.
func (s *State) Mark(p id) {
	if !s.IsNew(p) {
		s.Set(p, Abandoned)
		return
	}
	s.Set(p, Marked)
	if old := s.partner[p]; old != universe.None {
		s.Keep(old)
	}
}

// NoteAbandoned records why an installed package is abandoned. Clones share Skips until
// one of them needs to add to it.
func (s *State) NoteAbandoned(p id, reason string) {
	if s.sharesSkips {
		s.Skips, s.sharesSkips = maps.Clone(s.Skips), false
	}
	s.Skips[p] = reason
}

// Keep lets an installed package stay.
func (s *State) Keep(p id) {
	if s.NeedsUnpacking(p) {
		s.Set(p, Abandoned)
	} else {
		s.Set(p, Kept)
	}
}

// NeedsUnpacking reports whether an installed package is of no use until it is
// unpacked again.
func (s *State) NeedsUnpacking(p id) bool {
	status := s.Package(p).Status
	return status.State == control.HalfInstalled || status.Reinstall && !status.State.Configured()
}

// Clone returns a copy whose fates can change on their own.
func (s *State) Clone() *State {
	s.sharesSkips = true
	clone := *s
	clone.fates, clone.support, clone.holders = slices.Clone(s.fates), slices.Clone(s.support), slices.Clone(s.holders)
	return &clone
}

// Having returns the packages that have a fate, in order.
func (s *State) Having(fate Fate) []id {
	var found []id
	for p, have := range s.fates {
		if have == fate {
			found = append(found, id(p))
		}
	}
	return found
}
