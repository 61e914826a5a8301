package resolve

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/search"
)

// A detour is the demand that a knot does not come about again: either a package
// comes or stays that might open it, or one of its members does not.
type detour struct {
	openers, members []id
	round            int
}

// detourFrom looks at the knot's packages, at the installed ones that make way
// for them, and at those that need these.
func (m *menu) detourFrom(c *change.Change, knot []id, round int) detour {
	u, d := m.u, detour{round: round}
	knot = slices.DeleteFunc(knot, func(p id) bool { return p == none })
	near := slices.Clone(knot)
	for _, p := range knot {
		for clash := range m.base.End().Clashes(p) {
			near = append(near, clash.Other(p))
		}
		// Late in the day, more packages are not likely to help.
		for _, r := range u.Needs(p) {
			if c.In(p) && round <= mostDetours/2 && !slices.ContainsFunc(u.Candidates(r), func(old id) bool { return c.In(old) && !c.Active(old) }) {
				near = append(near, search.Only(m.rank(r), func(other id) bool { return !c.In(other) })...)
			}
		}
	}
	for _, p := range near {
		switch {
		case slices.Contains(d.members, p) || slices.Contains(d.openers, p):
		case c.In(p):
			d.members = append(d.members, p)
		case m.pool.Has(p):
			d.openers = append(d.openers, p)
		}
	}
	return d
}

// condition returns the node that stands for the detour in a search.
func (d detour) condition(s *search.Search) id {
	ways := slices.Clone(d.openers)
	for _, p := range d.members {
		ways = append(ways, s.Absence(p))
	}
	return s.Condition(search.Goal{Candidates: ways, Urgency: search.Last})
}
