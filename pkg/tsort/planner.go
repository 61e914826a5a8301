package tsort

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/sirupsen/logrus"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/util/logging"
)

// The budget for one plan. A search counts each call that it tries.
const (
	mostTries      = 1_000_000  // for all searches together
	shareOfTries   = 8          // one search may use this fraction of what is left
	leastTries     = 1_000      // that a search gets all the same, for each member
	mostRecords    = 20_000_000 // that one search may hold, which is what limits a large knot
	mostDryRuns    = 200
	mostTimetables = 3 // that are tried to shorten the outages

	smallKnot  = 16 // up to which size a knot is widened to spare a temporary removal
	longCircle = 32 // from which length a circle is opened without a search, if it can be
)

// A planner makes dry runs, and searches the knots in which they get stuck.
type planner struct {
	rules  *rules
	wishes *wishes
	logger logrus.FieldLogger

	solved         map[id]*knot // by member
	assumed        *state       // for the searches, once there is one
	loops          map[id]int32 // likewise
	tries, dryRuns int          // spent so far
}

// planBy returns the best dry run. If that is stuck, it also returns the knots.
func planBy(ctx context.Context, r *rules, options Options) (best *dryRun, hopeless []*knot) {
	pl := planner{
		rules:  r,
		wishes: newWishes(r, options.OrderBy),
		logger: logging.OrSilent(options.Logger),
		solved: make(map[id]*knot),
	}
	first, hopeless := pl.follow(ctx, byLevel(pl.rules, pl.wishes))
	if !first.done() {
		return first, hopeless
	}
	return pl.improve(ctx, first), nil
}

// improve tries timetables that put packages off, first to shorten outages and then to
// make installments plain. It returns the cheapest run that gets through.
func (pl *planner) improve(ctx context.Context, best *dryRun) *dryRun {
	try := func(t timetable) *dryRun {
		d, _ := pl.follow(ctx, t)
		if d.done() && d.cost().isBelow(best.cost()) {
			best = d
		}
		return d
	}
	// Putting one upgrade off can bring another outage to light.
	last := best
	for range mostTimetables {
		if !last.done() || last.duringOutage == 0 {
			break
		}
		t := last.withShortOutages()
		if len(t.short) == 0 {
			break
		}
		last = try(t)
	}
	if best.cost().split > 0 {
		try(best.justInTime())
	}
	if best.cost().split == 0 && len(best.timetable.short) > 0 {
		try(best.timetable.shortFirst())
	}
	return best
}

// A cost ranks dry runs. Its parts are in order of weight.
type cost struct {
	temporary    int // removals
	duringOutage int // packages that are configured then
	installments int
	split        int // installments that are not one plain install
}

func (c cost) isBelow(other cost) bool {
	return cmp.Or(
		c.temporary-other.temporary,
		c.duringOutage-other.duringOutage,
		c.installments-other.installments,
		c.split-other.split,
	) < 0
}

func (d *dryRun) cost() cost {
	split := d.calls.count(Configure)
	return cost{
		temporary:    len(d.calls.temporary),
		duringOutage: d.duringOutage,
		installments: d.calls.count(Install) + split,
		split:        split,
	}
}

// follow makes dry runs by a timetable until one gets through, or is stuck only
// in hopeless knots. After each, the knots take in what it was stuck on.
func (pl *planner) follow(ctx context.Context, t timetable) (*dryRun, []*knot) {
	lost := hopelessKnots{waiting: make(map[id]bool)}
	for {
		pl.dryRuns++
		d := newDryRun(pl.rules, pl.wishes, t, newScripts(pl.solved))
		if d.run(ctx) {
			pl.logger.Debugf("dry run %d costs %+v", pl.dryRuns, d.cost())
			return d, nil
		}
		if !pl.untieAll(ctx, d, &lost) || ctx.Err() != nil {
			return d, lost.knots
		}
	}
}

// hopelessKnots gathers the knots that have a verdict.
type hopelessKnots struct {
	knots   []*knot
	waiting map[id]bool // the packages in their circles
}

func (h *hopelessKnots) touches(circle []*hindrance) bool {
	return slices.ContainsFunc(circle, func(o *hindrance) bool { return h.waiting[o.Package] })
}

// untieAll works on each knot of a stuck run, and reports whether another run may get further.
func (pl *planner) untieAll(ctx context.Context, d *dryRun, lost *hopelessKnots) (progress bool) {
	for _, k := range d.knots() {
		circle := k.circle
		if lost.touches(circle) {
			continue
		}
		if len(circle) >= longCircle && pl.wishes.open(pl.rules, circle) {
			progress = true
			continue
		}
		pl.untie(ctx, k, d.scripts)
		if k.verdict == nil {
			progress = true
			continue
		}
		lost.knots = append(lost.knots, k)
		for _, o := range slices.Concat(circle, k.circle) {
			lost.waiting[o.Package] = true
		}
	}
	return progress
}

