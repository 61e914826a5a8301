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
	defer func() {
		c.thrifty = false
		c.s.Restrict(nil)
	}()
	for {
		fewer := c.fewerThan(picks)
		if fewer == nil {
			return picks
		}
		picks = fewer
	}
}

// fewerThan returns a part of a solution that is one too and has fewer new packages, or nil.
func (c *chooser) fewerThan(picks []search.Pick) []search.Pick {
	isFewer := func(part []search.Pick) bool { return part != nil && c.countNew(part) < c.countNew(picks) }
	part := c.within(picks, none)
	if isFewer(part) {
		return part
	}
	for _, suspect := range slices.Backward(c.redundant(part)) {
		if part := c.within(picks, suspect); isFewer(part) {
			return part
		}
	}
	return nil
}

// within searches again among the nodes of a solution and the installed packages, less
// one that may be None.
func (c *chooser) within(picks []search.Pick, without id) []search.Pick {
	selected := nodesOf(picks)
	c.s.Restrict(func(node id) bool { return node != without && (selected[node] || c.isInstalled(node)) })
	return c.again(c.conditionsOf(picks))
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
