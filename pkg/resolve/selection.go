package resolve

import (
	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/graph"
)

// A selection is a stack of packages that can be installed together. It finds
// out whether one more would clash in time that does not grow with its size.
type selection struct {
	u        *universe.Universe
	c        *change.Change
	packages []id
	places   []int32 // by ID: the place in packages, plus one

	// For each relation, a chain of the selected packages that match it, and
	// for each clash, one of those that own it. Both hold places in links.
	matching, owning []int32
	links            []link
	hitBy            graph.Lists[id, rel] // the clashes that a package matches
}

type link struct {
	p        id
	previous int32
}

func newSelection(state *change.Change) *selection {
	return &selection{
		u: state.Universe(), c: state, places: make([]int32, state.Universe().Len()), links: make([]link, 1),
		matching: make([]int32, state.Universe().Rels()), owning: make([]int32, state.Universe().Rels()),
		hitBy: graph.Group(state.Universe().Len(), func(add func(id, rel)) {
			for r := range state.Universe().Rels() {
				if state.Universe().IsClash(r) {
					for _, c := range state.Universe().Candidates(r) {
						add(c, r)
					}
				}
			}
		}),
	}
}

func (s *selection) has(p id) bool      { return s.places[p] != 0 }
func (s *selection) position(p id) int  { return int(s.places[p]) - 1 }
func (s *selection) matches(r rel) bool { return s.matching[r] != 0 }

func (s *selection) push(p id) {
	s.packages = append(s.packages, p)
	s.places[p] = int32(len(s.packages))
	s.chain(p, s.u.MatchedBy(p), s.matching)
	s.chain(p, s.u.Clashes(p), s.owning)
}

func (s *selection) chain(p id, relations []rel, heads []int32) {
	for _, r := range relations {
		s.links = append(s.links, link{p, heads[r]})
		heads[r] = int32(len(s.links) - 1)
	}
}

func (s *selection) pop() {
	p := s.packages[len(s.packages)-1]
	s.packages, s.places[p] = s.packages[:len(s.packages)-1], 0
	s.unchain(s.u.Clashes(p), s.owning)
	s.unchain(s.u.MatchedBy(p), s.matching)
}

func (s *selection) unchain(relations []rel, heads []int32) {
	for _, r := range relations {
		heads[r] = s.links[heads[r]].previous
	}
	s.links = s.links[:len(s.links)-len(relations)]
}

// clashOf returns a clash between p and a selected package. Two installed
// packages never clash: what is broken already is not the request's fault.
func (s *selection) clashOf(p id) (change.Clash, bool) {
	counts := func(other id) bool { return s.u.IsNew(p) || s.u.IsNew(other) }
	for other := range s.u.Namesakes(p) {
		if s.has(other) && counts(other) && !s.u.Coinstallable(p, other) {
			return change.Clash{Owner: p, Target: other, Rel: noRel}, true
		}
	}
	for _, r := range s.u.Clashes(p) {
		for at := s.matching[r]; at != 0; at = s.links[at].previous {
			if target := s.links[at].p; counts(target) && !s.u.Exempt(p, r, target) {
				return change.Clash{Owner: p, Target: target, Rel: r}, true
			}
		}
	}
	for _, r := range s.hitBy.At(p) {
		for at := s.owning[r]; at != 0; at = s.links[at].previous {
			if owner := s.links[at].p; counts(owner) && !s.u.Exempt(owner, r, p) {
				return change.Clash{Owner: owner, Target: p, Rel: r}, true
			}
		}
	}
	return change.Clash{}, false
}