// untie finds calls for a knot, or a verdict. The knot takes the place of the
// solved ones with which it shares a package that moves.
func (pl *planner) untie(ctx context.Context, k *knot, failed *scripts) {
	wasScripted := slices.ContainsFunc(k.circle, func(o *hindrance) bool { return failed.binds(o.Package) })
	if !wasScripted {
		pl.solve(ctx, k)
		if k.verdict != nil {
			return // what has no order alone has none in company
		}
	}
	grew := pl.takeInSolved(k, failed)
	if grew || wasScripted {
		pl.solve(ctx, k)
	}
	if k.verdict != nil {
		return
	}
	for _, p := range k.members {
		pl.solved[p] = k
	}
}

// takeInSolved merges into a knot the solved ones with which it shares a package that
// moves, and reports whether there were any. The first one's circle explains the whole.
func (pl *planner) takeInSolved(k *knot, failed *scripts) bool {
	c := pl.rules.c
	var first *knot
	for _, p := range k.members {
		other := pl.solved[p]
		standsStill := c.Fate(p) == change.Kept && !c.Active(p) && !k.inCircle(p)
		if other == nil || standsStill {
			continue
		}
		first = cmp.Or(first, other)
		pl.forget(other)
		k.members = distinct(slices.Concat(k.members, other.members))
		if len(k.members) == len(other.members) && failed.rest[other] != nil {
			k.members = pl.rules.withNeighbours(k.members) // the hindrances have not shown why its calls failed
		}
	}
	if first != nil {
		k.circle = first.circle
		k.closed = first.closed
	}
	return first != nil
}

func (pl *planner) forget(k *knot) {
	for _, member := range k.members {
		if pl.solved[member] == k {
			delete(pl.solved, member)
		}
	}
}

// solve finds calls for a knot, or a verdict.
func (pl *planner) solve(ctx context.Context, k *knot) {
	best := pl.search(ctx, k.members, false)
	if wider, found := pl.searchWider(ctx, k.members, best); found.beats(best) {
		best = found
		if found.err == nil {
			k.members = wider
		}
	}
	k.calls = best.calls
	k.verdict = best.err
	if errors.Is(k.verdict, errNoOrder) {
		pl.findBlockers(ctx, k)
	}
	pl.logger.Debugf("a knot of %d packages around %s takes %d calls; verdict: %v",
		len(k.members), pl.rules.u.Name(k.circle[0].Package), len(k.calls), k.verdict)
}

// searchWider tries again with the outside packages that could open a knot by making
// dpkg drop or deconfigure a member. It does so before "no order" is reported, and in
// a small knot before a package is removed for a while or a failure is risked.
//
// Many packages may break a member. So a cheaper search comes first, which lets the
// members be deconfigured at will. If that does no better, nor will the breakers.
func (pl *planner) searchWider(ctx context.Context, members []id, best outcome) (wider []id, found outcome) {
	near := pl.rules.withRivals(members)
	doesHarm := best.price.harm() != price{}
	isWorthIt := errors.Is(best.err, errNoOrder) || doesHarm && len(near) <= smallKnot
	if !isWorthIt || !pl.search(ctx, near, true).beats(best) {
		return members, best
	}
	wider = pl.rules.withRivalsAndBreakers(members)
	return wider, pl.search(ctx, wider, false)
}

// search looks for the cheapest calls, and if that takes too long, for
// any way.
func (pl *planner) search(ctx context.Context, members []id, anyBreaks bool) (found outcome) {
	if pl.dryRuns >= mostDryRuns {
		return outcome{err: ErrGaveUp}
	}
	if pl.assumed == nil {
		pl.assumed = assumedState(pl.rules)
		pl.loops = depgraph.VitalLoops(pl.rules.u, pl.rules.vital)
	}
	for _, b := range []bias{cheapestFirst, removalsFirst} {
		budget := pl.budgetFor(len(members))
		s := search{
			rules:     pl.rules,
			state:     pl.assumed,
			members:   members,
			loop:      pl.loops,
			anyBreaks: anyBreaks,
			bias:      b,
			budget:    budget,
		}
		found = s.run(ctx)
		pl.tries += budget - s.budget
		if !errors.Is(found.err, ErrGaveUp) {
			break
		}
	}
	return found
}

// budgetFor returns how many calls the search of a knot of some size may try.
func (pl *planner) budgetFor(size int) int {
	share := (mostTries - pl.tries) / shareOfTries
	return min(max(share, leastTries*size), mostRecords/size)
}

// assumedState returns the state in which all packages that are in play are assumed.
func assumedState(r *rules) *state {
	s := newState(r.u)
	for p := range r.u.Len() {
		if r.c.InPlay(p) {
			s.put(p, record{phase: assumed})
		}
	}
	return s
}
