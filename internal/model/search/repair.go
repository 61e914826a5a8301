package search

import (
	"slices"

	"pkg-order/internal/model/universe"
)

// A repair looks for any solution, where Solve looks for the first. That lets it
// search independent parts apart: at a dead end it takes back one selection that is
// to blame, and leaves alone the thousands that came after it for other reasons.
// What it learns there keeps a later Solve out of the same dead end.
type repair struct {
	*Search
	assumed map[id]bool
	// relying holds, by node, the goals without a relation that it meets.
	relying map[id][]Goal
}

func (s *Search) newRepair() *repair {
	s.Restore(Mark{})
	return &repair{s, make(map[id]bool), make(map[id][]Goal)}
}

// assume adds conditions, and meets all goals. It calls refuted with each nogood among
// the assumed nodes, which must withdraw one of them, or else return false to end it.
func (r *repair) assume(conditions []id, refuted func(*Nogood) bool) error {
	for _, node := range conditions {
		r.assumed[node] = true
		r.Add(Goal{Owner: node, Rel: noRel, Candidates: []id{node}})
	}
	for g, open := r.pop(); open; g, open = r.pop() {
		// A dead end is cleared at once. If it waited for its turn, two selections that
		// both block an assumed node could come and go by turns for ever.
		for (r.Has(g.Owner) || r.assumed[g.Owner]) && !r.meet(g) && !g.Optional {
			if err := r.interrupted(); err != nil {
				return err
			}
			n := r.blame(g)
			r.remember(n)
			if culprit := r.latestChoice(n); culprit != none {
				r.withdraw(culprit)
			} else if !refuted(n) {
				return nil
			}
		}
	}
	return r.interrupted()
}

// interrupted returns why the search must end, if it must.
func (r *repair) interrupted() error {
	if r.Budget < 0 {
		return ErrTooHard
	}
	return r.ctx.Err()
}

// pop takes the most urgent goal off the agenda.
func (r *repair) pop() (g Goal, open bool) {
	for list, goals := range r.agenda {
		if int(r.next[list]) < len(goals) {
			r.next[list]++
			return goals[r.next[list]-1], true
		}
		r.agenda[list] = goals[:0]
		r.next[list] = 0
	}
	return g, false
}

// meet reports whether a goal is met, if need be by selecting a candidate.
func (r *repair) meet(g Goal) bool {
	if !r.isMet(&g) {
		free := slices.IndexFunc(g.Candidates, r.isFree)
		if free < 0 {
			return false
		}
		r.take(step{node: g.Candidates[free], goal: noGoal})
	}
	if g.Rel == noRel {
		node := g.Candidates[slices.IndexFunc(g.Candidates, r.Has)]
		r.relying[node] = append(r.relying[node], g)
	}
	return true
}

// latestChoice returns the member that was selected last and is not assumed, or None.
func (r *repair) latestChoice(n *Nogood) id {
	latest := none
	for _, member := range n.Members {
		if !r.assumed[member] && (latest == none || r.places[member] > r.places[latest]) {
			latest = member
		}
	}
	return latest
}

// withdraw takes a node out, and opens the goals that only it has met.
func (r *repair) withdraw(node id) {
	r.places[node] = 0
	delete(r.assumed, node)
	r.agenda[Forced] = append(r.agenda[Forced], r.relying[node]...)
	delete(r.relying, node)
	if !r.isPackage(node) {
		return
	}
	r.set.Put(node, universe.Absent)
	for _, need := range r.u.MatchedBy(node) {
		r.Budget--
		if r.Meets(need) || r.set.Holders(need) == 0 || !r.u.IsNeed(need) {
			continue
		}
		for _, owner := range r.u.Owners(need) {
			r.Budget--
			if r.Has(owner) {
				r.addGoalsOf(owner)
			}
		}
	}
}
