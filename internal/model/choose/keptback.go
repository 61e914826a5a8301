package choose

import (
	"context"
	"maps"
	"slices"
	"sync"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// KeptBack returns, for each package whose best version is wanted and not taken,
// that version and the reason.
func (c *Choice) KeptBack(ctx context.Context) (kept []job.Skip) {
	withRemovals := sync.OnceValue(func() map[id]bool {
		picks, _ := c.ifRemovalsAllowed(ctx)
		return nodesOf(picks)
	})
	c.s.Restore(search.Mark{})
	c.s.Assume(c.conditions...)
	c.spend(search.Limit/2, func() {
		for _, have := range c.toUpgrade() {
			for _, p := range c.base.Upgrades(have) {
				if reason := c.whyKeptBack(p, !c.u.IsNew(have), withRemovals); reason != "" {
					kept = append(kept, job.Skip{Package: c.u.Package(p), Reason: reason})
					break
				}
			}
		}
	})
	slices.SortFunc(kept, func(a, b job.Skip) int { return control.Compare(a.Package, b.Package) })
	return kept
}

// toUpgrade returns the packages of the end state whose best version is wanted.
func (c *Choice) toUpgrade() []id {
	asked := make(map[id]bool)
	for _, a := range c.asks {
		for _, p := range a.found {
			asked[p] = asked[p] || !a.exact && !a.virtual
		}
	}
	end := slices.Concat(c.Change.Having(change.Kept), c.Change.Having(change.Incoming))
	return slices.DeleteFunc(end, func(have id) bool {
		wasInstalled := !c.u.IsNew(have) || c.Change.Partner(have) != none
		isWanted := asked[have] || c.request.Upgrade && wasInstalled
		return !isWanted
	})
}

// keptBackForOrder returns the wanted upgrades that the first choice without an order
// had and this one lacks, and the obstacles to that choice.
func (c *Choice) keptBackForOrder() (upgrades []id, obstacles obstacle.List) {
	if len(c.route.unordered) == 0 {
		return nil, nil
	}
	first := c.route.unordered[0].Change
	for _, have := range c.toUpgrade() {
		old := have
		if c.u.IsNew(have) {
			old = c.Change.Partner(have)
		}
		if old != none && first.Fate(old) == change.Superseded && c.base.Prefer(first.Partner(old), have) < 0 {
			upgrades = append(upgrades, first.Partner(old))
		}
	}
	slices.Sort(upgrades)
	isLater := func(o obstacle.Obstacle) bool { return o.Change != first }
	return upgrades, slices.DeleteFunc(slices.Clone(c.route.unordered), isLater)
}

// priceOfKeeping returns a note if a full upgrade keeps back more packages than it
// would lose by taking them. A few may stand in the way of thousands. It names none
// that has a version which fits with those upgrades.
func (c *Choice) priceOfKeeping(ctx context.Context) []string {
	if !c.request.Upgrade || !c.base.Options().AllowRemovals {
		return nil
	}
	taken := c.countMet(upgraded, c.best.Picks)
	if taken == len(c.wishes[upgraded]) {
		return nil
	}
	// Search again with two wishes swapped, so that upgrades count for more than losses.
	bolder := c.newChooser(ctx, true, c.route)
	wishes := &bolder.wishes
	wishes[upgradableStays], wishes[upgraded] = wishes[upgraded], wishes[upgradableStays]
	best, err := bolder.solve(c.allowance.mostSteps(route{}))
	if err != nil || best.Failure != nil {
		return nil
	}
	gain := bolder.countMet(upgradableStays, best.Picks) - taken
	var lost []id
	for _, old := range slices.Sorted(maps.Keys(c.going(best.Picks))) {
		staying, _ := c.worth(old)
		if staying == upgradableStays && c.Change.Fate(old) != change.Removed {
			lost = append(lost, old)
		}
	}
	if len(lost) == 0 || gain <= len(lost) {
		return nil
	}
	return []string{c.say.PriceOfKeeping(gain, lost)}
}

// countMet returns how many wishes of a kind a solution meets.
func (c *chooser) countMet(kind wishKind, picks []search.Pick) int {
	selected := nodesOf(picks)
	return len(search.Only(c.wishes[kind], func(wish id) bool { return selected[wish] }))
}

// whyKeptBack returns "" if nobody would miss the version: the system's own
// priorities pass over it, or another upgrade is taken.
func (c *chooser) whyKeptBack(p id, noneTaken bool, withRemovals func() map[id]bool) string {
	bar := c.base.Bar(p)
	origin := c.u.Origin(p)
	switch {
	case bar.Reason == change.Outranked && origin.Pin != "":
		return c.say.Cause(p, bar)
	case !noneTaken || origin.Standing == job.Outranked:
		return ""
	case bar.Reason != change.NoReason:
		return c.say.Cause(p, bar)
	case !c.pool.Has(p):
		return c.say.KeptBack(say.Refusal{Subject: p, Pool: c.pool}, false)
	}
	defer c.s.Restore(c.s.Mark())
	n, _ := c.s.Solve(p) // at the limit, the reason is a general one
	isDetour := func(condition id) bool { return c.causes[condition].Reason == change.OpensOrder }
	switch {
	case n == nil:
		return c.say.KeptBackForOthers(p)
	case slices.ContainsFunc(n.Members, isDetour):
		return c.say.KeptBackByOrder(p)
	}
	return c.say.KeptBack(c.explain(n, p), withRemovals()[p])
}
