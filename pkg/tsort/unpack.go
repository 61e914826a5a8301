package tsort

import (
	"slices"

	"pkg-order/internal/endstate"
	"pkg-order/pkg/control"
)

// unpackAll unpacks everything that can be unpacked now.
func (a *attempt) unpackAll() {
	for {
		p, t, ok := a.queue.pop()
		if !ok {
			return
		}
		if a.onDisk(p) {
			continue
		}
		move := move{attempt: a, tier: t}
		if o := move.unpackWithLoop(p); o != nil {
			a.undo(0)
			a.park(p, o)
			// The others would only come upon the same obstacle, at the same cost.
			for _, member := range move.unpacked[min(1, len(move.unpacked)):] {
				if o.tier == never && len(move.unpacked) > smallLoop {
					a.queue.cancel(member)
					a.queue.park(member, o)
				}
			}
		} else {
			move.record()
		}
	}
}

// smallLoop is the size up to which a loop is tried from each of its members.
const smallLoop = 16

func (a *attempt) park(p id, o *obstacle) {
	a.obstacles[p] = o
	a.queue.park(p, o)
	if o.kind == unconfiguredNeed {
		a.learn(p, o.rel, unpacked)
	}
}

// A move is the unpacking of one package, or of a loop back to back.
type move struct {
	*attempt
	tier      tier
	unpacked  []id
	disturbed []id
	drops     []ouster
}

// An ouster is a package that dpkg drops in favour of a conflicting one.
type ouster struct{ victim, by id }

func (m *move) record() {
	for _, p := range m.unpacked {
		// dpkg remembers the relations of a package that it has dropped for as
		// long as it runs, and takes them for those of the next of that name.
		c := m.extend(Unpack)
		if c.dropped[m.Package(p).Name] {
			m.calls = append(m.calls, call{action: Unpack})
			c = m.lastCall(Unpack)
		}
		c.packages, m.unpackedIn[p] = append(c.packages, p), m.round
		for _, d := range m.drops {
			if d.by == p {
				if c.dropped == nil {
					c.dropped = make(map[string]bool)
				}
				c.dropped[m.Package(d.victim).Name] = true
			}
		}
	}
	c := m.lastCall(Unpack)
	c.disturbed = append(c.disturbed, m.disturbed...)
	m.toUnpack -= len(m.unpacked)
	m.deconfigured += len(m.disturbed)
	for _, d := range m.drops {
		if !m.ReplacesByName(d.by, d.victim) {
			m.deselect = append(m.deselect, d.victim)
		}
		if m.Fate(d.victim) == endstate.Superseded {
			m.takenAway[d.victim] = d.by
		}
	}
	m.commit()
}

// unpackWithLoop unpacks p and, if p must be able to run and the tier allows,
// the members of its loop that it cannot run without.
func (m *move) unpackWithLoop(p id) *obstacle {
	if o := m.unpack(p); o != nil || m.forced[p] {
		return o
	}
	var first *obstacle
	for next := 0; next < len(m.unpacked) && m.needsCare(p); next++ {
		for _, r := range m.Needs(m.unpacked[next]) {
			if m.counts[r].unpacked > 0 || m.Waived(r) {
				continue
			}
			member, o := m.Satisfier(r), hard(unpackedNeed, r, none)
			if first == nil {
				first = o
			}
			switch {
			case m.loop[member] != m.loop[p] || !m.IsNew(member):
				return o
			case m.tier < backToBack:
				o.tier = backToBack
				return o
			}
			if inner := m.unpack(member); inner != nil {
				m.obstacles[member] = inner
				return &obstacle{unpackedNeed, first.rel, none, never, inner}
			}
		}
	}
	if len(m.unpacked) > 1 && !m.neededBack(p) {
		m.unpacked = nil // the rest of the loop can go first, and p will run at once
		return first
	}
	return m.brokenHold()
}

func (a *attempt) needsCare(p id) bool { return a.vital[p] || a.careful[p] && !a.careless[p] }

