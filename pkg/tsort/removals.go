package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/obstacle"
)

// staysAtFirst reports whether a package is still of use, or should wait for dpkg
// to drop it. If it is replaced by name, the scripts of both sides expect that.
func (d *dryRun) staysAtFirst(p id) bool {
	r := d.rules
	if r.c.Fate(p) == change.Superseded || lostPreDepends(r, p) != nil {
		return true
	}
	return slices.ContainsFunc(r.clashes[p], func(c clash) bool {
		heir := c.Other(p)
		return r.isConflict(c) && r.u.IsNew(heir) && r.u.ReplacesByName(heir, p)
	})
}

// canStayAWhile reports whether an old version is not yet in anybody's way.
func (d *dryRun) canStayAWhile(p id) bool {
	return d.rules.c.Fate(p) == change.Superseded && !d.isInTheWay(p)
}

// removable returns the most packages that "dpkg --remove" would take now, of those
// that the scripts call for and those that are to go and do not stay yet. It supposes
// that all go, and then puts back those that are needed.
func (d *dryRun) removable(staysYet func(id) bool) []id {
	wanted := without(d.toRemove, func(p id) bool { return staysYet(p) || d.scripts.binds(p) })
	var going []id
	before := make(map[id]record)
	for _, p := range append(wanted, d.scripts.next(Remove)...) {
		if d.state.onDisk(p) {
			going = append(going, p)
			before[p] = d.state.records[p]
			d.state.remove(p)
		}
	}
	d.putBackNeeded(going, before)
	going = slices.DeleteFunc(going, d.state.onDisk)
	d.state.undo(0)
	return going
}

// putBackNeeded gives those of some removed packages their records back that dpkg
// would refuse to remove. What these need may then have to stay too.
func (d *dryRun) putBackNeeded(going []id, before map[id]record) {
	r, s := d.rules, d.state
	var work []rel
	victims := make(map[rel][]id) // by the unmet need that names them
	for _, p := range going {
		for _, need := range r.u.NamedBy(p) {
			if !s.isMet(need) && !d.forced[p] {
				work = append(work, need)
				victims[need] = append(victims[need], p)
			}
		}
	}
	for ; len(work) > 0; work = work[1:] {
		need := work[0]
		staying := victims[need]
		if len(staying) == 0 {
			continue
		}
		o := r.toRemoving(s, staying[0], need)
		if o == nil {
			continue
		}
		// One satisfier that stays is enough. The need may name other architectures too.
		satisfies := func(p id) bool { return before[p].phase == configured && r.u.Matches(p, need) }
		if at := slices.IndexFunc(staying, satisfies); at >= 0 {
			staying = staying[at : at+1]
		}
		for _, p := range staying {
			if !s.onDisk(p) {
				s.set(p, before[p])
				d.hindrances[p] = obstacle.NeededBy(p, p, o.Other, need)
				work = append(work, r.u.Needs(p)...)
			}
		}
		delete(victims, need)
	}
}

// remove removes packages, and reports whether there were any.
func (d *dryRun) remove(packages []id) bool {
	for _, p := range packages {
		d.state.remove(p)
		d.calls.remove(p)
	}
	d.commit()
	return len(packages) > 0
}

// removeWhatIsInTheWay removes what can go, in the middle of an installment, if
// that lets a package be unpacked or configured. It reports whether it did.
func (d *dryRun) removeWhatIsInTheWay() bool {
	if !slices.ContainsFunc(d.toRemove, d.isInTheWay) && len(d.scripts.next(Remove)) == 0 {
		return false
	}
	going := d.removable(d.canStayAWhile)
	return slices.ContainsFunc(going, d.isInTheWay) && d.remove(going)
}

// isInTheWay reports whether another package is waiting for p to go.
func (d *dryRun) isInTheWay(p id) bool {
	if !d.state.onDisk(p) {
		return false
	}
	if d.scripts.callsFor(Remove, p) || d.queue.awaits(d.state, p) {
		return true
	}
	return slices.ContainsFunc(d.rules.clashes[p], func(c clash) bool {
		other := c.Other(p)
		return d.owesConfiguring(other) && d.rules.barsConfiguring(c, other)
	})
}
