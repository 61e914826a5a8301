// Package verify steps through dpkg calls as dpkg would, and refuses those that
// dpkg would refuse. It shares with the planner only facts, and no rule.
//
// It is stricter than dpkg on purpose. It never lets a guarded package go, and it
// keeps the machine running. Where the effect of a call depends on the order of dpkg's
// internal lists, that call and all after it must work for every order.
package verify

import (
	"fmt"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/dpkg"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

// A Machine is dpkg's database in the course of a plan. After an error it is of
// no further use.
type Machine struct {
	u         *universe.Universe
	atEnd     func(id) bool
	vital     []bool
	upgraded  map[id]bool  // the old versions whose new one is to come
	loopOf    map[id]int32 // for vital packages
	handovers map[id][]change.Handover
	dpkg      dpkg.Upgrade

	database
	deselected map[id]bool
	// overlooked holds the clashes that dpkg has passed over, with both parties on disk.
	overlooked []universe.Clash
	wasUnsure  bool // of what some unpacking does
	// lastMatch is, by relation, where its candidates last had what was sought.
	lastMatch []int32

	// waived is nil unless the machine passes over what is wrong with the end state.
	waived     func(rel) bool
	inevitable Inevitable
}

// New returns the machine before a plan that should leave the given packages.
func New(u *universe.Universe, atEnd func(id) bool) *Machine {
	return newMachine(u, atEnd, u.Vital(atEnd))
}

func newMachine(u *universe.Universe, atEnd func(id) bool, vital []bool) *Machine {
	m := &Machine{
		u:          u,
		atEnd:      atEnd,
		vital:      vital,
		upgraded:   make(map[id]bool),
		loopOf:     depgraph.VitalLoops(u, vital),
		handovers:  make(map[id][]change.Handover),
		dpkg:       dpkg.In(u, atEnd),
		database:   newDatabase(u),
		deselected: make(map[id]bool),
		lastMatch:  make([]int32, u.Rels()),
	}
	for p := range u.FirstNew() {
		if u.Package(p).Status.Deselected {
			m.deselected[p] = true
		}
	}
	return m
}

// For returns the machine before a change. It goes on past the refusals that no
// order can avoid, and [Machine.Finish] returns them.
func For(g *depgraph.Graph) *Machine {
	c := g.Change()
	m := newMachine(g.Universe(), c.Present, g.Vital())
	m.waived = g.Waived
	for _, old := range c.Having(change.Superseded) {
		m.upgraded[old] = true
	}
	for _, h := range c.Handovers {
		m.handovers[h.To] = append(m.handovers[h.To], h)
	}
	return m
}

// Clone returns a copy that goes its own way.
func (m *Machine) Clone() *Machine {
	clone := *m
	clone.database = m.database.clone()
	clone.deselected = maps.Clone(m.deselected)
	clone.overlooked = slices.Clip(m.overlooked)
	clone.inevitable = slices.Clip(m.inevitable)
	return &clone
}

// Universe returns the packages that the machine knows of.
func (m *Machine) Universe() *universe.Universe { return m.u }

// WasUnsure reports whether the order of dpkg's lists had a bearing on some call.
func (m *Machine) WasUnsure() bool { return m.wasUnsure }

// OverlookedAnUpgrade reports whether dpkg has passed over a clash with an old version
// whose new one was still to come.
func (m *Machine) OverlookedAnUpgrade() bool {
	return slices.ContainsFunc(m.overlooked, func(c universe.Clash) bool {
		return m.upgraded[c.Owner] || m.upgraded[c.Target]
	})
}

func (m *Machine) configuredAtStart(p id) bool {
	return !m.u.IsNew(p) && m.u.Package(p).Status.State.Configured()
}

// met reports whether a candidate of a relation passes a test. It begins where it last
// succeeded, since thousands of users may share a relation with thousands of providers.
func (m *Machine) met(r rel, by func(id) bool) bool {
	candidates := m.u.Candidates(r)
	if len(candidates) == 1 {
		return by(candidates[0])
	}
	for i := range candidates {
		at := (i + int(m.lastMatch[r])) % len(candidates)
		if by(candidates[at]) {
			m.lastMatch[r] = int32(at)
			return true
		}
	}
	return false
}

// Configure is "dpkg --configure".
func (m *Machine) Configure(packages []id) error {
	if at := slices.IndexFunc(packages, m.inDoubt); at >= 0 {
		return fmt.Errorf("it is uncertain whether %s is left to be configured", m.u.Label(packages[at]))
	}
	return m.configure(packages)
}

func (m *Machine) configure(packages []id) error {
	for _, p := range packages {
		if !m.awaitsConfiguring(p) {
			return fmt.Errorf("%s cannot be configured in the state %s", m.u.Label(p), m.Entry(p).lowest)
		}
		m.put(p, surely(control.Installed, ""))
	}
	for _, p := range packages {
		if err := m.mayConfigure(p); err != nil {
			return fmt.Errorf("%s cannot be configured: %w", m.u.Label(p), err)
		}
	}
	return nil
}

func (m *Machine) awaitsConfiguring(p id) bool {
	needsReinstalling := !m.u.IsNew(p) && m.u.Package(p).Status.Reinstall
	if !m.whole(p) || needsReinstalling {
		return false
	}
	return !m.Configured(p) || m.Entry(p).lowest == control.TriggersPending
}

func (m *Machine) mayConfigure(p id) error {
	for _, r := range m.u.Needs(p) {
		if !m.met(r, m.Configured) && !m.passesNeed(p, r) {
			return fmt.Errorf("it %s", m.u.Phrase(r))
		}
	}
	for _, r := range m.u.MatchedBy(p) {
		if m.u.Kind(r) != control.Breaks {
			continue
		}
		for _, breaker := range m.u.Owners(r) {
			if m.Present(breaker) && !m.u.Exempt(breaker, r, p) && !m.passesClash(breaker, r, p) {
				return fmt.Errorf("%s breaks it", m.u.Label(breaker))
			}
		}
	}
	for other := range m.u.Namesakes(p) {
		if !m.Present(other) || m.u.SameVersion(p, other) && m.whole(other) {
			continue
		}
		if !m.passesClash(p, universe.NoRel, other) {
			return fmt.Errorf("%s has another version, or is half-installed", m.u.Label(other))
		}
	}
	return nil
}

// Deselect is "dpkg --set-selections" with the selection "deinstall".
func (m *Machine) Deselect(packages []id) error {
	for _, p := range packages {
		if err := m.mayGo(p); err != nil {
			return err
		}
		m.deselected[p] = true
	}
	return nil
}

func (m *Machine) mayGo(p id) error {
	if guard := m.u.Guard(p); guard != universe.Unguarded {
		return fmt.Errorf("%s is %s, and must not be removed", m.u.Label(p), guard)
	}
	if m.upgraded[p] && m.vital[p] {
		return fmt.Errorf("%s is vital, and must not be removed before its upgrade", m.u.Label(p))
	}
	return nil
}

// Remove is "dpkg --remove", which passes over a package that is gone already.
func (m *Machine) Remove(packages []id) error {
	for _, p := range packages {
		if err := m.mayGo(p); err != nil {
			return err
		}
		m.put(p, gone)
	}
	seen := make(map[rel]bool)
	for _, p := range packages {
		for _, r := range m.mentions(p) {
			if seen[r] {
				continue
			}
			seen[r] = true
			if user := m.leftInNeed(r); user != universe.None {
				return fmt.Errorf("%s cannot be removed: %s %s", m.u.Label(p), m.u.Label(user), m.u.Phrase(r))
			}
		}
	}
	return nil
}

// leftInNeed returns an owner on disk of a need that is not met, or None.
func (m *Machine) leftInNeed(r rel) id {
	if m.met(r, m.Configured) {
		return universe.None
	}
	if at := slices.IndexFunc(m.u.Owners(r), m.mayBeWhole); at >= 0 {
		return m.u.Owners(r)[at]
	}
	return universe.None
}

// mentions returns the dependencies that dpkg looks at before p goes.
func (m *Machine) mentions(p id) []rel {
	if !m.u.IsNew(p) {
		return m.u.NamedBy(p)
	}
	return slices.DeleteFunc(slices.Clone(m.u.MatchedBy(p)), func(r rel) bool { return !m.u.IsNeed(r) })
}

// Finish checks the end state, in which the given packages are configured. It also
// checks what dpkg does not: that none has lost a dependency on the way.
func (m *Machine) Finish(configured func(id) bool) error {
	for p := range m.u.Len() {
		if m.inDoubt(p) || m.Configured(p) != configured(p) || m.Present(p) != m.atEnd(p) {
			return fmt.Errorf("%s does not end in the state that was planned", m.u.Title(p))
		}
		if !m.Configured(p) {
			continue
		}
		for _, r := range m.u.Needs(p) {
			if m.isLost(p, r) && !m.passesNeed(p, r) {
				return fmt.Errorf("%s is left broken: it %s", m.u.Label(p), m.u.Phrase(r))
			}
		}
	}
	if m.inevitable != nil {
		return m.inevitable
	}
	return nil
}

// isLost reports whether a need of p is unmet, and was not so from the start.
func (m *Machine) isLost(p id, r rel) bool {
	return !m.met(r, m.Configured) && (m.u.IsNew(p) || m.met(r, m.configuredAtStart))
}
