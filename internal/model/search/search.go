// Package search selects packages so that goals are met and nothing clashes.
//
// When a goal has no candidate left, the selections that are to blame are
// remembered as a nogood, and the latest of them is taken back with all that
// came after it. No nogood is met twice, so the search ends, and it ends without
// a solution only if there is none. Candidates are tried in the order given, so
// the solution is the first by the caller's preferences.
//
// Besides packages, it selects conditions: made-up nodes that have goals and
// nothing else. A request is one, and so is "this package stays". A node is a
// package or a condition.
package search

import (
	"context"
	"errors"
	"iter"
	"maps"
	"slices"

	"pkg-order/internal/model/universe"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

const (
	none  = universe.None
	noRel = universe.NoRel
)

// ErrTooHard says that a search has used up its Budget.
var ErrTooHard = errors.New("the search gave up at its effort limit of 200 million steps")

// Limit is the usual Budget: about two seconds of work.
const Limit = 200_000_000

// A Goal is a demand for one of some packages or conditions.
type Goal struct {
	Owner      id  // who makes the demand
	Rel        rel // if not NoRel, any match of it will do
	Candidates []id
	Urgency    Urgency
	// Optional lets the goal go unmet if all its candidates are blocked.
	Optional bool
}

// Urgency says which goals come first, and so whose preferences win. A goal that
// leaves no choice comes before all of them.
type Urgency uint8

// The urgencies.
const (
	Forced Urgency = iota
	Choice
	Recommendation
	Keeping
	Last
	urgencies
)

// hotList stands in a step for Search.hot, where an Urgency stands for a list of the agenda.
const hotList = urgencies

// A Search is a stack of selections.
type Search struct {
	// Budget is how many more steps may be taken.
	Budget int
	// MindsInstalled lets installed packages clash with each other too.
	MindsInstalled bool

	ctx        context.Context
	u          *universe.Universe
	pool       *Pool
	prefer     Preferences
	conditions [][]Goal
	allowed    func(id) bool // or nil

	set    universe.Set
	steps  []step
	places []int32 // by node: the place in steps, plus one
	agenda [urgencies][]Goal
	next   [urgencies]int32 // in agenda: the goals before it are met

	nogoods map[id][]*Nogood
	general map[id][]*Nogood // under a restriction: those from before it
	// hot holds the goals that have been dead ends. They are looked at before
	// each choice, so that one with a last candidate gets it at once.
	hot   []Goal
	isHot map[goalKey]bool
}

// A goalKey tells goals apart well enough to keep one from being hot twice.
type goalKey struct{ owner, firstCandidate id }

// A step is a selection, with what is needed to take it back.
type step struct {
	node   id
	list   Urgency // the list that has its goal, or hotList
	goal   int32   // its place there, or noGoal
	before Mark
}

// noGoal is the goal of a step that is assumed.
const noGoal = -1

// A Mark is a state to which a search can return.
type Mark struct {
	steps      int32
	size, next [urgencies]int32
}

// New returns an empty search among the packages of a pool. Selecting a package
// brings a goal for each need on which it insists.
func New(ctx context.Context, pool *Pool, prefer Preferences) *Search {
	u := pool.u
	return &Search{
		Budget:  Limit,
		ctx:     ctx,
		u:       u,
		pool:    pool,
		prefer:  prefer.withDefaults(pool),
		set:     u.NewSet(),
		places:  make([]int32, u.Len()),
		steps:   make([]step, 0, u.Len()),
		nogoods: make(map[id][]*Nogood),
		isHot:   make(map[goalKey]bool),
	}
}

// Condition makes a node that needs one of the candidates of each goal.
func (s *Search) Condition(goals ...Goal) id {
	node := id(len(s.places))
	for i := range goals {
		goals[i].Owner = node
		goals[i].Rel = noRel
	}
	s.places = append(s.places, 0)
	s.conditions = append(s.conditions, goals)
	return node
}

// Absence makes a condition that a package is not selected.
func (s *Search) Absence(p id) id {
	absence := s.Condition()
	s.remember(&Nogood{Members: []id{p, absence}})
	return absence
}

func (s *Search) isPackage(node id) bool { return node < s.u.Len() }

// Restrict lets later goals have only the allowed candidates, or all again if
// allowed is nil. It empties the selection.
func (s *Search) Restrict(allowed func(id) bool) {
	s.Restore(Mark{})
	s.hot = nil
	clear(s.isHot)
	if s.allowed != nil { // what was learnt under it does not hold without
		s.nogoods = s.general
	}
	s.allowed = allowed
	if allowed != nil {
		s.general = maps.Clone(s.nogoods)
	}
}

// Add puts a goal on the agenda.
func (s *Search) Add(g Goal) {
	const costOfAdding = 5
	s.Budget -= costOfAdding
	if s.allowed != nil {
		g.Candidates = Only(g.Candidates, s.allowed)
	}
	if len(g.Candidates) <= 1 && !g.Optional {
		g.Urgency = Forced
	}
	s.agenda[g.Urgency] = append(s.agenda[g.Urgency], g)
}

// Only returns the nodes that pass a test, and copies them only if some do not.
func Only(nodes []id, passes func(id) bool) []id {
	fails := func(p id) bool { return !passes(p) }
	if !slices.ContainsFunc(nodes, fails) {
		return nodes
	}
	return slices.DeleteFunc(slices.Clone(nodes), fails)
}

// Has reports whether a package or condition is selected.
func (s *Search) Has(node id) bool { return s.places[node] != 0 }

// Meets reports whether a selected package matches a relation.
func (s *Search) Meets(r rel) bool { return s.set.Matches(r) > 0 }

// A Pick is a selection, with the owner and relation of the goal that made it.
// For an assumed one these are None and NoRel.
type Pick struct {
	Node, For id
	Rel       rel
	Among     []id // the goal's candidates
}

// Picks yields the selections since a mark, in order.
func (s *Search) Picks(since Mark) iter.Seq[Pick] {
	return func(yield func(Pick) bool) {
		for _, at := range s.steps[since.steps:] {
			g := s.goalOf(at)
			if !yield(Pick{at.node, g.Owner, g.Rel, g.Candidates}) {
				return
			}
		}
	}
}

// Mark returns the present state.
func (s *Search) Mark() Mark {
	m := Mark{steps: int32(len(s.steps)), next: s.next}
	for urgency, goals := range s.agenda {
		m.size[urgency] = int32(len(goals))
	}
	return m
}

// Restore returns to an earlier state. The zero Mark is the empty selection.
func (s *Search) Restore(m Mark) {
	for _, at := range s.steps[m.steps:] {
		s.places[at.node] = 0
		if s.isPackage(at.node) {
			s.set.Put(at.node, universe.Absent)
		}
	}
	s.steps = s.steps[:m.steps]
	s.next = m.next
	for urgency := range s.agenda {
		s.agenda[urgency] = s.agenda[urgency][:m.size[urgency]]
	}
}

func (s *Search) take(at step) {
	const costOfTaking = 20
	s.Budget -= costOfTaking
	at.before = s.Mark()
	s.steps = append(s.steps, at)
	s.places[at.node] = int32(len(s.steps))
	if s.isPackage(at.node) {
		s.set.Put(at.node, universe.Configured)
		s.addGoalsOf(at.node)
		return
	}
	for _, g := range s.conditions[at.node-s.u.Len()] {
		s.Add(g)
	}
}

// goalOf returns the goal for which a step is taken.
func (s *Search) goalOf(at step) Goal {
	switch {
	case at.goal == noGoal:
		return Goal{Owner: none, Rel: noRel}
	case at.list == hotList:
		return s.hot[at.goal]
	}
	return s.agenda[at.list][at.goal]
}

// Solve adds the assumed nodes to the selection, and then meets all goals without
// taking back any of that. If it cannot, it returns a nogood among them. After a
// failure the caller restores a Mark.
func (s *Search) Solve(assumed ...id) (*Nogood, error) {
	if n := s.Assume(assumed...); n != nil {
		return n, nil
	}
	floor := int32(len(s.steps))
	for at, open := s.nextGoal(); open; {
		if s.Budget < 0 {
			return nil, ErrTooHard
		}
		g := s.goalOf(at)
		switch free := slices.IndexFunc(g.Candidates, s.isFree); {
		case free >= 0:
			at.node = g.Candidates[free]
			s.take(at)
		case g.Optional:
			s.next[at.list]++
		default:
			n := s.learn(g)
			latest := int32(0)
			for _, member := range n.Members {
				latest = max(latest, s.places[member])
			}
			if err := s.ctx.Err(); err != nil {
				return nil, err
			}
			if latest <= floor {
				return n, nil
			}
			// The goal that chose it is open again, and may be a dead end now.
			at = s.steps[latest-1]
			s.Restore(at.before)
			continue
		}
		at, open = s.nextGoal()
	}
	return nil, s.ctx.Err()
}

// Assume adds nodes to the selection, and leaves their goals open. If one is
// blocked, it returns the nogood.
func (s *Search) Assume(nodes ...id) *Nogood {
	for _, node := range nodes {
		if s.Has(node) {
			continue
		}
		if !s.isFree(node) {
			return s.blame(Goal{Owner: node, Rel: noRel, Candidates: []id{node}})
		}
		s.take(step{node: node, goal: noGoal})
	}
	return nil
}

// nextGoal returns a step for the most urgent goal that is open.
func (s *Search) nextGoal() (at step, open bool) {
	for list := range urgencies {
		for ; int(s.next[list]) < len(s.agenda[list]); s.next[list]++ {
			if s.isMet(&s.agenda[list][s.next[list]]) {
				continue
			}
			if list != Forced {
				if hot, found := s.forcedHotGoal(); found {
					return hot, true
				}
			}
			return step{list: list, goal: s.next[list]}, true
		}
	}
	return at, false
}

// forcedHotGoal returns a step for an open hot goal that leaves no choice.
func (s *Search) forcedHotGoal() (at step, found bool) {
	for i := range s.hot {
		s.Budget--
		g := &s.hot[i]
		if s.Has(g.Owner) && !s.isMet(g) && s.leavesNoChoice(g) {
			return step{list: hotList, goal: int32(i)}, true
		}
	}
	return at, false
}

func (s *Search) isMet(g *Goal) bool {
	if g.Rel != noRel {
		return s.Meets(g.Rel)
	}
	return slices.ContainsFunc(g.Candidates, s.Has)
}

// leavesNoChoice reports whether at most one candidate of a goal is free.
func (s *Search) leavesNoChoice(g *Goal) bool {
	at := slices.IndexFunc(g.Candidates, s.isFree)
	return at < 0 || !slices.ContainsFunc(g.Candidates[at+1:], s.isFree)
}
