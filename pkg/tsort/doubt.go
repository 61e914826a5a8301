package tsort

import (
	"slices"

	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/util/fork"
)

// Two installed packages conflict with a new one, and the second needs the first. If
// dpkg comes to the second one first, it drops both. Otherwise it drops the first,
// deconfigures the second, and then ignores that one's Conflicts. Which it does depends
// on the order of its internal lists, on which no plan may rely.
//
// So the rules go through such an unpacking in every order, and each must succeed. A
// package that ends in different phases is then in doubt, and every later call must work
// for any of them. "dpkg --remove" settles the example, as it passes over what is gone.

// The limits for one unpacking. Past them, it counts as refused.
const (
	mostObjectors = 6   // whose order matters
	mostWays      = 720 // the orders of that many
)

// A hazard is a reason to make a move only where the search has found no plainer way.
type hazard uint8

const (
	// leavesDoubt: a package is in doubt afterwards.
	leavesDoubt hazard = iota
	// overlooksClash: dpkg passes over a clash with an old version that is upgraded
	// later. That may fail, since packages often conflict because they share a file.
	overlooksClash
	// meetsOldRecord: dpkg refuses if a version that was removed has left a record.
	meetsOldRecord
)

// A risk is a hazard of one move, with the hindrance that stands for it.
type risk struct {
	hazard hazard
	cause  *hindrance
}

// unpack adds a package to a move. After a hindrance, the caller must undo it.
func (r *rules) unpack(s *state, m *move, p id) *hindrance {
	m.available = m.available.And(r.traits(s))
	start := len(s.journal)
	ways := &m.ways
	*ways = fork.Ways{}
	var all effects
	var ends []map[id]record
	for {
		m.tries++
		k := unpacking{rules: r, state: s, move: m, ways: ways, p: p}
		o := k.run()
		all.add(k.effects)
		if o != nil {
			m.add(all)
			return o
		}
		if !ways.Forked() {
			break
		}
		all.unsure = true
		ends = append(ends, s.changedSince(start))
		s.undo(start)
		if !ways.Next() {
			s.setToAnyOf(ends)
			break
		}
		if len(ends) == mostWays {
			m.add(all)
			return obstacle.BlockedBy(p, r.clashes[p][0])
		}
	}
	if all.unsure {
		noteDoubts(s, start, &all)
	}
	m.add(all)
	m.unpacked = append(m.unpacked, p)
	return nil
}

// noteDoubts adds to the effects of an unsure unpacking what follows from that. start
// is the length of the journal before it.
func noteDoubts(s *state, start int, e *effects) {
	for _, o := range slices.Concat(e.deconfigured, e.dropped) {
		if s.inDoubt(o.Other) {
			e.risks = append(e.risks, risk{leavesDoubt, o})
		}
	}
	for _, o := range e.deconfigured {
		if s.recordAt(start, o.Other).phase != configured {
			e.barsInstall = o
		}
	}
}

// settle supposes one phase for a package that is in doubt.
func (k *unpacking) settle(p id) {
	if k.state.inDoubt(p) {
		phases := k.state.records[p].phases()
		k.state.settle(p, phases[k.ways.Pick(len(phases))])
	}
}

// isParty reports whether the rules look at a package for its own sake. It is never
// in doubt while they do.
func (k *unpacking) isParty(p id) bool {
	isWithP := func(c clash) bool { return c.Other(k.p) == p }
	return p == k.old || slices.ContainsFunc(k.rules.clashes[k.p], isWithP)
}

// toEndingWithUnpack: a package that stays must not be left in doubt, since "dpkg
// --configure" refuses one that is configured. Only the same call can mend it.
func (r *rules) toEndingWithUnpack(s *state, m *move) *hindrance {
	return firstHindrance(m.deconfigured, func(o *hindrance) bool { return s.inDoubt(o.Other) && r.c.In(o.Other) })
}

// endWithInstall makes a move a "dpkg --install" of its own, and returns the packages
// that are configured then. dpkg configures all that it has unpacked or deconfigured,
// whichever those were. After a hindrance, the caller must undo it.
func (r *rules) endWithInstall(s *state, m *move) ([]id, *hindrance) {
	if m.barsInstall != nil {
		return nil, m.barsInstall
	}
	queue := slices.Clone(m.unpacked)
	for _, o := range m.deconfigured {
		switch {
		case r.isUpgraded(s, o.Other):
		case s.phase(o.Other) != unpacked:
			return nil, o // it may have been dropped since
		default:
			queue = append(queue, o.Other)
		}
	}
	queue = distinct(queue)
	for _, p := range queue {
		s.configure(p)
	}
	return queue, r.toConfiguringAll(s, queue)
}
