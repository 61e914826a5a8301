package tsort

import (
	"maps"
	"slices"
)

// Bounds on the number of attempts.
const (
	mostTries       = 3  // of one strategy, once it has led to a plan
	mostTriesStuck  = 12 // and while it has not
	mostEagerLevels = 64 // unpacking early means looking at every package in every round
	mostReprieves   = 16 // sacrifices that are tested for being needless
)

// A contest keeps the best of several attempts.
type contest struct {
	*problem
	best *attempt
	// protective is set once interludes are tried. Until then, exposure does
	// not count: it is for them to mend.
	protective bool
}

// solve returns the best attempt that it finds. The first is the best possible
// whenever nothing installed is in the way.
func (pr *problem) solve() *attempt {
	levels := make([]int32, pr.u.Len())
	for _, p := range pr.order {
		levels[p] = pr.g.Level(p)
	}
	strategies := []strategy{{notBefore: levels, gentle: true}, {notBefore: levels}}
	if pr.maxLevel <= mostEagerLevels {
		strategies = append(strategies, strategy{notBefore: slices.Repeat([]int32{1}, len(levels))})
	}
	c := contest{problem: pr}
	for _, s := range strategies {
		if c.pursue(s); c.best.isPerfect() {
			break
		}
	}
	if c.best.deadlock != nil {
		c.clearTheWay(levels)
	}
	c.addInterludes()
	if found := c.best; found.deadlock == nil && found.cost().splitInstallments > 0 {
		c.enter(found.delayed(func(id) bool { return true }))
		c.enter(found.delayed(func(p id) bool { return !pr.clearsWay(p) }))
	}
	return c.best
}

func (c *contest) enter(s strategy) *attempt {
	a := c.try(s)
	c.options.Logger.Debugf("an attempt at a plan costs %+v", a.cost())
	if c.best == nil || c.costOf(a).less(c.costOf(c.best)) {
		c.best = a
	}
	return a
}

func (c *contest) costOf(a *attempt) cost {
	total := a.cost()
	if !c.protective {
		total.exposed = 0
	}
	return total
}

// pursue tries a strategy, and again for as long as it learns something.
func (c *contest) pursue(s strategy) {
	for tries, more := 1, true; more; tries++ {
		a := c.enter(s)
		s, more = a.nextStrategy(s)
		more = more && !c.best.isPerfect() && (tries < mostTries || a.deadlock != nil && tries < mostTriesStuck)
	}
}

// addInterludes tries to run no maintainer script while an important package is
// disabled. Putting one upgrade off can bring another such case to light.
func (c *contest) addInterludes() {
	c.protective = true
	for a, tries := c.best, 0; a.deadlock == nil && a.exposed > 0 && tries < mostTries; tries++ {
		s := a.withInterludes()
		if len(s.interludes) == 0 {
			return
		}
		if a = c.enter(s); a.exposed == 0 {
			c.enter(s.interludesFirst())
		}
	}
}

// clearTheWay is the last resort. Before anything else, it removes the old
// versions that the stuck packages clash with, and the old versions that need
// those. If that works, it spares as many of them as it can.
func (c *contest) clearTheWay(levels []int32) {
	s := strategy{notBefore: levels, sacrificeFirst: true, sacrificed: make(map[id]id)}
	type demand struct{ old, user id }
	var work []demand
	for _, p := range c.best.deadlocked {
		for _, clash := range c.clashes[p] {
			if c.u.IsNew(p) {
				work = append(work, demand{clash.Other(p), p})
			}
		}
	}
	seen := make(map[id]bool)
	for ; len(work) > 0; work = work[1:] {
		d := work[0]
		if seen[d.old] || !c.leaving(d.old) {
			continue
		}
		if seen[d.old] = true; c.isExpendable(d.old) {
			s.sacrificed[d.old] = d.user
		}
		for _, r := range c.u.NamedBy(d.old) {
			for _, dependent := range c.u.Owners(r) {
				work = append(work, demand{dependent, d.user})
			}
		}
	}
	if len(s.sacrificed) == 0 {
		return
	}
	c.pursue(s)
	for _, old := range slices.Sorted(maps.Keys(s.sacrificed))[:min(len(s.sacrificed), mostReprieves)] {
		fewer := c.best.strategy.clone()
		if c.best.deadlock != nil {
			fewer = s.clone()
		}
		delete(fewer.sacrificed, old)
		c.enter(fewer)
	}
}

// A cost ranks attempts. Its fields are in order of weight.
type cost struct {
	deadlocks, temporaryRemovals, exposed, installments, careless, splitInstallments, deconfigured int
}

func (a *attempt) cost() cost {
	if a.deadlock != nil {
		return cost{deadlocks: 1}
	}
	c := cost{temporaryRemovals: len(a.takenAway), exposed: a.exposed, careless: len(a.careless), deconfigured: a.deconfigured}
	for _, call := range a.calls {
		if call.action == Configure {
			c.splitInstallments++
		}
		if call.action == Configure || call.action == Install {
			c.installments++
		}
	}
	return c
}

func (c cost) less(d cost) bool {
	weights := func(c cost) []int {
		return []int{c.deadlocks, c.temporaryRemovals, c.exposed, c.installments, c.careless, c.splitInstallments, c.deconfigured}
	}
	return slices.Compare(weights(c), weights(d)) < 0
}

// isPerfect reports whether no other strategy could do better, interludes aside.
func (a *attempt) isPerfect() bool {
	c := a.cost()
	return c == cost{installments: min(c.installments, int(a.maxLevel)), exposed: c.exposed, deconfigured: c.deconfigured}
}
