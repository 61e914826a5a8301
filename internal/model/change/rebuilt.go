package change

import (
	"slices"

	"pkg-order/pkg/control"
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

// sameRelations compares the fields that apt does. It goes by meaning, since dpkg
// writes relations in its own way.
func (c *Change) sameRelations(p, q id) bool {
	sameAlternative := func(a, b control.Alternative) bool {
		return a.Name == b.Name && a.Arch == b.Arch && a.Operator == b.Operator && a.Version.Compare(b.Version) == 0
	}
	within := func(some, all []rel) bool {
		return !slices.ContainsFunc(some, func(r rel) bool {
			return !slices.Contains(all, r) && !slices.ContainsFunc(all, func(other rel) bool {
				return slices.EqualFunc(slices.Collect(c.u.Text(r).Alternatives()), slices.Collect(c.u.Text(other).Alternatives()), sameAlternative)
			})
		})
	}
	for _, kind := range [...]control.Kind{control.PreDepends, control.Depends, control.Conflicts, control.Breaks, control.Replaces} {
		if ours, theirs := c.u.Relations(p, kind), c.u.Relations(q, kind); !slices.Equal(ours, theirs) && !(within(ours, theirs) && within(theirs, ours)) {
			return false
		}
	}
	return true
}
