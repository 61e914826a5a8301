package change

import (
	"pkg-order/internal/model/aptrules"
	"pkg-order/pkg/job"
)

// Rebuilt reports whether a new package has the installed version but other
// relations, as when a vendor builds one version for two releases. A request takes
// that for an upgrade, as apt does. If the installed build is still on offer it does
// not, or the two would take turns for ever.
func (c *Change) Rebuilt(p id) bool {
	old := c.u.Predecessor(p)
	if !c.u.IsNew(p) || old == none || !c.u.SameVersion(p, old) || c.sameRelations(p, old) || c.u.Origin(p).Standing == job.Outranked {
		return false
	}
	for other := range c.u.Namesakes(old) {
		if c.u.SameArch(other, old) && c.u.SameVersion(other, old) && c.sameRelations(other, old) && c.u.Origin(other).Standing != job.Outranked {
			return false
		}
	}
	return true
}

// upgradesAsRebuilt reports whether the job takes a package for an upgrade because
// it is Rebuilt.
func (c *Change) upgradesAsRebuilt(p id) bool { return c.options.Request != nil && c.Rebuilt(p) }

func (c *Change) sameRelations(p, q id) bool {
	return aptrules.SameRelations(c.u.Package(p), c.u.Package(q))
}
