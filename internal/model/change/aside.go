package change

import (
	"slices"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/job"
)

// An installed package steps aside if it is removed for a while, and then installed again
// in the same version. That is better than to lose it where dpkg has no way past it.

// MayStepAside reports whether an installed package may be removed for a while, and is on
// offer to be installed again.
func (c *Change) MayStepAside(old id) bool {
	policy := c.options.Policies.Of(job.ReplacesPass)
	if policy == job.Stop || policy == job.Mark {
		return false
	}
	return c.fates[old] == Kept && c.u.Guard(old) == universe.Unguarded && c.twin(old) != none
}

// twin returns the new package that is the same as an installed one, or None.
func (c *Change) twin(old id) id {
	for p := range c.u.Namesakes(old) {
		if !c.u.IsNew(p) || !c.u.SameArch(p, old) || !c.u.SameVersion(p, old) {
			continue
		}
		bar := c.Bar(p).Reason
		isAllowed := bar == Installed || bar == NoReason // it has none under --reinstall
		if isAllowed && aptrules.SameRelations(c.u.Package(p), c.u.Package(old)) {
			return p
		}
	}
	return none
}

// StepAside lets the twins of some installed packages come, as if they were upgrades. The
// planner is then free to remove those for a while.
func (c *Change) StepAside(installed []id) {
	if len(installed) == 0 {
		return
	}
	c.partner = slices.Clone(c.partner) // clones share it
	for _, old := range installed {
		if c.MayStepAside(old) {
			c.Take(c.twin(old), Because(OpensOrder))
		}
	}
}
