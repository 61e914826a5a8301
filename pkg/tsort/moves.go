package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
)

// smallLoop is the size up to which a loop is tried from each of its members.
const smallLoop = 16

// unpackAll unpacks everything that can be unpacked now, or only the chosen packages
// if that is not nil.
func (d *dryRun) unpackAll(chosen map[id]bool) {
	var others []id
	used := make(map[rel]bool)
	for p, t := d.queue.pop(); p != none; p, t = d.queue.pop() {
		old := d.rules.c.Partner(p)
		if chosen == nil && old != none && d.state.isConfigured(old) {
			d.useBeforeUpgrade(old, used)
		}
		switch {
		case d.state.onDisk(p) && !d.scripts.unpacksAgain(p):
		case chosen != nil && !chosen[p]:
			others = append(others, p)
		case !d.scripts.binds(p):
			d.try(call{action: Unpack, packages: []id{p}}, t)
		case d.scripts.unpacks(p):
			d.try(d.scripts.nextCall(p), t)
		}
	}
	d.queue.push(quietly, others...)
}

// useBeforeUpgrade tries the packages that pre-depend on an old version, since
// they would have to wait for the new one. It tries each relation once.
func (d *dryRun) useBeforeUpgrade(old id, used map[rel]bool) {
	for _, need := range without(lostPreDepends(d.rules, old), func(need rel) bool { return used[need] }) {
		used[need] = true
		for _, user := range d.rules.u.Owners(need) {
			isToCome := d.rules.c.Fate(user) == change.Incoming && !d.state.onDisk(user)
			if isToCome && d.isDue(user) && !d.scripts.binds(user) {
				d.try(call{action: Unpack, packages: []id{user}}, deconfiguring)
			}
		}
	}
}

// A setback is why a move is not made at some tier.
type setback struct {
	hindrances []*hindrance
	// retry is a higher tier at which they may give way. Otherwise it is quietly.
	retry tier
}

// try makes a move that begins with the packages of a call, or else parks the first.
func (d *dryRun) try(c call, t tier) {
	m := &d.move
	*m = move{unpacked: m.unpacked[:0], available: d.rules.traits(d.state)}
	failure := d.unpackLoop(m, c.packages, t)
	if o := d.objection(m, c); o != nil {
		failure = setback{hindrances: slices.Insert(failure.hindrances, 0, o)}
	}
	if failure.hindrances == nil && len(m.deconfigured) > 0 && t < deconfiguring {
		failure = setback{hindrances: m.deconfigured[:1], retry: deconfiguring}
	}
	if failure.hindrances == nil {
		failure = d.finish(m, c)
	}
	if failure.hindrances != nil {
		d.state.undo(0)
		d.putOff(c.packages[0], m, failure)
	}
}

// objection returns what speaks against a move that dpkg would accept, or nil. Only the
// search decides to remove an old version for a while, or to run a risk.
func (d *dryRun) objection(m *move, c call) *hindrance {
	if o := firstHindrance(m.dropped, d.isNeedless); o != nil {
		return o
	}
	for _, r := range m.risks {
		if !slices.Contains(c.hazards, r.hazard) {
			return r.cause
		}
	}
	return nil
}

// finish makes a move final as the given kind of call, unless it cannot end so.
func (d *dryRun) finish(m *move, c call) setback {
	var configured []id
	var o *hindrance
	if c.action == Install {
		configured, o = d.rules.endWithInstall(d.state, m)
	} else {
		o = d.rules.toEndingWithUnpack(d.state, m)
	}
	if o != nil {
		return setback{hindrances: []*hindrance{o}}
	}
	switch {
	case c.action == Install:
		d.calls.install(m)
		d.finishConfiguring(configured)
	case c.againFor != nil:
		d.calls.unpackAgain(m)
		d.toUnpack++ // it was counted the first time
	default:
		d.calls.unpack(m)
	}
	d.commit()
	for _, p := range m.unpacked {
		d.unpackedIn[p] = d.round
	}
	d.toUnpack -= len(m.unpacked)
	return setback{}
}