// neededBack reports whether another package of the move could not have gone
// before p: it could not run without p, or it clashes with p's old version.
func (m *move) neededBack(p id) bool {
	old := m.Partner(p)
	return slices.ContainsFunc(m.unpacked[1:], func(member id) bool {
		clashesWithOld := slices.ContainsFunc(m.clashes[member], func(c clash) bool { return c.Other(member) == old })
		return clashesWithOld || slices.ContainsFunc(m.Needs(member), func(r rel) bool {
			return m.Satisfier(r) == p && (old == none || m.wasTakenAway(old) || !m.Matches(old, r))
		})
	})
}

func (a *attempt) wasTakenAway(old id) bool {
	_, taken := a.takenAway[old]
	return taken
}

// brokenHold returns an obstacle if the changes in the journal take away an old
// version that a lesson says is still needed.
func (a *attempt) brokenHold() *obstacle {
	for _, c := range a.journal {
		if user := a.holder(c.p); c.from == configured && user != none {
			return hard(awaits, noRel, user)
		}
	}
	return nil
}

// unpack does what dpkg does with one .deb file, in dpkg's order.
func (m *move) unpack(p id) *obstacle {
	old := m.Partner(p)
	if old != none && m.onDisk(old) {
		m.set(old, absent)
	} else {
		old = none
	}
	if !m.forced[p] {
		cl := clearing{move: m, p: p, old: old, firstChange: len(m.journal), firstDisturbed: len(m.disturbed)}
		if o := m.makeRoomAmongNamesakes(p); o != nil {
			return o
		}
		o := m.lackedPreDepends(p, true)
		if changes := len(m.journal); o == nil {
			// dpkg may come to the Pre-Depends only after it has acted on the clashes.
			if o = cl.clear(); o == nil && len(m.journal) > changes && m.preDependsComeLate(p) {
				o = m.lackedPreDepends(p, false)
			}
		}
		if o != nil {
			return o
		}
	}
	m.set(p, unpacked)
	m.unpacked = append(m.unpacked, p)
	return nil
}

// lackedPreDepends returns an obstacle for a Pre-Depends of p that is not met.
func (m *move) lackedPreDepends(p id, countsItself bool) *obstacle {
	for _, r := range m.Relations(p, control.PreDepends) {
		if !m.meetsPreDepends(r) && !(countsItself && m.Matches(p, r)) {
			return hard(unconfiguredNeed, r, none)
		}
	}
	return nil
}

func (m *move) preDependsComeLate(p id) bool {
	kinds := m.Package(p).KindOrder()
	return slices.ContainsFunc(kinds[:slices.Index(kinds, control.PreDepends)], func(kind control.Kind) bool {
		return (kind == control.Conflicts || kind == control.Breaks) && len(m.Relations(p, kind)) > 0
	})
}

func (m *move) makeRoomAmongNamesakes(p id) *obstacle {
	for _, c := range m.clashes[p] {
		switch other := c.Other(p); {
		case c.Rel != noRel || !m.onDisk(other):
		case !m.Siblings(p, other):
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
	if a.counts[r].configured > 0 || a.Waived(r) {
		return true
	}
	return a.counts[r].unpacked > 0 && slices.ContainsFunc(a.Candidates(r), func(c id) bool {
		earlier := c
		if a.IsNew(c) {
			earlier = a.Partner(c)
		}
		return a.phases[c] == unpacked && earlier != none && !a.wasTakenAway(earlier) &&
			a.ByRealName(c, r, a.Package(earlier).ConfigVersion())
	})
}

// deconfigure lets dpkg deconfigure a package, or else returns o.
func (m *move) deconfigure(p id, o *obstacle) *obstacle {
	switch {
	case m.gentle && m.Fate(p) == endstate.Superseded && m.due(m.Partner(p)) > m.round:
		return o
	case m.In(p) && !m.Active(p) && (slices.ContainsFunc(m.Needs(p), m.Waived) || m.Package(p).Status.Reinstall):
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
