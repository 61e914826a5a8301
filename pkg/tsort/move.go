package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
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
			a.undo()
			a.park(p, o)
			// The others would only come upon the same obstacle, at the same cost.
			if o.tier == never && len(move.unpacked) > smallLoop {
				for _, member := range move.unpacked[1:] {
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
		if c.dropped[m.u.Package(p).Name] {
			m.calls = append(m.calls, call{action: Unpack})
			c = m.lastCall(Unpack)
		}
		c.packages, m.unpackedIn[p] = append(c.packages, p), m.round
		for _, d := range m.drops {
			if d.by == p {
				if c.dropped == nil {
					c.dropped = make(map[string]bool)
				}
				c.dropped[m.u.Package(d.victim).Name] = true
			}
		}
	}
	c := m.lastCall(Unpack)
	c.disturbed = append(c.disturbed, m.disturbed...)
	m.toUnpack -= len(m.unpacked)
	m.deconfigured += len(m.disturbed)
	for _, d := range m.drops {
		if !m.u.ReplacesByName(d.by, d.victim) {
			m.deselect = append(m.deselect, d.victim)
		}
		if m.c.Fate(d.victim) == change.Superseded {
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
		for _, r := range m.u.Needs(m.unpacked[next]) {
			if m.counts[r].unpacked > 0 || m.g.Waived(r) {
				continue
			}
			member, o := m.g.Satisfier(r), hard(unpackedNeed, r, none)
			if first == nil {
				first = o
			}
			switch {
			case m.loop[member] != m.loop[p] || !m.u.IsNew(member):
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
	old := m.c.Partner(p)
	return slices.ContainsFunc(m.unpacked[1:], func(member id) bool {
		clashesWithOld := slices.ContainsFunc(m.clashes[member], func(c clash) bool { return c.Other(member) == old })
		return clashesWithOld || slices.ContainsFunc(m.u.Needs(member), func(r rel) bool {
			return m.g.Satisfier(r) == p && (old == none || m.wasTakenAway(old) || !m.u.Matches(old, r))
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
