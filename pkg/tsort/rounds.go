package tsort

import (
	"context"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
)

// A dryRun goes through the change round by round, and never takes a step back.
// In a round it unpacks all that is due, configures all that it can, and removes
// what nothing needs any more.
type dryRun struct {
	rules     *rules
	wishes    *wishes
	timetable timetable
	scripts   *scripts

	state *state
	queue *queue
	calls *transcript
	move  move // the one being tried

	round        int32
	notYetDue    []id // by the round in which they are due
	shortToCome  map[int32]shortInstallment
	toUnpack     int
	unconfigured []id // may hold some that have moved on
	toRemove     []id // likewise
	hindrances   map[id]*hindrance
	forced       map[id]bool // in a best effort, packages for which no rule counts

	unpackedIn, configuredIn []int32 // by ID: the round
	// duringOutage counts the packages that were configured during one.
	duringOutage int
}

// newDryRun returns a run that has removed what is of no more use, and done nothing else.
func newDryRun(r *rules, w *wishes, t timetable, s *scripts) *dryRun {
	d := &dryRun{
		rules:        r,
		wishes:       w,
		timetable:    t,
		scripts:      s,
		state:        newState(r.u),
		queue:        newQueue(w),
		calls:        newTranscript(r),
		round:        1,
		notYetDue:    t.sorted(only(w.order, r.u.IsNew)),
		shortToCome:  maps.Clone(t.short),
		toRemove:     slices.Clone(w.removals),
		hindrances:   make(map[id]*hindrance),
		forced:       make(map[id]bool),
		unpackedIn:   make([]int32, r.u.Len()),
		configuredIn: make([]int32, r.u.Len()),
	}
	d.toUnpack = len(d.notYetDue)
	d.unconfigured = make([]id, 0, d.toUnpack)
	for p := range r.u.FirstNew() {
		d.state.put(p, firstRecord(r.u, p))
		if r.c.Active(p) {
			d.unconfigured = append(d.unconfigured, p)
		}
	}
	d.remove(d.removable(d.staysAtFirst))
	return d
}

// run goes on until all is done or nothing can move, and reports which.
func (d *dryRun) run(ctx context.Context) (done bool) {
	for !d.done() && ctx.Err() == nil {
		d.installShort()
		d.admitDue()
		d.unpackAll(nil)
		for d.removeWhatIsInTheWay() {
			d.unpackAll(nil)
		}
		configured := d.configure()
		removed := d.remove(d.removable(d.canStayAWhile))
		switch {
		case configured:
			d.round++
		case removed || d.done():
		case len(d.notYetDue) > 0:
			d.round = d.timetable.due[d.notYetDue[0]]
		default:
			return false
		}
	}
	return d.done()
}

// admitDue gives the packages that are due in this round their first turn.
func (d *dryRun) admitDue() {
	due := 0
	for due < len(d.notYetDue) && d.isDue(d.notYetDue[due]) {
		due++
	}
	d.queue.admit(d.notYetDue[:due])
	d.notYetDue = d.notYetDue[due:]
}

func (d *dryRun) isDue(p id) bool { return d.timetable.due[p] <= d.round }

func (d *dryRun) done() bool {
	d.toRemove = slices.DeleteFunc(d.toRemove, func(p id) bool { return !d.state.onDisk(p) })
	return d.toUnpack == 0 && len(d.toRemove) == 0 && !slices.ContainsFunc(d.unconfigured, d.owesConfiguring)
}

// owesConfiguring reports whether the plan cannot end with p as it is.
func (d *dryRun) owesConfiguring(p id) bool { return d.isUnpacked(p) && d.rules.c.In(p) }

// commit makes the changes in the journal final, and lets those go on that
// waited for them.
func (d *dryRun) commit() {
	for _, entry := range d.state.journal {
		if d.isUnpacked(entry.p) && entry.before.phase != unpacked {
			d.unconfigured = append(d.unconfigured, entry.p)
		}
		d.queue.wake(d.rules.u, entry.p)
		next := d.scripts.advance(d.state, entry.p)
		if next != none && d.isDue(next) {
			d.queue.push(quietly, next)
		}
	}
	d.state.journal = d.state.journal[:0]
}

// configure configures the largest set that dpkg would, and reports whether
// there was any. It supposes that all succeed, and then takes out each that
// cannot, until the rest hold each other up.
func (d *dryRun) configure() bool {
	hopefuls := d.supposeConfigured()
	d.takeOutFailures(hopefuls)
	waiting := distinct(append(only(d.unconfigured, d.isUnpacked), only(hopefuls, d.isUnpacked)...))
	d.unconfigured = append(d.unconfigured[:0], waiting...)
	done := slices.DeleteFunc(hopefuls, d.isUnpacked)
	if len(done) == 0 {
		return false
	}
	d.finishConfiguring(done)
	d.calls.configure(d.state, done, d.wishes.rank)
	return true
}

func (d *dryRun) isUnpacked(p id) bool { return d.state.phase(p) == unpacked }

// supposeConfigured makes all that want configuring look configured, and returns them.
func (d *dryRun) supposeConfigured() (hopefuls []id) {
	for _, p := range slices.Concat(d.unconfigured, d.scripts.next(Configure)) {
		if d.wantsConfiguring(p) {
			d.state.suppose(p, configured)
			d.configuredIn[p] = hopeful
			hopefuls = append(hopefuls, p)
		}
	}
	return hopefuls
}

// takeOutFailures makes the hopefuls that dpkg would not configure look unpacked again.
func (d *dryRun) takeOutFailures(hopefuls []id) {
	u := d.rules.u
	for work := slices.Clip(hopefuls); len(work) > 0; work = work[1:] {
		p := work[0]
		if d.configuredIn[p] != hopeful || d.forced[p] {
			continue
		}
		o := d.rules.toConfiguring(d.state, p)
		if o == nil {
			continue
		}
		d.state.suppose(p, unpacked)
		d.configuredIn[p] = 0
		d.hindrances[p] = o
		for _, need := range u.MatchedBy(p) {
			if u.IsNeed(need) && !d.state.isMet(need) {
				work = append(work, u.Owners(need)...)
			}
		}
	}
}

// finishConfiguring records that one call has configured some packages.
func (d *dryRun) finishConfiguring(packages []id) {
	for _, p := range packages {
		d.state.configure(p)
		d.configuredIn[p] = d.round
		d.commit()
	}
	d.countDuringOutage(packages)
}

// hopeful stands in configuredIn while a package is only supposed to succeed.
const hopeful = -1

// wantsConfiguring includes an old version that was working, since others may
// need it until its upgrade.
func (d *dryRun) wantsConfiguring(p id) bool {
	r := d.rules
	switch {
	case !r.mayConfigure(d.state, p):
		return false
	case d.scripts.binds(p):
		return d.scripts.callsFor(Configure, p)
	case r.c.Fate(p) == change.Superseded:
		return r.u.Package(p).Status.State.Configured()
	}
	return r.c.In(p)
}

// force takes a stuck run to its end, by letting a package of each knot break
// the rules.
func (d *dryRun) force(ctx context.Context) {
	clear(d.scripts.rest)
	isNotForced := func(o *hindrance) bool { return !d.forced[o.Package] }
	for progress := true; progress; {
		d.queue.push(quietly, only(d.stuck(), d.rules.u.IsNew)...)
		if d.run(ctx) {
			return
		}
		progress = false
		for _, k := range d.knots() {
			if o := firstHindrance(k.circle, isNotForced); o != nil {
				d.forced[o.Package] = true
				progress = true
			}
		}
	}
}
