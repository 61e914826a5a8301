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
func (s *Search) Best(required []id, wishes ...[]id) (best Best, err error) {
	wishes = slices.DeleteFunc(wishes, func(wished []id) bool { return len(wished) == 0 })
	if len(wishes) == 0 {
		_, err = s.most(&best, required, nil)
		return best, err
	}
	for i, wished := range wishes {
		if required, err = s.most(&best, required, wished); errors.Is(err, ErrTooHard) {
			return s.settle(required, slices.Concat(wishes[i:]...))
		} else if err != nil || best.Failure != nil {
			break
		}
	}
	return best, err
}

// most returns required with more conditions, whose solutions are exactly those
// that meet the most wishes.
//
// Whenever some wishes cannot all hold, one of them is written off, and they are
// exchanged for wishes that no second one fails. So no solution is ever counted
// or compared, and the first that meets all remaining wishes is a best one.
func (s *Search) most(best *Best, required, wished []id) (_ []id, err error) {
	// What the required nodes force is the same in every try.
	s.Restore(Mark{})
	if best.Failure, err = s.solve(Forced+1, required); best.Failure != nil || err != nil {
		return required, err
	}
	base := s.Mark()
	wished, sifted := slices.Clone(wished), false
	var exchanged []id // held back until the rest has a solution, which keeps nogoods small
	for ; ; s.Restore(base) {
		n, err := s.Solve(wished...)
		switch {
		case err != nil:
			return required, err
		case n == nil && len(exchanged) == 0:
			best.Picks = slices.Collect(s.Picks(Mark{}))
			return slices.Concat(required, wished), nil
		case n == nil:
			wished, exchanged = append(wished, exchanged...), nil
			continue
		}
		if !sifted {
			wished, sifted = s.sift(base, wished), true
			continue
		}
		failing := Only(wished, n.has)
		if len(failing) == 0 { // once more, so that it names only the required nodes
			s.Restore(Mark{})
			best.Failure, err = s.Solve(required...)
			return required, err
		}
		s.allButOne(failing, &exchanged)
		wished = slices.DeleteFunc(wished, n.has)
	}
}

// sift drops the wishes that fail on their own, by what they force. Most that
// fail do, and this finds them in one pass where each would take a search.
func (s *Search) sift(base Mark, wished []id) []id {
	fails := func(wish id) bool {
		before := s.Mark()
		n, err := s.solve(Forced+1, []id{wish})
		if n != nil || err != nil {
			s.Restore(before)
		}
		return n != nil
	}
	s.Restore(base)
	hopeless := make(map[id]bool)
	suspects := slices.DeleteFunc(slices.Clone(wished), func(wish id) bool { return !fails(wish) })
	for _, wish := range suspects {
		s.Restore(base)
		hopeless[wish] = fails(wish)
	}
	return slices.DeleteFunc(wished, func(wish id) bool { return hopeless[wish] })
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

// settle is what is left when the budget has run out. It takes on the wishes in
// order, each only if a short search finds room for it.
func (s *Search) settle(required, wished []id) (best Best, err error) {
	const least = Limit / 500
	s.Budget, best.Unproven = Limit, true
	if _, err := s.most(&best, required, nil); err != nil || best.Failure != nil {
		return best, err
	}
	patience := Limit / 20
	for work := [][]id{wished}; len(work) > 0; {
		part := work[len(work)-1]
		work, s.Budget = work[:len(work)-1], patience
		s.Restore(Mark{})
		n, err := s.Solve(slices.Concat(required, part)...)
		switch {
		case n == nil && err == nil:
			required, best.Picks = append(required, part...), slices.Collect(s.Picks(Mark{}))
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
	return best, nil
}
