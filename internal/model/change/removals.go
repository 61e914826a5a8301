package change

import (
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/job"
)

// MakesWay reports whether an installed package goes because of the new ones, or
// of another removal. Such a removal is undone if its cause is marked.
func (c *Change) MakesWay(old id) bool {
	reason := c.Cause(old).Reason
	return c.fates[old] == Removed && slices.Contains([]Reason{Displaced, Clashes, Lacks, LacksFile}, reason)
}

// MakeWay removes the installed packages that may go and have cause to. One that
// proves to be needed stays, and then so may those that went because of it.
// spared, which may be nil, names more that stay.
func (c *Change) MakeWay(spared func(old id) bool) {
	c.needed = make(map[id]id)
	mayGo := func(old id) bool { return c.MayGo(old) && (spared == nil || !spared(old)) }
	for again := true; again; again = c.keepNeeded() {
		for old := range c.u.FirstNew() {
			if c.MakesWay(old) {
				c.Keep(old)
			}
		}
		for old := range c.u.FirstNew() {
			if c.Present(old) && mayGo(old) {
				c.removeIfInTheWay(old)
			}
		}
		if c.options.AllowRemovals {
			c.cascade(mayGo)
		}
	}
}

// MayGo reports whether an installed package can be removed unasked. One whose
// upgrade was marked cannot.
func (c *Change) MayGo(old id) bool {
	if c.chosenToGo != nil && !c.chosenToGo[old] {
		return false
	}
	return c.NeededBy(old) == none && c.partner[old] == none && c.u.Guard(old) == universe.Unguarded
}

// NeededBy returns a package for whose sake an installed one stays although it
// has cause to go, or None.
func (c *Change) NeededBy(old id) id {
	if user, needed := c.needed[old]; needed {
		return user
	}
	return none
}

func (c *Change) removeIfInTheWay(old id) {
	if c.isHalfRemoved(old) {
		c.Set(old, Removed, Because(LacksFile))
		return
	}
	cause := Because(NoReason)
	for clash := range c.end.Clashes(old) {
		switch p := clash.Other(old); {
		case c.u.Displaces(p, clash):
			c.Set(old, Removed, Cause{Displaced, p, clash.Rel, clash})
			return
		case cause.Reason != NoReason || !c.options.AllowRemovals:
		case c.u.IsNew(p):
			cause = Cause{Clashes, p, clash.Rel, clash}
		case c.mends(), c.isLeftOver(old) && c.Hinders(clash, old):
			cause = Cause{Clashes, none, clash.Rel, clash}
		}
	}
	if cause.Reason != NoReason {
		c.Set(old, Removed, cause)
	}
}

// mends reports whether installed packages may go for what is wrong with them today.
func (c *Change) mends() bool {
	return c.options.AllowRemovals && c.options.Request != nil && c.options.Request.FixBroken
}

// Broken returns the installed packages that stay although they lack a dependency
// today, or clash with another that stays.
func (c *Change) Broken() []id {
	return slices.DeleteFunc(c.Having(Kept), func(p id) bool { return !c.isBroken(p) })
}

func (c *Change) isBroken(old id) bool {
	for clash := range c.end.Clashes(old) {
		if !c.u.IsNew(clash.Other(old)) {
			return true
		}
	}
	lacksToday := func(r rel) bool { return c.IsGap(r) && c.Lost(r) == none }
	return slices.ContainsFunc(c.u.Needs(old), lacksToday)
}

// IsGap reports whether a package of the end state has a dependency, however
// weak, that nothing there meets.
func (c *Change) IsGap(r rel) bool {
	return c.end.Holders(r) > 0 && !c.Matched(r) && c.u.Kind(r).IsDependency()
}

// Gaps returns the relations for which IsGap holds.
func (c *Change) Gaps() (gaps []rel) {
	for r := range c.u.Rels() {
		if c.IsGap(r) {
			gaps = append(gaps, r)
		}
	}
	return gaps
}

// Lost returns an installed candidate of a relation that is upgraded or removed,
// or None. It prefers one that could come back.
func (c *Change) Lost(r rel) id {
	lost := none
	for _, p := range c.u.Candidates(r) {
		goes := c.fates[p] == Removed || c.fates[p] == Superseded && !c.NeedsUnpacking(p)
		if goes && (lost == none || c.MakesWay(p)) {
			lost = p
		}
	}
	return lost
}

// cascade removes the installed packages that would lose a dependency. It also
// takes those that lack one and are deselected or unfinished, as an interrupted plan leaves them.
func (c *Change) cascade(mayGo func(id) bool) {
	for work := c.Gaps(); len(work) > 0; work = work[1:] {
		r := work[0]
		if !c.u.IsNeed(r) || !c.IsGap(r) {
			continue
		}
		lost := c.Lost(r)
		remover := none
		if lost != none { // it is upgraded or removed, so one of these is None
			remover = max(c.partner[lost], c.Cause(lost).Other)
		}
		for _, owner := range c.u.Owners(r) {
			if c.fates[owner] != Kept || !mayGo(owner) {
				continue
			}
			isStranded := c.u.Package(owner).Status.Deselected || c.isLeftOver(owner) && c.isHopeless(r)
			if lost != none || c.mends() || isStranded {
				c.Set(owner, Removed, Because(Lacks).By(remover, r))
				work = append(work, c.u.MatchedBy(owner)...)
			}
		}
	}
}

// keepNeeded puts back the removals that the end state still needs, and reports
// whether there were any.
func (c *Change) keepNeeded() (found bool) {
	for work := c.Gaps(); len(work) > 0; work = work[1:] {
		r := work[0]
		if !c.u.IsNeed(r) || !c.IsGap(r) {
			continue
		}
		if old := c.Lost(r); old != none && c.MakesWay(old) {
			owners := c.u.Owners(r)
			c.needed[old] = owners[slices.IndexFunc(owners, c.In)]
			found = true
			c.Keep(old)
			work = append(work, c.u.Needs(old)...)
		}
	}
	return found
}

// Removal says what kind of removal that of an installed package is, and which
// new package takes its place or is to blame, if any.
func (c *Change) Removal(old id) (kind job.RemovalKind, by id) {
	cause := c.Cause(old)
	switch cause.Reason {
	case Named:
		return job.Asked, none
	case Unneeded:
		return job.Unneeded, none
	}
	heirs := c.Heirs(old)
	if at := slices.IndexFunc(heirs, c.In); at >= 0 {
		return job.Renamed, heirs[at]
	}
	return job.Lost, cause.Other
}
