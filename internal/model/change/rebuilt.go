package change

import (
	"slices"

	"pkg-order/internal/model/aptrules"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Rebuilt reports whether a new package has the installed version but other
// relations, as when a vendor builds one version for two releases. A request takes
// that for an upgrade, as apt does. If the installed build is still on offer it does
// not, or the two would take turns for ever.
func (c *Change) Rebuilt(p id) bool {
	old := c.u.Predecessor(p)
	if !c.u.IsNew(p) || old == none {
		return false
	}
	offersVersion := func(q id) bool {
		return c.u.SameArch(q, old) && c.u.SameVersion(q, old) && c.u.Origin(q).Standing != job.Outranked
	}
	if !offersVersion(p) {
		return false
	}
	for other := range c.u.Namesakes(old) { // p is one of them
		if offersVersion(other) && c.sameRelations(other, old) {
			return false
		}
	}
	return true
}

// upgradesAsRebuilt reports whether the job takes a package for an upgrade because
// it is Rebuilt.
func (c *Change) upgradesAsRebuilt(p id) bool { return c.options.Request != nil && c.Rebuilt(p) }

// sameRelations compares the numbers of the relations first, since that settles most pairs.
func (c *Change) sameRelations(p, q id) bool {
	u := c.u
	sameNumbers := slices.Equal(u.Needs(p), u.Needs(q)) &&
		slices.Equal(u.Clashes(p), u.Clashes(q)) &&
		slices.Equal(u.Relations(p, control.Replaces), u.Relations(q, control.Replaces))
	return sameNumbers || aptrules.SameRelations(u.Package(p), u.Package(q))
}
