package choose

import (
	"slices"

	"pkg-order/internal/model/search"
)

// shed drops from a solution whatever the rest can do without. It searches again
// within the solution, which turns choices into needs. Then it tries without each
// package that still is a choice, and whose need another one meets too.
func (c *chooser) shed(picks []search.Pick) []search.Pick {
	c.thrifty = true
	defer func() { c.thrifty = false; c.s.Restrict(nil) }()
	// The suspect "none" stands for the search that leaves nothing out.
	for suspects := []id{none}; len(suspects) > 0; {
		within, without := nodesOf(picks), suspects[len(suspects)-1]
		suspects = suspects[:len(suspects)-1]
		c.s.Restrict(func(node id) bool { return node != without && (within[node] || !c.u.IsNew(node)) })
		switch fewer := c.again(c.conditionsOf(picks)); {
		case fewer != nil && c.countNew(fewer) < c.countNew(picks):
			picks, suspects = fewer, []id{none}
		case without == none:
			suspects = c.redundant(fewer)
		}
	}
	return picks
}

// redundant returns the new packages that were selected for a need which another
// selected package meets too. Any set of packages that could be dropped holds one of them.
func (c *chooser) redundant(picks []search.Pick) (found []id) {
	for _, pick := range picks {
		isOther := func(p id) bool { return p != pick.Node && c.s.Has(p) }
		if c.isNewPackage(pick.Node) && slices.ContainsFunc(pick.Among, isOther) {
			found = append(found, pick.Node)
		}
	}
	return found
}

// again returns a solution that has the assumed nodes, or nil if none is found.
func (c *chooser) again(assumed []id) (picks []search.Pick) {
	c.s.Restore(search.Mark{})
	c.spend(search.Limit/2, func() {
		if n, err := c.s.Solve(assumed...); n == nil && err == nil {
			picks = slices.Collect(c.s.Picks(search.Mark{}))
		}
	})
	return picks
}

func (c *chooser) countNew(picks []search.Pick) (count int) {
	for _, pick := range picks {
		if c.isNewPackage(pick.Node) {
			count++
		}
	}
	return count
}
