package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
)

// smallLoop is the size up to which a loop is tried from each of its members.
const smallLoop = 16

// unpackAll unpacks everything that can be unpacked now, or only some packages.
func (d *dryRun) unpackAll(only map[id]bool) {
	others, used := []id(nil), make(map[rel]bool)
	for p, t, ok := d.queue.pop(); ok; p, t, ok = d.queue.pop() {
		if old := d.rules.c.Partner(p); old != none && only == nil && d.state.isConfigured(old) {
			d.useBeforeUpgrade(old, used)
		}
		switch {
		case d.state.onDisk(p):
		case only != nil && !only[p]:
			others = append(others, p)
		case !d.scripts.binds(p):
			d.try([]id{p}, t)
		case d.scripts.callsFor(Unpack, p):
			d.try(d.scripts.nextCall(p).packages, t)
		}
	}
	d.queue.push(quietly, others...)
}

// useBeforeUpgrade tries the packages that pre-depend on an old version, since
// they would have to wait for the new one. It tries each relation once.
func (d *dryRun) useBeforeUpgrade(old id, used map[rel]bool) {
	for _, need := range slices.DeleteFunc(lostPreDepends(d.rules, old), func(need rel) bool { return used[need] }) {
		used[need] = true
		for _, user := range d.rules.u.Owners(need) {
			if d.rules.c.Fate(user) == change.Incoming && d.timetable.due[user] <= d.round && !d.state.onDisk(user) && !d.scripts.binds(user) {
				d.try([]id{user}, deconfiguring)
			}
		}
	}
}

// try makes a move that begins with some packages, or else parks the first.
func (d *dryRun) try(packages []id, t tier) {
	p, m := packages[0], &d.move
	*m = move{unpacked: m.unpacked[:0], available: d.rules.traits(d.state)}
	hindrances, retry := d.unpackLoop(m, packages, t)
	if at := slices.IndexFunc(m.dropped, d.isNeedless); at >= 0 {
		hindrances, retry = append(m.dropped[at:at+1:at+1], hindrances...), t
	} else if len(hindrances) == 0 && len(m.deconfigured) > 0 && t < deconfiguring {
		hindrances, retry = m.deconfigured[:1], deconfiguring
	}
	if len(hindrances) == 0 {
		for _, p := range m.unpacked {
			d.unpackedIn[p] = d.round
		}
		d.toUnpack -= len(m.unpacked)
		d.calls.unpack(m)
		d.commit()
		return
	}
	d.state.undo(0)
	d.queue.park(p, slices.Concat(hindrances, m.dropped)...)
	if retry > t {
		d.queue.push(retry, p)
		return
	}
	for _, o := range slices.Backward(hindrances) {
		d.hindrances[o.Package] = o
	}
	// The others would only come upon the same hindrance, at the same cost.
	if d.hindrances[p] = hindrances[0]; len(m.unpacked) > smallLoop {
		for _, member := range m.unpacked[1:] {
			d.queue.cancel(member)
			d.queue.park(member, hindrances...)
			d.hindrances[member] = hindrances[len(hindrances)-1]
		}
	}
}

// isNeedless reports whether dpkg would drop an old version that might yet be
// upgraded in place.
func (d *dryRun) isNeedless(conflict *hindrance) bool {
	old := conflict.Other
	if d.scripts.binds(old) {
		return !d.scripts.callsFor(Unpack, conflict.Package)
	}
	_, mayGo := d.wishes.temporary[old]
	return d.rules.c.Fate(old) == change.Superseded && !mayGo
}

// unpackLoop unpacks some packages and, if they must be able to run, the members
// of their loop that they cannot run without. With the hindrances, it returns a
// higher tier if they may give way there.
func (d *dryRun) unpackLoop(m *move, packages []id, t tier) (hindrances []*hindrance, retry tier) {
	r, first := d.rules, packages[0]
	for _, p := range packages {
		if o := d.unpack(m, p); o != nil {
			return []*hindrance{o}, t
		}
	}
	if d.forced[first] || !r.vital[first] && (!d.wishes.careful[first] || d.scripts.binds(first)) {
		return nil, t
	}
	for next := 0; next < len(m.unpacked); {
		o := r.toRunning(d.state, m.unpacked[next])
		if o == nil {
			next++
			continue
		}
		if len(hindrances) == 0 {
			hindrances = append(hindrances, o)
		}
		switch member := r.g.Satisfier(o.Rel); {
		case d.wishes.loop[member] != d.wishes.loop[o.Package] || !r.u.IsNew(member) || d.scripts.binds(member):
			return append(hindrances, o), t
		case t < backToBack:
			return hindrances, backToBack
		default:
			if inner := d.unpack(m, member); inner != nil {
				return append(hindrances, o, inner), t
			}
		}
	}
	for _, p := range m.unpacked[:len(m.unpacked)-1] { // a later one may have taken an old version away
		if o := r.toRunning(d.state, p); o != nil {
			return append(hindrances, o), t
		}
	}
	if len(hindrances) > 0 && !d.scripts.binds(first) && !d.isNeededBack(m) {
		m.unpacked = nil // the rest of the loop can go first, and the package will run at once
		return hindrances, t
	}
	return nil, t
}

func (d *dryRun) unpack(m *move, p id) *hindrance {
	if !d.forced[p] {
		return d.rules.unpack(d.state, m, p)
	}
	d.state.set(p, d.state.overwrite(d.rules.c.Partner(p)))
	m.unpacked = append(m.unpacked, p)
	return nil
}

// isNeededBack reports whether another package of a move could not have gone
// before the first: it could not run without it, or clashes with its old version.
func (d *dryRun) isNeededBack(m *move) bool {
	r, first := d.rules, m.unpacked[0]
	old := r.c.Partner(first)
	_, removed := d.calls.temporary[old]
	return slices.ContainsFunc(m.unpacked[1:], func(member id) bool {
		return slices.ContainsFunc(r.clashes[member], func(c clash) bool { return c.Other(member) == old }) ||
			slices.ContainsFunc(r.u.Needs(member), func(need rel) bool {
				return r.g.Satisfier(need) == first && (old == none || removed || !r.u.Matches(old, need))
			})
	})
}
