package tsort

import (
	"context"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/util/graph"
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

func newDryRun(r *rules, w *wishes, t timetable, s *scripts) *dryRun {
	d := &dryRun{
		rules: r, wishes: w, timetable: t, scripts: s, state: newState(r.u), queue: newQueue(w), calls: newTranscript(r), round: 1,
		shortToCome: maps.Clone(t.short), toRemove: slices.Clone(w.removals), hindrances: make(map[id]*hindrance), forced: make(map[id]bool),
		unpackedIn: make([]int32, r.u.Len()), configuredIn: make([]int32, r.u.Len()),
	}
	for p := range r.u.FirstNew() {
		if d.state.put(p, firstRecord(r.u, p)); r.c.Active(p) {
			d.unconfigured = append(d.unconfigured, p)
		}
	}
	last := int32(0)
	for _, p := range w.order {
		last = max(last, t.due[p])
	}
	d.notYetDue = flatten(graph.Group(last+1, func(add func(int32, id)) {
		for _, p := range w.order {
			if r.u.IsNew(p) {
				add(t.due[p], p)
			}
		}
	}))
	d.toUnpack, d.unconfigured = len(d.notYetDue), slices.Grow(d.unconfigured, len(d.notYetDue))
	d.remove(d.removable(slices.DeleteFunc(slices.Clone(d.toRemove), d.staysAtFirst)))
	return d
}

// run goes on until all is done or nothing can move, and reports which.
func (d *dryRun) run(ctx context.Context) (done bool) {
	for !d.done() && ctx.Err() == nil {
		d.installShort()
		due := 0
		for due < len(d.notYetDue) && d.timetable.due[d.notYetDue[due]] <= d.round {
			due++
		}
		d.queue.admit(d.notYetDue[:due])
		d.notYetDue = d.notYetDue[due:]
		for d.unpackAll(nil); d.removeWhatIsInTheWay(); {
			d.unpackAll(nil)
		}
		configured := d.configure()
		switch removed := d.remove(d.removable(slices.DeleteFunc(slices.Clone(d.toRemove), d.canStayAWhile))); {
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

func (d *dryRun) done() bool {
	d.toRemove = slices.DeleteFunc(d.toRemove, func(p id) bool { return !d.state.onDisk(p) })
	return d.toUnpack == 0 && len(d.toRemove) == 0 && !slices.ContainsFunc(d.unconfigured, d.owesConfiguring)
}

// owesConfiguring reports whether the plan cannot end with p as it is.
func (d *dryRun) owesConfiguring(p id) bool { return d.state.phase(p) == unpacked && d.rules.c.In(p) }

// commit makes the changes in the journal final, and lets those go on that
// waited for them.
func (d *dryRun) commit() {
	for _, entry := range d.state.journal {
		if d.state.phase(entry.p) == unpacked && entry.before.phase != unpacked {
			d.unconfigured = append(d.unconfigured, entry.p)
		}
		d.queue.wake(d.rules.u, entry.p)
		if next := d.scripts.advance(d.state, entry.p); next != none && d.timetable.due[next] <= d.round {
			d.queue.push(quietly, next)
		}
	}
	d.state.journal = d.state.journal[:0]
}

// configure configures the largest set that dpkg would, and reports whether
// there was any. It supposes that all succeed, and then takes out each that
// cannot, until the rest hold each other up.
func (d *dryRun) configure() bool {
	r, s := d.rules, d.state
	hopefuls, waiting := make([]id, 0, len(d.unconfigured)), []id(nil)
	for _, p := range append(d.unconfigured, d.scripts.next(Configure)...) {
		if d.wantsConfiguring(p) {
			s.put(p, record{configured, s.records[p].config})
			hopefuls, d.configuredIn[p] = append(hopefuls, p), hopeful
		} else if s.phase(p) == unpacked {
			waiting = append(waiting, p)
		}
	}
	for work := hopefuls[:len(hopefuls):len(hopefuls)]; len(work) > 0; work = work[1:] {
		p := work[0]
		if d.configuredIn[p] != hopeful || d.forced[p] {
			continue
		}
		if o := r.toConfiguring(s, p); o != nil {
			s.put(p, record{unpacked, s.records[p].config})
			waiting, d.configuredIn[p], d.hindrances[p] = append(waiting, p), 0, o
			for _, need := range r.u.MatchedBy(p) {
				if r.u.IsNeed(need) && s.counts[need].configured == 0 {
					work = append(work, r.u.Owners(need)...)
				}
			}
		}
	}
	d.unconfigured = append(d.unconfigured[:0], distinct(waiting)...)
	done := slices.DeleteFunc(hopefuls, func(p id) bool { return !s.isConfigured(p) })
	if len(done) == 0 {
		return false
	}
	for _, p := range done {
		s.configure(p)
		d.configuredIn[p] = d.round
		d.commit()
	}
	d.countDuringOutage(done)
	d.calls.configure(s, done, d.wishes.rank)
	return true
}

// hopeful stands in configuredIn while a package is only supposed to succeed.
const hopeful = -1

// wantsConfiguring includes an old version that was working, since others may
// need it until its upgrade.
func (d *dryRun) wantsConfiguring(p id) bool {
	r := d.rules
	if !r.mayConfigure(d.state, p) || d.scripts.binds(p) {
		return r.mayConfigure(d.state, p) && d.scripts.callsFor(Configure, p)
	}
	return r.c.In(p) || r.c.Fate(p) == change.Superseded && r.u.Package(p).Status.State.Configured()
}
