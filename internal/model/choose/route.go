package choose

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/search"
)

// mostRounds is how often another way is tried.
const mostRounds = 24

// A route is what has been learnt from the obstacles to earlier choices.
type route struct {
	rounds    int
	unordered obstacle.List // those for which a choice had no order
	detours   []detour
	// mindsDoubleHits is set once a choice without an order has had a Conflicts or Breaks
	// that hits two installed packages, which dpkg refuses.
	mindsDoubleHits bool
	// forsaken holds the packages of double hits whose users may be lost. See lastResort.
	forsaken []id
	// apart holds the sets of packages that had better not all be there.
	apart [][]id
}

// An allowance bounds the rounds after the first. Where no way has an order, each round
// loses more and is harder to prove best than the last.
type allowance struct {
	isGranted bool
	steps     int
}

// halfASecond is about so many steps.
const halfASecond = search.Limit / 4

// charge takes note of a choice that has taken some steps and met some obstacles. The
// first sets the allowance: half a second, and more if that choice was hard.
func (a *allowance) charge(steps int, obstacles obstacle.List) {
	if !a.isGranted {
		*a = allowance{isGranted: true, steps: halfASecond + mostRounds*steps}
		return
	}
	a.steps -= steps
	for _, o := range obstacles {
		if o.Knot != nil && o.Knot.Err != nil { // the planner has searched up to its own limit
			a.steps -= halfASecond
		}
	}
}

// mostSteps returns what the search for the best choice on a route may take.
func (a allowance) mostSteps(r route) int {
	switch {
	case r.rounds == 0:
		return 2 * search.Limit
	case r.forsaken != nil:
		return halfASecond
	}
	return min(2*search.Limit, a.steps)
}

// lastResort returns a route on which the double hits among some obstacles are cleared
// at any loss, and whether there is one. It gets a single round.
func (r route) lastResort(m *menu, obstacles obstacle.List) (route, bool) {
	if r.forsaken != nil {
		return r, false
	}
	for _, o := range obstacles {
		if !o.BarsOrder() {
			continue
		}
		for _, p := range search.Only(o.Members, m.hitsSeveral) {
			for _, clash := range m.u.Clashes(p) {
				r.forsaken = append(r.forsaken, m.doubleHit(p, clash)...)
			}
		}
	}
	r.mindsDoubleHits = true
	isOfDoubleHit := func(d detour) bool { return slices.ContainsFunc(d.members, m.hitsSeveral) }
	r.detours = slices.DeleteFunc(slices.Clone(r.detours), isOfDoubleHit)
	r.rounds = mostRounds
	return r, r.forsaken != nil
}

// isLate reports whether so many ways have failed that more packages are not
// likely to help.
func (r route) isLate() bool { return r.rounds > mostRounds/2 }

// around returns the route that also avoids the obstacles to a change, and whether
// that differs.
func (r route) around(m *menu, c *change.Change, obstacles obstacle.List) (next route, isNews bool) {
	next = route{
		rounds:          r.rounds + 1,
		unordered:       slices.Clone(r.unordered),
		detours:         slices.Clone(r.detours),
		mindsDoubleHits: r.mindsDoubleHits,
		forsaken:        r.forsaken,
		apart:           slices.Clone(r.apart),
	}
	for _, o := range obstacles {
		apart := o.BetterApart()
		isKnown := slices.ContainsFunc(next.apart, func(known []id) bool { return slices.Equal(known, apart) })
		switch {
		case apart != nil && !isKnown:
			next.apart = append(next.apart, apart)
		case !o.BarsOrder():
			continue
		case !r.mindsDoubleHits && slices.ContainsFunc(o.Members, m.hitsSeveral):
			next.unordered = append(next.unordered, o)
			next.mindsDoubleHits = true
		default:
			next.unordered = append(next.unordered, o)
			next.detours = append(next.detours, m.detourFrom(c, o.Members, !next.isLate()))
		}
		isNews = true
	}
	return next, isNews
}
