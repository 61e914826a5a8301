package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/obstacle"
)

// staysAtFirst reports whether a package is still of use, or should wait for dpkg
// to drop it. If it is replaced by name, the scripts of both sides expect that.
func (d *dryRun) staysAtFirst(p id) bool {
	u := d.rules.u
	return d.rules.c.Fate(p) == change.Superseded || lostPreDepends(d.rules, p) != nil || slices.ContainsFunc(d.rules.clashes[p], func(c clash) bool {
		return c.Rel != noRel && !u.IsBreaks(c) && u.IsNew(c.Other(p)) && u.ReplacesByName(c.Other(p), p)
	})
}

// canStayAWhile reports whether an old version is not yet in anybody's way.
func (d *dryRun) canStayAWhile(p id) bool {
	return d.rules.c.Fate(p) == change.Superseded && !d.isInTheWay(p)
}

// removable returns the largest part of wanted, and of what the scripts call for,
// that "dpkg --remove" would take now. It supposes that all go, and then puts
// back those that are needed.
func (d *dryRun) removable(wanted []id) []id {
	r, s := d.rules, d.state
	going, before, named := []id(nil), make(map[id]record), make(map[rel][]id)
	var work []rel
	for _, p := range slices.Concat(slices.DeleteFunc(wanted, d.scripts.binds), d.scripts.next(Remove)) {
		if !s.onDisk(p) {
			continue
		}
		going, before[p] = append(going, p), s.records[p]
		s.remove(p)
	}
	for _, p := range going {
		for _, need := range r.u.NamedBy(p) {
			if s.counts[need].configured == 0 && !d.forced[p] {
				work, named[need] = append(work, need), append(named[need], p)
			}
		}
	}
	for ; len(work) > 0; work = work[1:] {
		need := work[0]
		if len(named[need]) == 0 {
			continue
		}
		o := r.toRemoving(s, named[need][0], need)
		if o == nil {
			continue
		}
		// One satisfier that stays is enough. The need may name other architectures too.
		staying := named[need]
		if at := slices.IndexFunc(staying, func(p id) bool { return before[p].phase == configured && r.u.Matches(p, need) }); at >= 0 {
			staying = staying[at : at+1]
		}
		for _, p := range staying {
			if !s.onDisk(p) {
				s.set(p, before[p])
				work, d.hindrances[p] = append(work, r.u.Needs(p)...), obstacle.NeededBy(p, p, o.Other, need)
			}
		}
		delete(named, need)
	}
	going = slices.DeleteFunc(going, s.onDisk)
	s.undo(0)
	return going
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
	going := d.removable(slices.DeleteFunc(slices.Clone(d.toRemove), d.canStayAWhile))
	return slices.ContainsFunc(going, d.isInTheWay) && d.remove(going)
}

func (d *dryRun) isInTheWay(p id) bool {
	barsConfiguring := func(c clash) bool { return d.owesConfiguring(c.Other(p)) && d.rules.barsConfiguring(c, c.Other(p)) }
	return d.state.onDisk(p) && (d.scripts.callsFor(Remove, p) || d.queue.awaits(d.state, p) || slices.ContainsFunc(d.rules.clashes[p], barsConfiguring))
}
