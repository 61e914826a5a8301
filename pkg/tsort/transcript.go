package tsort

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/dpkg"
)

// A call is a step that still has numbers in place of packages.
type call struct {
	action   Action
	packages []id
	short    *outage  // the cause, if it begins a short installment
	hazards  []hazard // those that the search has found no way round
	againFor []id     // if it unpacks a package a second time, those that dpkg then drops
}

// A transcript turns what happens into as few dpkg calls as it can.
type transcript struct {
	rules    *rules
	calls    []call
	deselect []id
	// temporary holds the old versions that went before their new one came, each
	// with the package for which dpkg dropped it, or none.
	temporary map[id]id
	lingering []clash // of all moves

	// These are about the last call that unpacks.
	traits       dpkg.Traits
	deconfigured []id
	dropped      map[string]bool // by name
	barsInstall  bool
}

func newTranscript(r *rules) *transcript {
	return &transcript{rules: r, temporary: make(map[id]id), dropped: make(map[string]bool)}
}

// last returns the last call if it has this action, or else nil.
func (t *transcript) last(action Action) *call {
	if n := len(t.calls); n > 0 && t.calls[n-1].action == action {
		return &t.calls[n-1]
	}
	return nil
}

// unpack adds a move to the last call, or to a new one.
func (t *transcript) unpack(m *move) {
	if !t.fitsLastCall(m) {
		t.beginUnpacking(m)
	}
	t.add(m)
}

// unpackAgain begins a call with a move that repeats an earlier one.
func (t *transcript) unpackAgain(m *move) {
	t.beginUnpacking(m)
	t.add(m)
}

// install makes a move a call of its own, which also configures.
func (t *transcript) install(m *move) {
	t.beginUnpacking(m)
	t.add(m)
	t.last(Unpack).action = Install
}

func (t *transcript) add(m *move) {
	t.barsInstall = t.barsInstall || m.barsInstall != nil
	last := t.last(Unpack)
	last.packages = append(last.packages, m.unpacked...)
	t.lingering = append(t.lingering, m.lingering...)
	for _, o := range m.deconfigured {
		t.deconfigured = append(t.deconfigured, o.Other)
	}
	for _, o := range m.dropped {
		t.drop(o.Other, o.Package)
	}
}

// fitsLastCall: a move needs a new call if the running dpkg is too old for it, or has
// dropped a namesake. dpkg would take that one's relations for the new package's.
func (t *transcript) fitsLastCall(m *move) bool {
	wasDropped := func(p id) bool { return len(t.dropped) > 0 && t.dropped[t.rules.u.Package(p).Name] }
	return t.last(Unpack) != nil && t.traits.And(m.used) == m.used && !slices.ContainsFunc(m.unpacked, wasDropped)
}

func (t *transcript) beginUnpacking(m *move) {
	t.calls = append(t.calls, call{action: Unpack})
	t.traits = m.available
	t.deconfigured = nil
	t.barsInstall = false
	clear(t.dropped)
}

// drop notes that dpkg removes a victim in favour of p.
func (t *transcript) drop(victim, p id) {
	t.dropped[t.rules.u.Package(victim).Name] = true
	if !t.rules.u.ReplacesByName(p, victim) {
		t.deselect = append(t.deselect, victim)
	}
	if t.rules.c.Fate(victim) == change.Superseded {
		t.temporary[victim] = p
	}
}

func (t *transcript) configure(s *state, packages []id, rank []int32) {
	if last := t.last(Unpack); last != nil && t.installWouldDo(s, packages) {
		last.action = Install
		return
	}
	slices.SortFunc(packages, func(p, q id) int { return cmp.Or(cmp.Compare(rank[p], rank[q]), cmp.Compare(p, q)) })
	t.calls = append(t.calls, call{action: Configure, packages: packages})
}

// installWouldDo reports whether "dpkg --install" in place of the last call would
// configure exactly these packages. It tries all that it has unpacked or
// deconfigured, and fails if one of them cannot be configured.
func (t *transcript) installWouldDo(s *state, packages []id) bool {
	if t.barsInstall {
		return false
	}
	tried := t.last(Unpack).packages
	if len(t.deconfigured) > 0 {
		upgraded := func(p id) bool { return t.rules.isUpgraded(s, p) }
		tried = distinct(slices.DeleteFunc(slices.Concat(tried, t.deconfigured), upgraded))
	}
	return len(tried) == len(packages) && !slices.ContainsFunc(tried, func(p id) bool { return !s.isConfigured(p) })
}

func (t *transcript) remove(p id) {
	if t.last(Remove) == nil {
		t.calls = append(t.calls, call{action: Remove})
	}
	last := t.last(Remove)
	last.packages = append(last.packages, p)
	if len(t.calls) > 1 {
		t.deselect = append(t.deselect, p)
	}
	if t.rules.c.Fate(p) == change.Superseded {
		t.temporary[p] = none
	}
}

// all returns the calls with one more in front, after any that removes at once.
// It lets dpkg drop packages on the way. It also leaves a record of the removals
// still to come, from which an interrupted plan can be finished.
func (t *transcript) all() []call {
	if len(t.deselect) == 0 {
		return t.calls
	}
	at := 0
	if t.calls[0].action == Remove {
		at = 1
	}
	return slices.Insert(slices.Clone(t.calls), at, call{action: Deselect, packages: distinct(t.deselect)})
}

func (t *transcript) count(action Action) (count int) {
	for _, c := range t.calls {
		if c.action == action {
			count++
		}
	}
	return count
}
