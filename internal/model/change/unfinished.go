package change

import (
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// Hinders reports whether a clash of two installed packages keeps one of them from being
// configured. Of two instances that differ in version, the older is the one at fault.
func (c *Change) Hinders(clash universe.Clash, old id) bool {
	if clash.Rel == noRel {
		return c.u.Compare(c.u.Package(old).Version, c.u.Package(clash.Other(old)).Version) < 0
	}
	return c.u.IsBreaks(clash) && clash.Target == old
}

// isLeftOver reports whether an installed package goes if it cannot be finished: dpkg left
// it unfinished, the user does not offer it again, and removals are allowed.
func (c *Change) isLeftOver(old id) bool {
	return c.options.AllowRemovals && !c.u.Package(old).Status.State.Configured() && !c.reoffered[old]
}

// isHalfRemoved reports whether dpkg has begun to delete a package's files, and may go on.
func (c *Change) isHalfRemoved(old id) bool {
	status := c.u.Package(old).Status
	return c.isLeftOver(old) && status.State == control.HalfInstalled && status.Deselected
}

// isHopeless reports whether an unmet dependency is no consequence of a mark.
func (c *Change) isHopeless(r rel) bool {
	return !slices.ContainsFunc(c.u.Candidates(r), func(p id) bool { return c.fates[p] == Marked })
}
