package order

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// Host is what a plan expects of the system beyond its steps, and what must be
// set right there after them.
type Host struct {
	// Superseded maps a new package to the installed one whose place it takes.
	Superseded map[*control.Package]*control.Package
	// Relied lists the packages that stay and meet a dependency of the plan's.
	Relied []*control.Package
	// Broken lists the packages that stay although the plan leaves them
	// unfinished, without a dependency, or in a clash.
	Broken []*control.Package
	// Holds lists the new packages to hold again, since dpkg clears a hold when
	// it unpacks.
	Holds []*control.Package
	// Marks lists the packages whose mark in apt is to be set. Others keep theirs.
	Marks []Mark
}

// A Mark says whether apt is to count a package as installed automatically.
type Mark struct {
	Package   *control.Package
	Automatic bool
	// From lists the installed packages whose mark it inherits: it is automatic
	// if they all are. Automatic then goes by [Options.Automatic], and the host
	// may know better.
	From []*control.Package
}

// Host returns nil unless the result is a plan that [Run] has made.
func (r *Result) Host() *Host {
	if !r.hasChange() || r.Mode == CheckOnly {
		return nil
	}
	c := r.change()
	u := c.Universe()
	host := &Host{
		Superseded: make(map[*control.Package]*control.Package),
		Relied:     u.Packages(relied(c)),
		Broken:     u.Packages(broken(c)),
		Marks:      marks(c),
	}
	for _, old := range c.Having(change.Superseded) {
		p := u.Package(c.Partner(old))
		host.Superseded[p] = u.Package(old)
		if u.Package(old).Status.Held {
			host.Holds = append(host.Holds, p)
		}
	}
	return host
}

// relied names one package for each dependency, so that a host may differ in the
// other alternatives.
func relied(c *change.Change) (found []universe.ID) {
	u := c.Universe()
	stays := func(p universe.ID) bool { return c.In(p) && !c.Active(p) }
	for p := range u.Len() {
		if !c.Active(p) {
			continue
		}
		for _, r := range u.Needs(p) {
			if at := slices.IndexFunc(u.Candidates(r), stays); at >= 0 {
				found = append(found, u.Candidates(r)[at])
			}
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func broken(c *change.Change) []universe.ID {
	found := c.Having(change.Abandoned)
	for _, p := range c.Having(change.Kept) {
		isBroken := slices.ContainsFunc(c.Universe().Needs(p), c.IsGap)
		for range c.End().Clashes(p) {
			isBroken = true
			break
		}
		if isBroken {
			found = append(found, p)
		}
	}
	return found
}
