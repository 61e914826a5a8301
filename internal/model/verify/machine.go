// Package verify steps through dpkg calls as dpkg would, and refuses those that
// dpkg would refuse. It shares with the planner only facts, and no rule.
//
// It is stricter than dpkg on purpose. It never lets a guarded package go, it
// keeps the machine running, and it refuses a call whose effect depends on the
// order of dpkg's internal lists.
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
	u             *universe.Universe
	atEnd         func(id) bool
	states        []control.State
	deselected    map[id]bool
	configVersion map[id]control.Version // of unconfigured packages
	vital         []bool
	upgraded      map[id]bool  // the old versions whose new one is to come
	loopOf        map[id]int32 // for vital packages
	handovers     map[id][]change.Handover
	dpkg          dpkg.Upgrade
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
		u: u, atEnd: atEnd, states: slices.Repeat([]control.State{control.NotInstalled}, int(u.Len())),
		deselected: make(map[id]bool), configVersion: make(map[id]control.Version), vital: vital, upgraded: make(map[id]bool),
		handovers: make(map[id][]change.Handover), dpkg: dpkg.In(u, atEnd), lastMatch: make([]int32, u.Rels()),
	}
	m.loopOf = depgraph.VitalLoops(u, m.vital)
	for p := range u.FirstNew() {
		pkg := u.Package(p)
		if m.states[p] = pkg.Status.State; !m.Configured(p) {
			m.configVersion[p] = pkg.ConfigVersion()
		}
		if pkg.Status.Deselected {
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
	clone.states, clone.deselected, clone.configVersion = slices.Clone(m.states), maps.Clone(m.deselected), maps.Clone(m.configVersion)
	clone.inevitable = slices.Clip(m.inevitable)
	return &clone
}

// ConfigVersion returns the version in which an unconfigured package was last
// configured, if any.
func (m *Machine) ConfigVersion(p id) control.Version { return m.configVersion[p] }

// Universe returns the packages that the machine knows of.
func (m *Machine) Universe() *universe.Universe { return m.u }

// Present reports whether a package has files on the machine.
func (m *Machine) Present(p id) bool { return m.states[p].Present() }

// Configured reports whether a package meets dependencies.
func (m *Machine) Configured(p id) bool { return m.states[p].Configured() }

func (m *Machine) wasConfigured(p id) bool {
	return !m.u.IsNew(p) && m.u.Package(p).Status.State.Configured()
}

func (m *Machine) whole(p id) bool { return m.Present(p) && m.states[p] != control.HalfInstalled }

// met begins where it last succeeded, since thousands of users may share a
// relation with thousands of providers.
func (m *Machine) met(r rel, by func(id) bool) bool {
	candidates := m.u.Candidates(r)
	if len(candidates) == 1 {
		return by(candidates[0])
	}
	for i := range candidates {
		if at := (i + int(m.lastMatch[r])) % len(candidates); by(candidates[at]) {
			m.lastMatch[r] = int32(at)
			return true
		}
	}
	return false
}

// Install is "dpkg --auto-deconfigure --install".
func (m *Machine) Install(packages []id) error {
	deconfigured, err := m.Unpack(packages)
	if err != nil {
		return err
	}
	return m.ConfigureAfter(packages, deconfigured)
}

// ConfigureAfter is the second half of Install. It configures what the first
// half unpacked or deconfigured, unless another version has taken its place.
func (m *Machine) ConfigureAfter(unpacked, deconfigured []id) error {
	queue := slices.DeleteFunc(slices.Concat(unpacked, deconfigured), func(p id) bool {
		return !m.Present(p) && slices.ContainsFunc(slices.Collect(m.u.Namesakes(p)), func(other id) bool { return m.Present(other) && !m.u.Siblings(p, other) })
	})
	slices.Sort(queue)
	return m.Configure(slices.Compact(queue))
}

// Configure is "dpkg --configure".
func (m *Machine) Configure(packages []id) error {
	for _, p := range packages {
		if !m.whole(p) || m.Configured(p) && m.states[p] != control.TriggersPending || m.u.Package(p).Status.Reinstall && !m.u.IsNew(p) {
			return fmt.Errorf("%s cannot be configured in the state %s", m.u.Label(p), m.states[p])
		}
		m.states[p] = control.Installed
	}
	for _, p := range packages {
		if err := m.mayConfigure(p); err != nil {
			return fmt.Errorf("%s cannot be configured: %w", m.u.Label(p), err)
		}
	}
	return nil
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
		if m.Present(other) && (!m.u.SameVersion(p, other) || !m.whole(other)) && !m.passesClash(p, universe.NoRel, other) {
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

// Remove is "dpkg --remove".
func (m *Machine) Remove(packages []id) error {
	for _, p := range packages {
		if err := m.mayGo(p); err != nil {
			return err
		}
		m.states[p] = control.NotInstalled
	}
	seen := make(map[rel]bool)
	for _, p := range packages {
		for _, r := range m.mentions(p) {
			if seen[r] || m.met(r, m.Configured) {
				seen[r] = true
				continue
			}
			if at := slices.IndexFunc(m.u.Owners(r), m.whole); at >= 0 {
				return fmt.Errorf("%s cannot be removed: %s %s", m.u.Label(p), m.u.Label(m.u.Owners(r)[at]), m.u.Phrase(r))
			}
			seen[r] = true
		}
	}
	return nil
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
		if m.Configured(p) != configured(p) || m.Present(p) != m.atEnd(p) {
			return fmt.Errorf("%s does not end in the state that was planned", m.u.Title(p))
		}
		if !m.Configured(p) {
			continue
		}
		for _, r := range m.u.Needs(p) {
			if !m.met(r, m.Configured) && (m.u.IsNew(p) || m.met(r, m.wasConfigured)) && !m.passesNeed(p, r) {
				return fmt.Errorf("%s is left broken: it %s", m.u.Label(p), m.u.Phrase(r))
			}
		}
	}
	if m.inevitable != nil {
		return m.inevitable
	}
	return nil
}
