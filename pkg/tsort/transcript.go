package tsort

import (
	"cmp"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/dpkg"
)

// A call is a step that still has numbers in place of packages.
type call struct {
	action   Action
	packages []id
	short    *outage // the cause, if it begins a short installment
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
	dropped      map[string]bool
}

func newTranscript(r *rules) *transcript { return &transcript{rules: r, temporary: make(map[id]id)} }

// last returns the last call if it has this action, or else nil.
func (t *transcript) last(action Action) *call {
	if n := len(t.calls); n > 0 && t.calls[n-1].action == action {
		return &t.calls[n-1]
	}
	return nil
}

// unpack begins a new call if the running dpkg is too old for a move, or has
// dropped a namesake: it would take that one's relations for the new package's.
func (t *transcript) unpack(m *move) {
	u := t.rules.u
	wasDropped := func(p id) bool { return t.dropped != nil && t.dropped[u.Package(p).Name] }
	if t.last(Unpack) == nil || t.traits.And(m.used) != m.used || slices.ContainsFunc(m.unpacked, wasDropped) {
		t.calls = append(t.calls, call{action: Unpack})
		t.traits, t.deconfigured, t.dropped = m.available, nil, nil
	}
	t.last(Unpack).packages = append(t.last(Unpack).packages, m.unpacked...)
	t.lingering = append(t.lingering, m.lingering...)
	for _, o := range m.deconfigured {
		t.deconfigured = append(t.deconfigured, o.Other)
	}
	for _, o := range m.dropped {
		if t.dropped == nil {
			t.dropped = make(map[string]bool)
		}
		if t.dropped[u.Package(o.Other).Name] = true; !u.ReplacesByName(o.Package, o.Other) {
			t.deselect = append(t.deselect, o.Other)
		}
		if t.rules.c.Fate(o.Other) == change.Superseded {
			t.temporary[o.Other] = o.Package
		}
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
	c, tried := t.rules.c, t.last(Unpack).packages
	if len(t.deconfigured) > 0 {
		upgraded := func(p id) bool { return c.Fate(p) == change.Superseded && s.onDisk(c.Partner(p)) }
		tried = distinct(slices.DeleteFunc(slices.Concat(tried, t.deconfigured), upgraded))
	}
	return len(tried) == len(packages) && !slices.ContainsFunc(tried, func(p id) bool { return !s.isConfigured(p) })
}

func (t *transcript) remove(p id) {
	if t.last(Remove) == nil {
		t.calls = append(t.calls, call{action: Remove})
	}
	if t.last(Remove).packages = append(t.last(Remove).packages, p); len(t.calls) > 1 {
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
	return slices.Concat(t.calls[:at], []call{{action: Deselect, packages: distinct(t.deselect)}}, t.calls[at:])
}

func (t *transcript) count(action Action) (count int) {
	for _, c := range t.calls {
		if c.action == action {
			count++
		}
	}
	return count
}

// distinct returns the packages in order, each once.
func distinct(packages []id) []id { return slices.Compact(slices.Sorted(slices.Values(packages))) }

func sortedKeys[V any](m map[id]V) []id { return slices.Sorted(maps.Keys(m)) }
