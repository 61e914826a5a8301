package resolve

import (
	"slices"

	"pkg-order/internal/model/change"
)

// A search selects packages until every goal is met.
//
// When a goal has no candidate left, the selected packages that are to blame
// are remembered as a nogood, and the latest of them is taken back with all
// that came after it. No nogood is met twice, so the search ends, and it ends
// without a solution only if there is none.
type search struct {
	*selection
	// needs adds the goals that selecting a package brings.
	needs func(p id)

	agenda  [urgencies][]goal
	next    [urgencies]int32 // in agenda: the goals before it are met
	steps   []step           // one for each selected package
	nogoods map[id][]*nogood
	// hot holds the goals that have been dead ends. They are looked at before
	// each choice, so that one with a last candidate gets it at once.
	hot    []goal
	isHot  map[goalKey]bool
	effort int
}

// A goal is a demand for one of some packages.
type goal struct {
	owner      id  // the package that makes the demand, or none
	rel        rel // or noRel
	candidates []id
	// optional lets the goal go unmet if all its candidates are blocked.
	optional bool
	root     *root // set unless any match of rel will do
}

type goalKey struct {
	owner id
	rel   rel
	root  *root
}

// A root is the reason for a goal that no package makes.
type root struct {
	request string // as the user wrote it; or
	judged  bool   // the goal selects the package that Installable judges; or
	keep    id     // the installed package that should stay or be upgraded
	// heirs replace the kept package. They meet the goal if they are selected,
	// but are never selected for its sake.
	heirs []id
}

// urgency says which goals come first.
type urgency uint8

const (
	forced urgency = iota // there is only one candidate
	choice
	recommendation
	upgrade
	keeping
	urgencies
)

// A step is what is needed to take a selection back.
type step struct {
	goal       goal
	size, next [urgencies]int32
}

// A nogood is a set of packages that no solution has all of.
type nogood struct {
	members []id
	goal    goal      // the one that they leave without a candidate
	blocks  []blocker // for each candidate of that goal
}

// A blocker is why a package cannot be selected: a clash, or else a nogood.
type blocker struct {
	clash  change.Clash
	nogood *nogood
}

func newSearch(sel *selection) *search {
	return &search{selection: sel, steps: make([]step, 0, sel.u.Len()), nogoods: make(map[id][]*nogood), isHot: make(map[goalKey]bool)}
}

func (s *search) add(u urgency, g goal) {
	if u == choice && len(g.candidates) <= 1 && !g.optional {
		u = forced
	}
	s.agenda[u] = append(s.agenda[u], g)
}

// solve meets all goals, without taking back the first floor selections. If it
// cannot, it returns the nogood that stopped it, or ErrTooHard.
func (s *search) solve(floor int) (*nogood, error) {
	s.effort = 0
	for g, open := s.nextGoal(); open; {
		if s.effort > effortLimit {
			return nil, ErrTooHard
		}
		at := slices.IndexFunc(g.candidates, s.isFree)
		switch {
		case at >= 0:
			s.take(g.candidates[at], g)
		case g.optional:
			s.next[s.urgent()]++
		default:
			n := s.learn(g)
			latest := -1
			for _, p := range n.members {
				latest = max(latest, s.position(p))
			}
			if latest < floor {
				return n, nil
			}
			// The goal that chose it is open again, and may be a dead end now.
			g = s.steps[latest].goal
			if s.restore(latest, s.steps[latest]); !g.optional {
				continue
			}
		}
		g, open = s.nextGoal()
	}
	return nil, nil
}

// urgent returns the most urgent class that has goals left, or urgencies.
func (s *search) urgent() urgency {
	for u := range urgencies {
		for ; int(s.next[u]) < len(s.agenda[u]); s.next[u]++ {
			if !s.isMet(&s.agenda[u][s.next[u]]) {
				return u
			}
		}
	}
	return urgencies
}

func (s *search) nextGoal() (g goal, open bool) {
	u := s.urgent()
	if u == urgencies {
		return g, false
	}
	for i := 0; i < len(s.hot) && u != forced; i++ {
		s.effort++
		if h := &s.hot[i]; (h.owner == none || s.has(h.owner)) && !s.isMet(h) && s.hasOneHope(h) {
			return *h, true
		}
	}
	return s.agenda[u][s.next[u]], true
}

func (s *search) hasOneHope(g *goal) bool {
	at := slices.IndexFunc(g.candidates, s.isFree)
	return at < 0 || !slices.ContainsFunc(g.candidates[at+1:], s.isFree)
}

func (s *search) isMet(g *goal) bool {
	if g.root == nil {
		return s.matches(g.rel)
	}
	return slices.ContainsFunc(g.candidates, s.has) || slices.ContainsFunc(g.root.heirs, s.has)
}

func (s *search) isFree(p id) bool {
	_, blocked := s.blocker(p)
	return !blocked
}

func (s *search) blocker(p id) (b blocker, blocked bool) {
	const costOfLooking = 10
	s.effort += costOfLooking
	if b.clash, blocked = s.clashOf(p); blocked || len(s.nogoods) == 0 {
		return b, blocked
	}
	for _, n := range s.nogoods[p] {
		s.effort++
		if !slices.ContainsFunc(n.members, func(member id) bool { return member != p && !s.has(member) }) {
			return blocker{nogood: n}, true
		}
	}
	return b, false
}

// learn makes the nogood for a goal whose candidates are all blocked.
func (s *search) learn(g goal) *nogood {
	const costOfLearning = 1000 // also bounds the memory that nogoods take
	s.effort += costOfLearning
	n := &nogood{goal: g, blocks: make([]blocker, len(g.candidates))}
	if g.owner != none {
		n.members = append(n.members, g.owner)
	}
	for i, c := range g.candidates {
		if n.blocks[i], _ = s.blocker(c); n.blocks[i].nogood == nil {
			n.members = append(n.members, n.blocks[i].clash.Other(c))
			continue
		}
		for _, member := range n.blocks[i].nogood.members {
			if member != c {
				n.members = append(n.members, member)
			}
		}
	}
	s.effort += len(n.members)
	slices.Sort(n.members)
	n.members = slices.Compact(n.members)
	if g.root != nil && g.root.judged {
		return n // it holds only while that package is being judged
	}
	for _, member := range n.members {
		s.nogoods[member] = append(s.nogoods[member], n)
	}
	if key := (goalKey{g.owner, g.rel, g.root}); len(g.candidates) > 1 && !s.isHot[key] && (g.root == nil || g.root.heirs == nil) {
		s.isHot[key] = true
		s.hot = append(s.hot, g)
	}
	return n
}

func (s *search) take(p id, g goal) {
	const costOfTaking = 20
	s.effort += costOfTaking
	s.steps = append(s.steps, s.checkpoint(g))
	s.push(p)
	s.needs(p)
}

func (s *search) checkpoint(g goal) step {
	at := step{goal: g, next: s.next}
	for u, goals := range s.agenda {
		at.size[u] = int32(len(goals))
	}
	return at
}

// restore returns to a checkpoint, at which only count packages were selected.
func (s *search) restore(count int, at step) {
	for ; len(s.steps) > count; s.steps = s.steps[:len(s.steps)-1] {
		s.pop()
	}
	s.next = at.next
	for u := range s.agenda {
		s.agenda[u] = s.agenda[u][:at.size[u]]
	}
}
