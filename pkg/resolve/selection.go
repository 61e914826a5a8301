package resolve

import (
	"pkg-order/internal/endstate"
	"pkg-order/internal/graph"
)

// A selection is a stack of packages that can be installed together. It finds
// out whether one more would clash in time that does not grow with its size.
type selection struct {
	*endstate.State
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

func newSelection(state *endstate.State) *selection {
	return &selection{
		State: state, places: make([]int32, state.Len()), links: make([]link, 1),
		matching: make([]int32, state.Rels()), owning: make([]int32, state.Rels()),
		hitBy: graph.Group(state.Len(), func(add func(id, rel)) {
			for r := range state.Rels() {
				if state.IsClash(r) {
					for _, c := range state.Candidates(r) {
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
	s.chain(p, s.MatchedBy(p), s.matching)
	s.chain(p, s.Clashes(p), s.owning)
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
	s.unchain(s.Clashes(p), s.owning)
	s.unchain(s.MatchedBy(p), s.matching)
}

func (s *selection) unchain(relations []rel, heads []int32) {
	for _, r := range relations {
		heads[r] = s.links[heads[r]].previous
	}
	s.links = s.links[:len(s.links)-len(relations)]
}

// clashOf returns a clash between p and a selected package. Two installed
// packages never clash: what is broken already is not the request's fault.
func (s *selection) clashOf(p id) (endstate.Clash, bool) {
	counts := func(other id) bool { return s.IsNew(p) || s.IsNew(other) }
	for other := range s.Namesakes(p) {
		if s.has(other) && counts(other) && !s.Coinstallable(p, other) {
			return endstate.Clash{Owner: p, Target: other, Rel: noRel}, true
		}
	}
	for _, r := range s.Clashes(p) {
		for at := s.matching[r]; at != 0; at = s.links[at].previous {
			if target := s.links[at].p; counts(target) && !s.Exempt(p, r, target) {
				return endstate.Clash{Owner: p, Target: target, Rel: r}, true
			}
		}
	}
	for _, r := range s.hitBy.At(p) {
		for at := s.owning[r]; at != 0; at = s.links[at].previous {
			if owner := s.links[at].p; counts(owner) && !s.Exempt(owner, r, p) {
				return endstate.Clash{Owner: owner, Target: p, Rel: r}, true
			}
		}
	}
	return endstate.Clash{}, false
}
