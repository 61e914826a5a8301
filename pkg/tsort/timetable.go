package tsort

import (
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/util/graph"
	"pkg-order/pkg/control"
)

// A timetable says when a dry run first tries each package.
type timetable struct {
	due []int32 // by ID: the round
	// short holds the short installments, by the round that follows each.
	short map[int32]shortInstallment
}

// byLevel returns the timetable that the dependencies alone call for.
func byLevel(r *rules, w *wishes) timetable {
	t := timetable{due: make([]int32, r.u.Len())}
	for _, p := range w.order {
		t.due[p] = r.g.Level(p)
	}
	return t
}

// sorted returns packages by the round in which they are due, and otherwise in their order.
func (t timetable) sorted(packages []id) []id {
	last := int32(0)
	for _, p := range packages {
		last = max(last, t.due[p])
	}
	return flatten(graph.Group(last+1, func(add func(round int32, p id)) {
		for _, p := range packages {
			add(t.due[p], p)
		}
	}))
}

// justInTime returns the run's timetable with each package put off until the
// round that configured it, or a package for which it clears the way. That makes
// for plain installs.
func (d *dryRun) justInTime() timetable {
	t := timetable{slices.Clone(d.timetable.due), d.timetable.short}
	for _, p := range d.wishes.order {
		round := d.configuredIn[p]
		old := d.rules.c.Partner(p)
		for _, c := range d.rules.clashes[old] {
			if d.rules.u.IsNew(c.Other(old)) {
				round = min(round, d.configuredIn[c.Other(old)])
			}
		}
		t.due[p] = max(t.due[p], round)
	}
	return t
}

// An outage is an upgrade that leaves an installed package unable to run until
// its own. The old systemd needs its libsystemd-shared to the exact version, and
// the new one pre-depends on the new library. Every maintainer script that runs
// in between and calls systemd fails, and dpkg does not know.
type outage struct {
	upgrade, victim id
	need            rel
}

// A shortInstallment holds only the upgrades that begin an outage, and what they
// need. It comes just before the one that ends the outage.
type shortInstallment struct {
	cause    outage
	packages map[id]bool
}

// findOutages looks at the old versions that maintainer scripts are likely to call.
func findOutages(r *rules, careful []bool) (outages []outage) {
	for _, old := range r.c.Having(change.Superseded) {
		if !r.vital[old] && !careful[old] && r.u.Package(old).Priority < control.PriorityImportant {
			continue
		}
		for _, need := range without(r.u.Needs(old), r.c.Matched) {
			for _, upgrade := range upgradesOfCandidates(r, old, need) {
				outages = append(outages, outage{upgrade: upgrade, victim: old, need: need})
			}
		}
	}
	return outages
}

// upgradesOfCandidates returns the upgrades of the other packages that meet a user's
// need today, each with its siblings, as they move in lock-step.
func upgradesOfCandidates(r *rules, user id, need rel) (upgrades []id) {
	for _, old := range r.u.Candidates(need) {
		if r.c.Fate(old) != change.Superseded || old == user {
			continue
		}
		upgrades = append(upgrades, r.c.Partner(old))
		for sibling := range r.u.Namesakes(r.c.Partner(old)) {
			if r.c.Fate(sibling) == change.Incoming {
				upgrades = append(upgrades, sibling)
			}
		}
	}
	return upgrades
}

// countDuringOutage counts, if an old version cannot run now, the packages that
// are being configured without being the cause.
func (d *dryRun) countDuringOutage(configuring []id) {
	causes := make(map[id]bool)
	for _, o := range d.wishes.outages {
		if d.state.onDisk(o.victim) && !d.state.isUnpacked(o.need) {
			causes[o.upgrade] = true
		}
	}
	for _, p := range configuring {
		if len(causes) > 0 && !causes[p] {
			d.duringOutage++
		}
	}
}

// withShortOutages returns the run's timetable with each upgrade that began an
// outage put off until the round that ended it, and with it all that needs it.
func (d *dryRun) withShortOutages() timetable {
	t := timetable{slices.Clone(d.timetable.due), make(map[int32]shortInstallment)}
	isShort := make(map[id]bool)
	for _, o := range d.wishes.outages {
		end := d.unpackedIn[d.rules.c.Partner(o.victim)]
		if end > d.unpackedIn[o.upgrade] {
			t.due[o.upgrade] = max(t.due[o.upgrade], end)
			isShort[o.upgrade] = true
		}
	}
	for _, o := range only(d.wishes.outages, func(o outage) bool { return isShort[o.upgrade] }) {
		maps.Copy(isShort, t.addShort(d.rules, o).packages)
	}
	t.putOffDependents(d.rules, d.timetable, isShort)
	return t
}

// addShort puts the upgrade that begins an outage into the short installment before
// its round, with all that the end of the outage pre-depends on.
func (t timetable) addShort(r *rules, o outage) shortInstallment {
	round := t.due[o.upgrade]
	if _, known := t.short[round]; !known {
		t.short[round] = shortInstallment{o, make(map[id]bool)}
	}
	short := t.short[round]
	short.add(r, o.upgrade)
	for _, need := range r.u.Relations(r.c.Partner(o.victim), control.PreDepends) {
		short.add(r, newSatisfier(r, need))
	}
	return short
}

// putOffDependents makes each package wait for those of its dependencies that are due
// later than they were before.
func (t timetable) putOffDependents(r *rules, before timetable, isShort map[id]bool) {
	for _, p := range flatten(r.g.Groups()) {
		for _, need := range r.u.Needs(p) {
			needed := newSatisfier(r, need)
			if needed == none || t.due[needed] == before.due[needed] {
				continue
			}
			earliest := t.due[needed]
			if r.u.Kind(need) == control.PreDepends && !isShort[needed] {
				earliest++
			}
			t.due[p] = max(t.due[p], earliest)
		}
	}
}

// shortFirst returns the timetable with all that the first short installment does
// not need put off until after it. That can spare the installment before it.
func (t timetable) shortFirst() timetable {
	first := slices.Min(slices.Collect(maps.Keys(t.short)))
	due := slices.Clone(t.due)
	for p := range due {
		if !t.short[first].packages[id(p)] {
			due[p] = max(due[p], first)
		}
	}
	return timetable{due, t.short}
}

// add adds a package, and all the new ones that it needs.
func (s shortInstallment) add(r *rules, p id) {
	for work := []id{p}; len(work) > 0; work = work[1:] {
		p := work[0]
		if p == none || s.packages[p] {
			continue
		}
		s.packages[p] = true
		for _, need := range r.u.Needs(p) {
			work = append(work, newSatisfier(r, need))
		}
	}
}

// newSatisfier returns the new package that meets a relation which no installed
// one meets, or none.
func newSatisfier(r *rules, need rel) id {
	if slices.ContainsFunc(r.u.Candidates(need), func(p id) bool { return !r.u.IsNew(p) }) {
		return none
	}
	return r.g.Satisfier(need)
}

// installShort installs what is left of the short installments that come before
// this round. What cannot be unpacked now takes its turn with the others.
func (d *dryRun) installShort() {
	for _, round := range slices.Sorted(maps.Keys(d.shortToCome)) {
		if round > d.round {
			return
		}
		short := d.shortToCome[round]
		delete(d.shortToCome, round)
		d.round-- // it is the tail of the round before
		d.queue.push(quietly, sortedKeys(short.packages)...)
		before := d.toUnpack
		d.unpackAll(short.packages)
		if last := d.calls.last(Unpack); last != nil && d.toUnpack < before {
			last.short = &short.cause
			d.configure()
		}
		d.round++
	}
}
