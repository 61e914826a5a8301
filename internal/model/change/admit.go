package change

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/job"
)

// Bar says why a new package does not count as new, or has NoReason.
func (c *Change) Bar(p id) Cause {
	old := c.u.Predecessor(p)
	switch {
	case c.excluded[p]:
		return Because(Excluded)
	case c.askedToGo[old]:
		return Because(GoesAnyway)
	case c.u.HeldOut(p) && !c.options.IgnoreHold:
		return Because(HeldOut)
	case old != none:
		if reason := c.barOver(old, p); reason != NoReason {
			return Because(reason).By(old, noRel)
		}
	}
	switch standing := c.u.Origin(p).Standing; {
	case standing == job.Outranked && (old == none || !c.u.SameVersion(p, old)):
		return Because(Outranked)
	case standing == job.Phased && c.options.Request != nil && c.options.Request.Upgrade:
		return Because(Phased) // as in apt, an upgrade that needs it waits too
	}
	return Because(NoReason)
}

// barOver says why a new package does not take the place of its installed version.
func (c *Change) barOver(old, p id) Reason {
	installed := c.u.Package(old)
	order := c.u.Compare(c.u.Package(p).Version, installed.Version)
	isSame := order == 0 && !c.upgradesAsRebuilt(p)
	unpacksAgain := c.options.Reinstall || c.NeedsUnpacking(old)
	switch {
	case isSame && unpacksAgain && !installed.Status.Held:
		return NoReason
	case isSame && !installed.Status.State.Configured() && !c.NeedsUnpacking(old):
		return Unconfigured
	case isSame && !unpacksAgain:
		return Installed
	case order < 0 && !c.options.AllowDowngrade && c.u.Origin(p).Standing != job.Candidate:
		return Older
	case installed.Status.Held && !c.options.IgnoreHold:
		return Held
	}
	return NoReason
}

// Prefer orders versions of one package, the best first. That is the highest,
// unless the system's pins call for a downgrade. Of equal versions, a rebuilt one is best.
func (c *Change) Prefer(a, b id) int {
	if order := cmp.Or(TrueFirst(c.isPinnedDown(a), c.isPinnedDown(b)), c.highestFirst(a, b)); order != 0 {
		return order
	}
	return TrueFirst(c.upgradesAsRebuilt(a), c.upgradesAsRebuilt(b))
}

// TrueFirst is a comparison for sorting.
func TrueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// isPinnedDown reports whether the system's candidate is older than the installed version.
func (c *Change) isPinnedDown(p id) bool {
	old := c.u.Predecessor(p)
	return old != none && c.u.Origin(p).Standing == job.Candidate && c.highestFirst(p, old) > 0
}

func (c *Change) highestFirst(a, b id) int {
	return c.u.Compare(c.u.Package(b).Version, c.u.Package(a).Version)
}

// Versions returns an installed package and the new ones of its name and
// architecture, the best first.
func (c *Change) Versions(old id) []id {
	if int(old) < len(c.versions) {
		return slices.Clone(c.versions[old])
	}
	return c.sortVersions(old)
}

func (c *Change) sortVersions(old id) []id {
	versions := []id{old}
	for p := range c.u.Namesakes(old) {
		if c.u.SameArch(p, old) {
			versions = append(versions, p)
		}
	}
	slices.SortStableFunc(versions, c.Prefer)
	return versions
}

// Upgrades returns the versions that are better than an installed one, barred or not.
func (c *Change) Upgrades(old id) []id {
	versions := c.Versions(old)
	return versions[:slices.Index(versions, old)]
}

// UpgradeOnOffer reports whether an installed package has an upgrade that counts as new.
func (c *Change) UpgradeOnOffer(old id) bool {
	return slices.ContainsFunc(c.Upgrades(old), func(p id) bool { return c.Bar(p).Reason == NoReason })
}