// putOff parks p, whose move has failed.
func (d *dryRun) putOff(p id, m *move, failure setback) {
	hindrances := failure.hindrances
	d.queue.park(p, hindrances...)
	d.queue.park(p, m.dropped...)
	if failure.retry != quietly {
		d.queue.push(failure.retry, p)
		return
	}
	for _, o := range slices.Backward(hindrances) {
		d.hindrances[o.Package] = o
	}
	d.hindrances[p] = hindrances[0]
	if len(m.unpacked) <= smallLoop {
		return
	}
	// The other members would only come upon the same hindrance, at the same cost.
	for _, member := range m.unpacked[1:] {
		d.queue.cancel(member)
		d.queue.park(member, hindrances...)
		d.hindrances[member] = hindrances[len(hindrances)-1]
	}
}

// isNeedless reports whether dpkg would drop an old version that might yet be
// upgraded in place.
func (d *dryRun) isNeedless(conflict *hindrance) bool {
	old := conflict.Other
	if d.scripts.binds(old) {
		return !d.scripts.unpacks(conflict.Package)
	}
	_, mayGo := d.wishes.temporary[old]
	return d.rules.c.Fate(old) == change.Superseded && !mayGo
}

// unpackLoop unpacks some packages and, if they must be able to run, the members
// of their loop that they cannot run without.
func (d *dryRun) unpackLoop(m *move, packages []id, t tier) setback {
	for _, p := range packages {
		if o := d.unpack(m, p); o != nil {
			return setback{hindrances: []*hindrance{o}}
		}
	}
	first := packages[0]
	if !d.mustRunAtOnce(first) {
		return setback{}
	}
	lack := d.rules.toRunningAll(d.state, m.unpacked)
	switch {
	case lack == nil:
		return setback{}
	case !d.isMetInLoop(lack):
		return setback{hindrances: []*hindrance{lack}}
	case t < backToBack:
		return setback{hindrances: []*hindrance{lack}, retry: backToBack}
	}
	if more := d.completeLoop(m); more != nil {
		return setback{hindrances: slices.Insert(more, 0, lack)}
	}
	if !d.scripts.binds(first) && !d.isNeededBack(m) {
		m.unpacked = nil // the rest of the loop can go first, and the package will run at once
		return setback{hindrances: []*hindrance{lack}}
	}
	return setback{}
}

// mustRunAtOnce reports whether all that a package needs must be on disk when its move ends.
func (d *dryRun) mustRunAtOnce(p id) bool {
	if d.forced[p] {
		return false
	}
	return d.rules.vital[p] || d.wishes.careful[p] && !d.scripts.binds(p)
}

// isMetInLoop reports whether what a package lacks is a member of its loop that is free to come.
func (d *dryRun) isMetInLoop(lack *hindrance) bool {
	member := d.rules.g.Satisfier(lack.Rel)
	return d.wishes.loop[member] == d.wishes.loop[lack.Package] && d.rules.u.IsNew(member) && !d.scripts.binds(member)
}

// completeLoop unpacks members of a loop until all of a move can run, or else returns
// what hinders that.
func (d *dryRun) completeLoop(m *move) []*hindrance {
	for next := 0; next < len(m.unpacked); {
		lack := d.rules.toRunning(d.state, m.unpacked[next])
		if lack == nil {
			next++
			continue
		}
		if !d.isMetInLoop(lack) {
			return []*hindrance{lack}
		}
		if o := d.unpack(m, d.rules.g.Satisfier(lack.Rel)); o != nil {
			return []*hindrance{lack, o}
		}
	}
	// A later member may have taken away an old version that an earlier one needs.
	if lack := d.rules.toRunningAll(d.state, m.unpacked); lack != nil {
		return []*hindrance{lack}
	}
	return nil
}

// unpack adds one package to a move.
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
	r := d.rules
	first := m.unpacked[0]
	old := r.c.Partner(first)
	_, oldIsGone := d.calls.temporary[old]
	needsFirst := func(need rel) bool {
		oldWouldDo := old != none && !oldIsGone && r.u.Matches(old, need)
		return r.g.Satisfier(need) == first && !oldWouldDo
	}
	return slices.ContainsFunc(m.unpacked[1:], func(member id) bool {
		isWithOld := func(c clash) bool { return c.Other(member) == old }
		return slices.ContainsFunc(r.clashes[member], isWithOld) || slices.ContainsFunc(r.u.Needs(member), needsFirst)
	})
}
