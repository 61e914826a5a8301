package order

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/choose"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
)

// A request would rather choose again than remove installed packages for a while, but
// not at a price. So the first attempt that they could help waits in reserve, and is
// taken once the next choice would give up more than it does.

// keepInReserve keeps an attempt if it is the first that stepping aside could help.
func (c *course) keepInReserve(a *attempt) {
	if c.mayStepAside || c.reserve != nil {
		return
	}
	canStepAside := func(o obstacle.Obstacle) bool { return o.Knot != nil && o.Knot.Aside != nil }
	if slices.ContainsFunc(a.counting(), canStepAside) {
		c.reserve = a
	}
}

// prefersReserveTo reports whether the reserve should be taken in place of the next
// choice, which is nil if there is none.
func (c *course) prefersReserveTo(next *choose.Choice) bool {
	if c.reserve == nil {
		return false
	}
	return next == nil || givesUpMore(next.Change, c.reserve.choice.Change)
}

// takeReserve returns the reserve, with its packages set aside. From then on they may
// step aside in any attempt.
func (c *course) takeReserve() *attempt {
	a := c.reserve
	c.reserve = nil
	c.mayStepAside = true
	a.stepAside()
	return a
}

// givesUpMore reports whether a change gives up something that another does not.
func givesUpMore(c, other *change.Change) bool {
	return losesMore(c, other) || keepsBackMore(c, other) || takesLowerVersion(c, other)
}

// losesMore reports whether a change loses a package that another keeps.
func losesMore(c, other *change.Change) bool {
	for _, old := range c.Having(change.Removed) {
		kind, _ := c.Removal(old)
		if kind == job.Lost && other.Fate(old) != change.Removed {
			return true
		}
	}
	return false
}

// keepsBackMore reports whether an upgrade of the system leaves a package as it is that
// another upgrades or replaces.
func keepsBackMore(c, other *change.Change) bool {
	if !c.Options().Request.Upgrade {
		return false
	}
	isKeptBack := func(old id) bool { return c.Fate(old) == change.Kept }
	leaving := slices.Concat(other.Having(change.Superseded), other.Having(change.Removed))
	return slices.ContainsFunc(leaving, isKeptBack)
}

// takesLowerVersion reports whether a change ends with a worse version of a requested
// package than another does.
func takesLowerVersion(c, other *change.Change) bool {
	for _, p := range other.Having(change.Incoming) {
		if !other.Requested(p) {
			continue
		}
		isLower := func(version id) bool { return c.In(version) && c.Prefer(p, version) < 0 }
		if slices.ContainsFunc(c.Versions(p), isLower) {
			return true
		}
	}
	return false
}

// stepAside lets the installed packages be removed for a while that are why there is no
// order, and that are on offer again. It reports whether there were any.
func (a *attempt) stepAside() (found bool) {
	for _, o := range a.counting() {
		if o.Knot == nil {
			continue
		}
		for _, old := range o.Knot.Aside {
			if _, isKnown := a.subject.Aside[old]; !isKnown {
				a.subject.Aside[old] = o.Members[0]
				found = true
			}
		}
	}
	return found
}

// asChosen returns obstacles in the terms of the choice, which knows a package that steps
// aside only as one that stays.
func (a *attempt) asChosen(obstacles obstacle.List) obstacle.List {
	for i, o := range obstacles {
		obstacles[i].Members = prose.Map(o.Members, func(p id) id {
			old := o.Change.Partner(p)
			if _, stepsAside := a.subject.Aside[old]; stepsAside {
				return old
			}
			return p
		})
	}
	return obstacles
}
