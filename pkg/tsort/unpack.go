package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/pkg/control"
)

// unpack does what dpkg does with one .deb file, in dpkg's order.
func (m *move) unpack(p id) *obstacle {
	old := m.c.Partner(p)
	if old != none && m.onDisk(old) {
		m.set(old, absent)
	} else {
		old = none
	}
	if !m.forced[p] {
		if o := m.makeWay(p, old); o != nil {
			return o
		}
	}
	m.set(p, unpacked)
	m.unpacked = append(m.unpacked, p)
	return nil
}

// makeWay makes dpkg's checks, and deconfigures and drops what dpkg would.
func (m *move) makeWay(p, old id) *obstacle {
	cl := clearing{move: m, p: p, old: old, firstChange: len(m.journal), firstDisturbed: len(m.disturbed)}
	if o := m.makeRoomAmongNamesakes(p); o != nil {
		return o
	}
	if o := m.lackedPreDepends(p, true); o != nil {
		return o
	}
	changes := len(m.journal)
	if o := cl.clear(); o != nil || len(m.journal) == changes || !m.preDependsComeLate(p) {
		return o
	}
	return m.lackedPreDepends(p, false)
}

// lackedPreDepends returns an obstacle for a Pre-Depends of p that is not met.
func (m *move) lackedPreDepends(p id, countsItself bool) *obstacle {
	for _, r := range m.u.Relations(p, control.PreDepends) {
		if !m.meetsPreDepends(r) && !(countsItself && m.u.Matches(p, r)) {
			return hard(unconfiguredNeed, r, none)
		}
	}
	return nil
}

// preDependsComeLate reports whether dpkg acts on a clash of p before it looks at
// the Pre-Depends.
func (m *move) preDependsComeLate(p id) bool {
	kinds := m.u.Package(p).KindOrder()
	return slices.ContainsFunc(kinds[:slices.Index(kinds, control.PreDepends)], func(kind control.Kind) bool {
		return (kind == control.Conflicts || kind == control.Breaks) && len(m.u.Relations(p, kind)) > 0
	})
}

func (m *move) makeRoomAmongNamesakes(p id) *obstacle {
	for _, c := range m.clashes[p] {
		switch other := c.Other(p); {
		case c.Rel != noRel || !m.onDisk(other):
		case !m.u.Siblings(p, other):
			return blockedBy(p, c)
		case m.isConfigured(other):
			if o := m.deconfigure(other, blockedBy(p, c)); o != nil {
				return o
			}
		}
	}
	return nil
}

// meetsPreDepends follows dpkg: an unconfigured package is enough if it was
// configured before, in a version that would do as well.
func (a *attempt) meetsPreDepends(r rel) bool {
	if a.counts[r].configured > 0 || a.g.Waived(r) {
		return true
	}
	return a.counts[r].unpacked > 0 && slices.ContainsFunc(a.u.Candidates(r), func(c id) bool {
		earlier := c
		if a.u.IsNew(c) {
			earlier = a.c.Partner(c)
		}
		return a.phases[c] == unpacked && earlier != none && !a.wasTakenAway(earlier) &&
			a.u.ByRealName(c, r, a.u.Package(earlier).ConfigVersion())
	})
}

// deconfigure lets dpkg deconfigure a package, or else returns o.
func (m *move) deconfigure(p id, o *obstacle) *obstacle {
	switch {
	case m.gentle && m.c.Fate(p) == change.Superseded && m.due(m.c.Partner(p)) > m.round:
		return o
	case m.c.In(p) && !m.c.Active(p) && (slices.ContainsFunc(m.u.Needs(p), m.g.Waived) || m.u.Package(p).Status.Reinstall):
		return o // it is broken already, and could not be configured again
	case m.tier < deconfiguring:
		o.tier = deconfiguring
		return o
	}
	if m.isConfigured(p) {
		m.set(p, unpacked)
	}
	m.disturbed = append(m.disturbed, p)
	return nil
}
