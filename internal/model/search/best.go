package search

import (
	"errors"
	"slices"
)

// A Best is a solution that meets as many wishes as can be.
type Best struct {
	Picks []Pick
	// Unproven is set if the budget ran out, so that there may be a better one.
	Unproven bool
	// Failure is set instead if the required nodes have no solution.
	Failure *Nogood
}

// Best finds a solution that has the required nodes, the most of the first list
// of wished conditions, then the most of the second, and so on. Among such
// solutions it is the first by the order of candidates.
//
// Half of the Budget is kept for a solution that is only good.
func (s *Search) Best(required []id, wishes ...[]id) (best Best, err error) {
	reserve, r := s.Budget/2, s.newRepair()
	s.Budget -= reserve
	err = r.assume(required, func(n *Nogood) bool { best.Failure = n; return false })
	for err == nil && best.Failure == nil && len(wishes) > 0 {
		var met []id
		if met, err = r.most(wishes[0]); err == nil {
			required, wishes = slices.Concat(required, met), wishes[1:]
		}
	}
	if s.Budget += reserve; errors.Is(err, ErrTooHard) {
		return s.settle(required, slices.Concat(wishes...))
	} else if err != nil || best.Failure != nil {
		return best, err
	}
	found := slices.Clone(s.places)
	s.Restore(Mark{})
	if _, err = s.Solve(required...); errors.Is(err, ErrTooHard) { // only the preferences suffer
		s.Restrict(func(node id) bool { return found[node] != 0 })
		defer s.Restrict(nil)
		s.Budget, best.Unproven = Limit, true // it meets no dead end
		_, err = s.Solve(required...)
		s.Budget = 0
	}
	best.Picks = slices.Collect(s.Picks(Mark{}))
	return best, err
}

// most assumes, and returns, conditions whose solutions are exactly those that meet
// the most wishes.
//
// Whenever some wishes cannot all hold, one of them is written off, and they are
// exchanged for wishes that no second one fails. So no solution is ever counted
// or compared, and the first that meets all remaining wishes is a best one.
func (r *repair) most(wished []id) (met []id, err error) {
	open := make(map[id]bool)
	for len(wished) > 0 && err == nil {
		var exchanged []id // held back until the rest has a solution, which keeps nogoods small
		for _, wish := range wished {
			if !r.assumed[wish] {
				met, open[wish] = append(met, wish), true
			}
		}
		err = r.assume(wished, func(n *Nogood) bool {
			failing := Only(n.Members, func(node id) bool { return open[node] })
			r.allButOne(failing, &exchanged)
			for _, wish := range failing {
				delete(open, wish)
				r.withdraw(wish)
			}
			return true
		})
		wished = exchanged
	}
	return Only(met, func(wish id) bool { return open[wish] }), err
}

// allButOne adds wishes of which k-1 fail if k of the given ones do: for each
// split into halves, that one half holds whole. It returns a condition that all
// the given ones hold.
func (s *Search) allButOne(given []id, wishes *[]id) id {
	if len(given) == 1 {
		return given[0]
	}
	left, right := s.allButOne(given[:len(given)/2], wishes), s.allButOne(given[len(given)/2:], wishes)
	*wishes = append(*wishes, s.Condition(Goal{Candidates: []id{left, right}, Urgency: Last}))
	return s.Condition(Goal{Candidates: []id{left}}, Goal{Candidates: []id{right}})
}

// settle is what is left when proving has run out of budget. It takes on the wishes in
// order, each only if a short search finds room for it. When even that takes too long,
// the rest must fit the solution as it is.
func (s *Search) settle(required, wished []id) (best Best, err error) {
	const least = Limit / 500
	s.Restore(Mark{})
	if best.Failure, err = s.Solve(required...); err != nil || best.Failure != nil {
		return best, err
	}
	left, patience, work := s.Budget, Limit/20, [][]id{wished}
	for len(work) > 0 && left > 0 {
		part := work[len(work)-1]
		work, s.Budget = work[:len(work)-1], patience
		s.Restore(Mark{})
		n, err := s.Solve(slices.Concat(required, part)...)
		switch left -= patience - s.Budget; {
		case n == nil && err == nil:
			required = append(slices.Clip(required), part...)
			continue
		case errors.Is(err, ErrTooHard):
			patience = max(patience*3/4, least)
		case err != nil:
			return best, err
		}
		if len(part) > 1 {
			work = append(work, part[len(part)/2:], part[:len(part)/2])
		}
	}
	s.Restore(Mark{})
	s.Budget = Limit // it has been solved once, and the dead ends are known
	if _, err := s.Solve(required...); err != nil {
		return best, err
	}
	slices.Reverse(work)
	for _, wish := range slices.Concat(work...) {
		before := s.Mark()
		s.Budget = min(least, Limit/len(wished))
		if n, err := s.Solve(wish); n != nil || err != nil {
			s.Restore(before)
		}
	}
	s.Budget = max(left, 0)
	return Best{Picks: slices.Collect(s.Picks(Mark{})), Unproven: true}, s.ctx.Err()
}
