// Package verify steps through dpkg calls as dpkg would, and refuses those that
// dpkg would refuse. It shares with the planner only the facts in the universe.
//
// It is stricter than dpkg on purpose. It never lets a guarded package go, it
// keeps the machine running, and it refuses a call whose effect depends on the
// order of dpkg's internal lists.
package verify

import (
	"fmt"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/graph"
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
	states        []control.State
	deselected    map[id]bool
	configVersion map[id]control.Version // of unconfigured packages
	vital         []bool
	loopOf        map[id]int32 // for vital packages
}

// New returns the machine before a plan that should leave the given packages.
func New(u *universe.Universe, atEnd func(id) bool) *Machine {
	m := &Machine{u: u, states: make([]control.State, u.Len()), deselected: make(map[id]bool), configVersion: make(map[id]control.Version)}
	for p := range u.Len() {
		m.states[p] = control.NotInstalled
	}
	for p := range u.FirstNew() {
		pkg := u.Package(p)
		m.states[p], m.deselected[p] = pkg.Status.State, pkg.Status.Deselected
		if !m.Configured(p) {
			m.configVersion[p] = pkg.ConfigVersion()
		}
	}
	m.vital = u.Vital(atEnd)
	m.findVitalLoops()
	return m
}

func (m *Machine) findVitalLoops() {
	needs := make(map[id][]id)
	var vital []id
	for p := range m.u.Len() {
		if !m.vital[p] || m.Configured(p) {
			continue
		}
		vital = append(vital, p)
		for _, r := range m.u.Needs(p) {
			needs[p] = append(needs[p], m.u.Candidates(r)...)
		}
	}
	m.loopOf = make(map[id]int32, len(vital))
	loops := graph.NewSplitter(m.u.Len()).Split(vital, func(p id) []id { return needs[p] })
	for i := range loops.Len() {
		for _, p := range loops.At(i) {
			m.loopOf[p] = i + 1
		}
	}
}

// Universe returns the packages that the machine knows of.
func (m *Machine) Universe() *universe.Universe { return m.u }

// Present reports whether a package has files on the machine.
func (m *Machine) Present(p id) bool { return m.states[p].Present() }

// Configured reports whether a package meets dependencies.
func (m *Machine) Configured(p id) bool { return m.states[p].Configured() }

func (m *Machine) whole(p id) bool { return m.Present(p) && m.states[p] != control.HalfInstalled }

func (m *Machine) met(r rel, by func(id) bool) bool {
	return slices.ContainsFunc(m.u.Candidates(r), by)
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
	var queue []id
	for _, p := range slices.Concat(unpacked, deconfigured) {
		if m.Present(p) || !slices.ContainsFunc(slices.Collect(m.u.Namesakes(p)), func(other id) bool { return m.Present(other) && !m.u.Siblings(p, other) }) {
			queue = append(queue, p)
		}
	}
	slices.Sort(queue)
	return m.Configure(slices.Compact(queue))
}

// Configure is "dpkg --configure".
func (m *Machine) Configure(packages []id) error {
	for _, p := range packages {
		if !m.whole(p) || m.Configured(p) || m.u.Package(p).Status.Reinstall && !m.u.IsNew(p) {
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
		if !m.met(r, m.Configured) {
			return fmt.Errorf("it %s", m.u.Phrase(r))
		}
	}
	for _, r := range m.u.MatchedBy(p) {
		if m.u.Kind(r) != control.Breaks {
			continue
		}
		for _, breaker := range m.u.Owners(r) {
			if m.Present(breaker) && !m.u.Exempt(breaker, r, p) {
				return fmt.Errorf("%s breaks it", m.u.Label(breaker))
			}
		}
	}
	for other := range m.u.Namesakes(p) {
		if m.Present(other) && (!m.u.SameVersion(p, other) || !m.whole(other)) {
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
	if guard := m.u.Guard(p); guard != "" {
		return fmt.Errorf("%s is %s, and must not be removed", m.u.Label(p), guard)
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
	for _, p := range packages {
		for _, r := range m.mentions(p) {
			if at := slices.IndexFunc(m.u.Owners(r), m.whole); at >= 0 && !m.met(r, m.Configured) {
				return fmt.Errorf("%s cannot be removed: %s %s", m.u.Label(p), m.u.Label(m.u.Owners(r)[at]), m.u.Phrase(r))
			}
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

// Intact checks what dpkg does not: that no configured package has lost a
// dependency in the course of the plan.
func (m *Machine) Intact() error {
	wasInstalled := func(p id) bool { return !m.u.IsNew(p) && m.u.Package(p).Status.State.Configured() }
	for p := range m.u.Len() {
		for _, r := range m.u.Needs(p) {
			if m.Configured(p) && !m.met(r, m.Configured) && (m.u.IsNew(p) || m.met(r, wasInstalled)) {
				return fmt.Errorf("%s is left broken: it %s", m.u.Label(p), m.u.Phrase(r))
			}
		}
	}
	return nil
}
