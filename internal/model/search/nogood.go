package search

import (
	"slices"

	"pkg-order/internal/model/universe"
)

// A Nogood is a set of packages and conditions that no solution has all of.
type Nogood struct {
	Members []id      // in order
	goal    Goal      // the one that they leave without a candidate
	blocks  []blocker // for each candidate of that goal
}

func (n *Nogood) has(node id) bool {
	_, found := slices.BinarySearch(n.Members, node)
	return found
}

// A blocker is why a node cannot be selected: a nogood, or else a clash.
type blocker struct {
	clash  universe.Clash
	nogood *Nogood
}

func (s *Search) isFree(node id) bool {
	_, blocked := s.blocker(node)
	return !blocked
}

func (s *Search) blocker(node id) (b blocker, blocked bool) {
	const costOfLooking = 10
	s.Budget -= costOfLooking
	if s.isPackage(node) {
		for clash := range s.set.Clashes(node) {
			// What is broken already is not the request's fault.
			if s.MindsInstalled || s.u.IsNew(clash.Owner) || s.u.IsNew(clash.Target) {
				return blocker{clash: clash}, true
			}
		}
	}
	isMissing := func(member id) bool { return member != node && !s.Has(member) }
	for _, n := range s.nogoods[node] {
		s.Budget--
		if !slices.ContainsFunc(n.Members, isMissing) {
			return blocker{nogood: n}, true
		}
	}
	return b, false
}

// blame makes the nogood for a goal whose candidates are all blocked.
func (s *Search) blame(g Goal) *Nogood {
	const costOfBlaming = 1000 // also bounds the memory that nogoods take
	n := &Nogood{Members: []id{g.Owner}, goal: g, blocks: make([]blocker, len(g.Candidates))}
	for i, c := range g.Candidates {
		b, _ := s.blocker(c)
		n.blocks[i] = b
		if b.nogood == nil {
			n.Members = append(n.Members, b.clash.Other(c))
			continue
		}
		for _, member := range b.nogood.Members {
			if member != c {
				n.Members = append(n.Members, member)
			}
		}
	}
	s.Budget -= costOfBlaming + len(n.Members)
	slices.Sort(n.Members)
	n.Members = slices.Compact(n.Members)
	return n
}

// learn remembers the nogood of a dead end, and makes its goal hot.
func (s *Search) learn(g Goal) *Nogood {
	n := s.blame(g)
	s.remember(n)
	if len(g.Candidates) <= 1 {
		return n
	}
	if key := (goalKey{g.Owner, g.Candidates[0]}); !s.isHot[key] {
		s.isHot[key] = true
		s.hot = append(s.hot, g)
	}
	return n
}

func (s *Search) remember(n *Nogood) {
	for _, member := range n.Members {
		s.nogoods[member] = append(s.nogoods[member], n)
	}
}
