package choose

import (
	"maps"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/search"
)

// going returns the installed packages of which a solution has no version.
func (c *chooser) going(picks []search.Pick) map[id]bool {
	going := make(map[id]bool)
	for old := range c.u.FirstNew() {
		going[old] = true
	}
	for _, pick := range picks {
		delete(going, pick.Node)
		if c.isNewPackage(pick.Node) {
			delete(going, c.u.Predecessor(pick.Node))
		}
	}
	return going
}

// fillIn makes a change of the best solution.
func (c *Choice) fillIn() {
	picks := c.best.Picks
	if !c.route.isLate() { // a recommendation never stops a plan
		picks = c.recommend(picks)
	}
	selected := nodesOf(picks)
	asked := c.askedFor(selected)
	requested := c.buildDependencies(selected)
	maps.Copy(requested, asked)
	end := c.base.Fork(requested)
	c.Change = end
	c.conditions = c.conditionsOf(picks)
	for _, pick := range picks {
		if pick.Node >= c.u.Len() { // a condition
			continue
		}
		p := pick.Node
		cause := c.causeOf(pick, asked[p])
		switch {
		case c.u.IsNew(p):
			end.Take(p, cause)
		case asked[p] || c.base.Active(p): // its offer is reinstalled, finished, or reported as skipped
			p = c.offerOf(p, asked)
			if p == none {
				continue
			}
			end.Offer(p, cause)
		default:
			continue
		}
		c.chosen = append(c.chosen, chosen{p, cause})
	}
	end.Decide(c.going(picks), c.blockers(end, picks, c.route.detours))
	c.dropStandIns()
}

// askedFor returns the packages that the asks stand for in a solution: all versions
// of a name, or the one provider that serves a virtual name.
func (m *menu) askedFor(selected map[id]bool) map[id]bool {
	asked := make(map[id]bool)
	for _, a := range m.asks {
		found := a.found
		if a.virtual {
			found = []id{firstSelected(m.candidates(a), selected)}
		}
		for _, p := range found {
			asked[p] = true
		}
	}
	return asked
}

// causeOf says why a selected package is there.
func (c *chooser) causeOf(pick search.Pick, asked bool) change.Cause {
	old := c.u.Predecessor(pick.Node)
	cause := c.causes[pick.For]
	isForPackage := pick.For != none && pick.For < c.u.Len()
	isForOtherName := cause.Reason == change.Refits && cause.Other != none && cause.Other != old
	switch {
	case asked:
		return change.Because(change.Named)
	case c.request.Upgrade && old != none && c.base.Prefer(pick.Node, old) < 0:
		return change.Because(change.Upgrades).By(old, noRel)
	case isForPackage && pick.Rel == noRel:
		return change.Because(change.OpensOrder)
	case pick.Rel != noRel:
		return change.Because(change.Needed).By(pick.For, pick.Rel)
	case isForOtherName && c.u.IsNew(pick.Node):
		return change.Because(change.Succeeds).By(cause.Other, noRel)
	default:
		return cause
	}
}

// offerOf returns a new package that has an installed one's version, or None. Of
// several, it takes one that is asked for.
func (c *chooser) offerOf(old id, asked map[id]bool) id {
	offer := none
	for _, p := range c.base.Versions(old) {
		isSameBuild := p != old && c.u.SameVersion(p, old) && !c.base.Rebuilt(p)
		if isSameBuild && c.base.Bar(p).Reason != change.Excluded && !asked[offer] {
			offer = p
		}
	}
	return offer
}
