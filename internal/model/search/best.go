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
	reserve := s.Budget / 2
	s.Budget -= reserve
	r := s.newRepair()
	err = r.assume(required, func(n *Nogood) bool {
		best.Failure = n
		return false
	})
	for err == nil && best.Failure == nil && len(wishes) > 0 {
		var met []id
		if met, err = r.most(wishes[0]); err == nil {
			required = slices.Concat(required, met)
			wishes = wishes[1:]
		}
	}
	s.Budget += reserve
	switch {
	case errors.Is(err, ErrTooHard):
		return s.settle(required, slices.Concat(wishes...))
	case err != nil || best.Failure != nil:
		return best, err
	}
	return s.firstSolution(required)
}

// firstSolution exchanges the solution that a repair has left for the first one by the
// order of candidates. If that takes too long, only the preferences suffer.
func (s *Search) firstSolution(required []id) (best Best, err error) {
	found := slices.Clone(s.places)
	s.Restore(Mark{})
	_, err = s.Solve(required...)
	if errors.Is(err, ErrTooHard) {
		best.Unproven = true
		s.Restrict(func(node id) bool { return found[node] != 0 })
		defer s.Restrict(nil)
		s.Budget = Limit // within a solution it meets no dead end
		_, err = s.Solve(required...)
		s.Budget = 0
	}
	best.Picks = slices.Collect(s.Picks(Mark{}))
	return best, err
}

// most assumes, and returns, conditions whose solutions are exactly those that meet
// the most wishes.
//
// It replaces conflicting wishes with weaker ones, so that the first failure among
// them is free. So no solution is ever counted or compared, and the first that meets
// all remaining wishes is a best one. The method is known as core-guided MaxSAT.
func (r *repair) most(wished []id) (met []id, err error) {
	open := make(map[id]bool)
	for len(wished) > 0 && err == nil {
		var weaker []id // held back until the rest has a solution, which keeps nogoods small
		for _, wish := range wished {
			if !r.assumed[wish] {
				met = append(met, wish)
				open[wish] = true
			}
		}
		err = r.assume(wished, func(n *Nogood) bool {
			failing := Only(n.Members, func(node id) bool { return open[node] })
			r.weaken(failing, &weaker)
			for _, wish := range failing {
				delete(open, wish)
				r.withdraw(wish)
			}
			return true
		})
		wished = weaker
	}
	return Only(met, func(wish id) bool { return open[wish] }), err
}

// weaken adds wishes that all hold if just one of the given ones fails, and of which
// one more fails for each further one that does. It splits the given ones into halves,
// again and again, and wishes for each split that one half holds whole. It returns
// the condition that all the given ones hold.
func (s *Search) weaken(given []id, weaker *[]id) id {
	if len(given) == 1 {
		return given[0]
	}
	half := len(given) / 2
	left := s.weaken(given[:half], weaker)
	right := s.weaken(given[half:], weaker)
	*weaker = append(*weaker, s.Condition(Goal{Candidates: []id{left, right}, Urgency: Last}))
	return s.Condition(Goal{Candidates: []id{left}}, Goal{Candidates: []id{right}})
}

// leastPatience is the fewest steps that are spent on making room for a wish.
const leastPatience = Limit / 500

// settle is what is left when proving has run out of budget. It takes on the wishes in
// order, each only if a short search finds room for it. When even that takes too long,
// the rest must fit the solution as it is.
func (s *Search) settle(required, wished []id) (Best, error) {
	s.Restore(Mark{})
	if failure, err := s.Solve(required...); err != nil || failure != nil {
		return Best{Failure: failure}, err
	}
	granted, untried, err := s.grantInTurn(required, wished)
	if err != nil {
		return Best{}, err
	}
	left := s.Budget
	s.Restore(Mark{})
	s.Budget = Limit // it has been solved once, and the dead ends are known
	if _, err := s.Solve(granted...); err != nil {
		return Best{}, err
	}
	for _, wish := range untried {
		before := s.Mark()
		s.Budget = min(leastPatience, Limit/len(wished))
		if n, err := s.Solve(wish); n != nil || err != nil {
			s.Restore(before)
		}
	}
	s.Budget = max(left, 0)
	return Best{Picks: slices.Collect(s.Picks(Mark{})), Unproven: true}, s.ctx.Err()
}

// grantInTurn tries all wishes at once, and where that fails each half of them, until
// the budget is spent. It returns the required nodes with the wishes that found room,
// and the wishes that it did not get to.
func (s *Search) grantInTurn(required, wished []id) (granted, untried []id, err error) {
	granted = slices.Clone(required)
	left := s.Budget
	patience := Limit / 20
	stack := [][]id{wished}
	for len(stack) > 0 && left > 0 {
		part := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		s.Budget = patience
		s.Restore(Mark{})
		n, err := s.Solve(slices.Concat(granted, part)...)
		left -= patience - s.Budget
		switch {
		case n == nil && err == nil:
			granted = append(granted, part...)
			continue
		case errors.Is(err, ErrTooHard):
			patience = max(patience*3/4, leastPatience)
		case err != nil:
			return nil, nil, err
		}
		if half := len(part) / 2; half > 0 {
			stack = append(stack, part[half:], part[:half])
		}
	}
	s.Budget = left
	slices.Reverse(stack)
	return granted, slices.Concat(stack...), nil
}
