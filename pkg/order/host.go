package order

import (
	"path"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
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
	host := &Host{Superseded: make(map[*control.Package]*control.Package), Relied: u.Packages(relied(c)), Broken: u.Packages(broken(c)), Marks: marks(c)}
	for _, old := range c.Having(change.Superseded) {
		p := u.Package(c.Partner(old))
		if host.Superseded[p] = u.Package(old); u.Package(old).Status.Held {
			host.Holds = append(host.Holds, p)
		}
	}
	return host
}

// relied names one package for each dependency, so that a host may differ in the
// other alternatives.
func relied(c *change.Change) (found []universe.ID) {
	u := c.Universe()
	for p := range u.Len() {
		if !c.Active(p) {
			continue
		}
		for _, r := range u.Needs(p) {
			if at := slices.IndexFunc(u.Candidates(r), func(q universe.ID) bool { return c.In(q) && !c.Active(q) }); at >= 0 {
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

func marks(c *change.Change) (found []Mark) {
	u, orphans, forebears := c.Universe(), c.Orphans(), make(map[universe.ID][]universe.ID)
	isWanted := func(p universe.ID) bool { return c.Requested(p) || slices.Contains(orphans, p) }
	for _, old := range c.Having(change.Removed) {
		if kind, heir := c.Removal(old); kind == job.Renamed {
			forebears[heir] = append(forebears[heir], old)
		}
	}
	transitional := make(map[universe.ID]bool)
	for _, old := range c.Having(change.Superseded) {
		for _, heir := range heirsOfTransitional(c, old) {
			if transitional[old] = true; c.Options().Request != nil { // all of a plain list is manual anyway
				forebears[heir] = append(forebears[heir], old)
			}
		}
	}
	for p := range u.Len() {
		mark, from, old := Mark{Package: u.Package(p)}, forebears[p], c.Partner(p)
		switch {
		case !c.In(p):
			continue
		case isWanted(p) || isWanted(old): // it becomes manual
		case u.IsNew(p) && transitional[old]:
			mark.Automatic = true
		case !u.IsNew(p) || from == nil && old != universe.None && u.SameArch(p, old):
			continue
		case from == nil && old == universe.None:
			// To hand over a plain list is to ask for all that is in it.
			mark.Automatic = c.Options().Request != nil
		default:
			if old != universe.None {
				from = append(from, old)
			}
			mark.From, mark.Automatic = u.Packages(from), !slices.ContainsFunc(from, func(q universe.ID) bool { return !c.Automatic(q) })
		}
		found = append(found, mark)
	}
	return found
}

// heirsOfTransitional returns nothing unless an upgrade moves a package to the
// section oldlibs. As in apt, its mark then passes to the packages that it brings
// in, so that its own name can go one day without taking them along.
func heirsOfTransitional(c *change.Change, old universe.ID) (heirs []universe.ID) {
	u, p := c.Universe(), c.Partner(old)
	if before := u.Package(old).Section(); before == "" || path.Base(before) == "oldlibs" || path.Base(u.Package(p).Section()) != "oldlibs" {
		return nil
	}
	for kind := range control.Recommends + 1 {
		for text := range u.Package(p).Relations(kind) {
			met := slices.DeleteFunc(slices.Collect(u.Lookup(p, kind, text)), func(q universe.ID) bool { return !c.In(q) })
			if len(met) > 0 && !slices.ContainsFunc(met, func(q universe.ID) bool { return !u.IsNew(q) || c.Partner(q) != universe.None }) {
				heirs = append(heirs, met[0])
			}
		}
	}
	slices.Sort(heirs)
	return slices.Compact(heirs)
}
