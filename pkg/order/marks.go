package order

import (
	"path"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

type id = universe.ID

// A marker works out which packages apt is to count as automatic after a change.
type marker struct {
	c *change.Change
	u *universe.Universe

	orphans      []id        // what a lost metapackage stood for
	forebears    map[id][]id // the installed packages, of other names, whose mark a new one inherits
	transitional map[id]bool // installed packages whose upgrade only brings in others
}

func marks(c *change.Change) (found []Mark) {
	m := newMarker(c)
	for p := range m.u.Len() {
		if !c.In(p) {
			continue
		}
		if mark, isSet := m.markOf(p); isSet {
			found = append(found, mark)
		}
	}
	return found
}

func newMarker(c *change.Change) marker {
	m := marker{
		c:            c,
		u:            c.Universe(),
		orphans:      c.Orphans(),
		forebears:    make(map[id][]id),
		transitional: make(map[id]bool),
	}
	for _, old := range c.Having(change.Removed) {
		if kind, heir := c.Removal(old); kind == job.Renamed {
			m.forebears[heir] = append(m.forebears[heir], old)
		}
	}
	for _, old := range c.Having(change.Superseded) {
		for _, heir := range m.heirsOfTransitional(old) {
			m.transitional[old] = true
			if m.isRequest() { // all of a plain list is manual anyway
				m.forebears[heir] = append(m.forebears[heir], old)
			}
		}
	}
	return m
}

func (m marker) isRequest() bool { return m.c.Options().Request != nil }

func (m marker) isWanted(p id) bool { return m.c.Requested(p) || slices.Contains(m.orphans, p) }

// markOf returns the mark of a package of the end state, unless it keeps the one that it has.
func (m marker) markOf(p id) (mark Mark, isSet bool) {
	mark.Package = m.u.Package(p)
	old := m.c.Partner(p)
	from := m.forebears[p]
	switch {
	case m.isWanted(p) || m.isWanted(old):
		mark.Automatic = false
	case !m.u.IsNew(p):
		return Mark{}, false
	case m.transitional[old]:
		mark.Automatic = true
	case from == nil && old == universe.None:
		mark.Automatic = m.isRequest() // to hand over a plain list is to ask for all that is in it
	case from == nil && m.u.SameArch(p, old):
		return Mark{}, false
	default:
		if old != universe.None {
			from = append(from, old)
		}
		isManual := func(q id) bool { return !m.c.Automatic(q) }
		mark.From = m.u.Packages(from)
		mark.Automatic = !slices.ContainsFunc(from, isManual)
	}
	return mark, true
}

// heirsOfTransitional returns nothing unless an upgrade moves a package to the
// section oldlibs. As in apt, its mark then passes to the packages that it brings
// in, so that its own name can go one day without taking them along.
func (m marker) heirsOfTransitional(old id) (heirs []id) {
	upgrade := m.c.Partner(old)
	before, after := m.u.Package(old).Section(), m.u.Package(upgrade).Section()
	if before == "" || path.Base(before) == "oldlibs" || path.Base(after) != "oldlibs" {
		return nil
	}
	for kind := range control.Recommends + 1 {
		for relation := range m.u.Package(upgrade).Relations(kind) {
			if heir := m.broughtInBy(upgrade, kind, relation); heir != universe.None {
				heirs = append(heirs, heir)
			}
		}
	}
	slices.Sort(heirs)
	return slices.Compact(heirs)
}

// broughtInBy returns the first package that meets a relation at the end. It returns
// None if one that meets it has been there before, in any version.
func (m marker) broughtInBy(owner id, kind control.Kind, relation control.Relation) id {
	first := universe.None
	for p := range m.u.Lookup(owner, kind, relation) {
		switch {
		case !m.c.In(p):
		case !m.u.IsNew(p) || m.c.Partner(p) != universe.None:
			return universe.None
		case first == universe.None:
			first = p
		}
	}
	return first
}