// TakeAll fills the change in for a plain list: of each name and architecture,
// the highest version comes, unless it is barred.
func (c *Change) TakeAll() {
	var versions []id
	for p := c.u.FirstNew(); p < c.u.Len(); p++ {
		switch bar := c.Bar(p); bar.Reason {
		case Excluded, GoesAnyway, Outranked:
			c.Skip(p, bar)
		default:
			versions = append(versions, p)
		}
		isLastOfName := p+1 == c.u.Len() || c.u.Package(p+1).Name != c.u.Package(p).Name
		if isLastOfName {
			c.takeHighest(versions)
			versions = versions[:0]
		}
	}
	c.pairCrossgrades()
	c.MakeWay(nil)
}

// takeHighest takes the best of each architecture among packages of one name.
func (c *Change) takeHighest(versions []id) {
	arch := func(p id) string { return string(c.u.Package(p).Architecture.On(c.u.Native)) }
	slices.SortStableFunc(versions, func(a, b id) int { return cmp.Or(cmp.Compare(arch(a), arch(b)), c.Prefer(a, b)) })
	best := none
	for _, p := range versions {
		switch {
		case best == none || !c.u.SameArch(p, best):
			best = p
			c.Offer(p, Because(NoReason))
		case c.u.SameVersion(p, best):
			c.Skip(p, Because(Duplicate))
		default:
			c.Skip(p, Because(LowerVersion).By(best, noRel))
		}
	}
}

// Offer lets a new package in, unless it is barred.
func (c *Change) Offer(p id, cause Cause) {
	if bar := c.Bar(p); bar.Reason != NoReason {
		c.Skip(p, bar)
	} else {
		c.Take(p, cause)
	}
}

// Skip records why a new package is passed over.
func (c *Change) Skip(p id, cause Cause) {
	c.causes[p] = cause
	if cause.Reason == Unconfigured {
		c.reoffered[cause.Other] = true
	}
}

// Take lets a new package in, in place of its installed version.
func (c *Change) Take(p id, cause Cause) {
	if old := c.u.Predecessor(p); old != none {
		c.supersede(old, p)
	}
	c.Set(p, Incoming, cause)
}

func (c *Change) supersede(old, p id) {
	c.partner[old] = p
	c.partner[p] = old
	c.Set(old, Superseded, Because(NoReason))
}

// Fork returns a copy for choosing to fill in, with Take and then Decide.
func (c *Change) Fork(requested map[id]bool) *Change {
	fork := c.Clone()
	fork.partner = slices.Clone(c.partner)
	fork.reoffered = make(map[id]bool)
	fork.requested = requested
	return fork
}

// Decide closes a choice: no installed package goes unasked but these. Each of
// the blockers goes so that a new package has an order.
func (c *Change) Decide(going map[id]bool, blockers map[id]id) {
	c.chosenToGo = going
	c.pairCrossgrades()
	c.MakeWay(nil)
	for old, p := range blockers {
		if c.fates[old] == Kept && going[old] {
			c.Set(old, Removed, Because(BlocksOrder).By(p, noRel))
		}
	}
	if len(blockers) > 0 {
		c.MakeWay(nil)
	}
}

// pairCrossgrades follows dpkg: a package takes the place of the only installed
// one of its name, whatever the architecture, unless the two are siblings.
// Where that would be a bad surprise, they are left to clash.
func (c *Change) pairCrossgrades() {
	for old := range c.u.FirstNew() {
		p := c.crossgradeOf(old)
		if p != none && c.u.Guard(old) == universe.Unguarded && !c.askedToGo[old] {
			c.supersede(old, p)
		}
	}
}

// crossgradeOf returns the incoming namesake of another architecture that dpkg would
// put in an installed package's place, or None.
func (c *Change) crossgradeOf(old id) id {
	found := none
	for p := range c.u.Namesakes(old) {
		counts := c.chosenToGo == nil || c.InPlay(p) // an offer that a request passes over does not
		switch {
		case !c.u.IsNew(p), c.u.SameArch(p, old) && counts:
			return none
		case found == none && c.fates[p] == Incoming && !c.u.Siblings(p, old):
			found = p
		}
	}
	return found
}
