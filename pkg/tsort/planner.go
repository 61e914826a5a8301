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

// The budget for one plan.
const (
	mostMoves      = 1_000_000  // that all searches try; each may use an eighth of what is left
	leastMoves     = 1_000      // that a search may try all the same, for each member
	mostRecords    = 20_000_000 // that one search may hold, which is what limits a large knot
	smallKnot      = 16
	longCircle     = 32 // from which on one is opened without a search, if it can be
	mostDryRuns    = 200
	mostTimetables = 3 // tries at shortening the outages
)

// A planner makes dry runs, and searches the knots in which they get stuck.
type planner struct {
	rules  *rules
	wishes *wishes
	logger logrus.FieldLogger

	solved         map[id]*knot // by member
	assumed        *state       // for the searches, once there is one
	loops          map[id]int32 // likewise
	moves, dryRuns int          // spent so far
}

// planBy returns the best dry run. If that is stuck, it also returns the knots.
func planBy(ctx context.Context, r *rules, options Options) (best *dryRun, hopeless []*knot) {
	pl := planner{rules: r, wishes: newWishes(r, options.OrderBy), solved: make(map[id]*knot), logger: logging.OrSilent(options.Logger)}
	if best, hopeless = pl.follow(ctx, byLevel(pl.rules, pl.wishes)); !best.done() {
		return best, hopeless
	}
	try := func(t timetable) *dryRun {
		d, _ := pl.follow(ctx, t)
		if d.done() && slices.Compare(d.cost(), best.cost()) < 0 {
			best = d
		}
		return d
	}
	// Putting one upgrade off can bring another outage to light.
	for d, tries := best, 0; d.done() && d.duringOutage > 0 && tries < mostTimetables; tries++ {
		t := d.withShortOutages()
		if len(t.short) == 0 {
			break
		}
		d = try(t)
	}
	if best.calls.count(Configure) > 0 {
		try(best.justInTime())
	}
	if best.calls.count(Configure) == 0 && len(best.timetable.short) > 0 {
		try(best.timetable.shortFirst())
	}
	return best, nil
}

// cost ranks dry runs. Its parts are in order of weight.
func (d *dryRun) cost() []int {
	split := d.calls.count(Configure)
	return []int{len(d.calls.temporary), d.duringOutage, d.calls.count(Install) + split, split}
}

// follow makes dry runs by a timetable until one gets through, or is stuck only
// in hopeless knots. After each, the knots take in what it was stuck on.
func (pl *planner) follow(ctx context.Context, t timetable) (d *dryRun, hopeless []*knot) {
	inHopeless := make(map[id]bool)
	for again := true; again && ctx.Err() == nil || d == nil; {
		pl.dryRuns++
		if d = newDryRun(pl.rules, pl.wishes, t, newScripts(pl.solved)); d.run(ctx) {
			pl.logger.Debugf("dry run %d has these temporary removals, scripts during outages, installments and split ones: %v", pl.dryRuns, d.cost())
			return d, nil
		}
		again = false
		for _, k := range d.knots() {
			if slices.ContainsFunc(k.circle, func(o *hindrance) bool { return inHopeless[o.Package] }) {
				continue
			}
			if len(k.circle) >= longCircle && pl.wishes.open(pl.rules, k.circle) {
				again = true
				continue
			}
			stuck := k.circle
			if pl.untie(ctx, k, d.scripts); k.verdict == nil {
				again = true
				continue
			}
			hopeless = append(hopeless, k)
			for _, o := range slices.Concat(stuck, k.circle) {
				inHopeless[o.Package] = true
			}
		}
	}
	return d, hopeless
}

// untie finds calls for a knot, or a verdict. The knot takes the place of the
// solved ones with which it shares a package that moves.
func (pl *planner) untie(ctx context.Context, k *knot, failed *scripts) {
	r, first := pl.rules, (*knot)(nil)
	// What has no order alone has none in company.
	bound := slices.ContainsFunc(k.circle, func(o *hindrance) bool { return failed.binds(o.Package) })
	if !bound {
		pl.solve(ctx, k)
	}
	for _, p := range k.members {
		other := pl.solved[p]
		if k.verdict != nil || other == nil || r.c.Fate(p) == change.Kept && !r.c.Active(p) && !k.inCircle(p) {
			continue
		}
		for _, member := range other.members {
			if pl.solved[member] == other {
				delete(pl.solved, member)
			}
		}
		first = cmp.Or(first, other)
		if k.members = distinct(slices.Concat(k.members, other.members)); len(k.members) == len(other.members) && failed.rest[other] != nil {
			k.members = r.withNeighbours(k.members) // the hindrances have not shown why its calls failed
		}
	}
	if first != nil {
		k.circle, k.closed = first.circle, first.closed
	}
	if first != nil || bound {
		pl.solve(ctx, k)
	}
	for _, p := range k.members {
		if k.verdict == nil {
			pl.solved[p] = k
		}
	}
}

// solve finds calls for a knot, or a verdict. An outsider could open it by making
// dpkg drop or deconfigure a member. So "no order" stands only if it still holds
// when any Breaks may strike at any time, or with all such outsiders in the knot.
// In a small knot, the same goes for a temporary removal.
func (pl *planner) solve(ctx context.Context, k *knot) {
	r, best := pl.rules, pl.search(ctx, k.members, false)
	if near := r.withRivals(k.members, false); errors.Is(best.err, errNoOrder) || best.temporary > 0 && len(near) <= smallKnot {
		if pl.search(ctx, near, true).mayBeat(best) {
			wider := r.withRivals(k.members, true)
			if found := pl.search(ctx, wider, false); found.mayBeat(best) {
				if best = found; found.err == nil {
					k.members = wider
				}
			}
		}
	}
	k.calls, k.verdict = best.calls, best.err
	if spare := r.findSpare(k.members); spare != nil && errors.Is(k.verdict, errNoOrder) {
		if pl.search(ctx, slices.DeleteFunc(slices.Clone(k.members), func(p id) bool { return slices.Contains(spare, p) }), false).err == nil {
			k.spare = spare
		}
	}
	pl.logger.Debugf("a knot of %d packages around %s takes %d calls; verdict: %v", len(k.members), r.u.Name(k.circle[0].Package), len(k.calls), k.verdict)
}

// search looks for the fewest temporary removals, and if that takes too long, for
// any way.
func (pl *planner) search(ctx context.Context, members []id, anyBreaks bool) (found outcome) {
	r := pl.rules
	if pl.dryRuns >= mostDryRuns {
		return outcome{err: ErrGaveUp}
	}
	if pl.assumed == nil {
		pl.assumed, pl.loops = newState(r.u), depgraph.VitalLoops(r.u, r.vital)
		for p := range r.u.Len() {
			if r.c.InPlay(p) {
				pl.assumed.put(p, record{phase: assumed})
			}
		}
	}
	for _, b := range []bias{fewestRemovals, removalsFirst} {
		budget := min(max((mostMoves-pl.moves)/8, leastMoves*len(members)), mostRecords/len(members))
		s := search{rules: r, state: pl.assumed, members: members, loop: pl.loops, anyBreaks: anyBreaks, bias: b, budget: budget}
		found = s.run(ctx)
		if pl.moves += budget - s.budget; !errors.Is(found.err, ErrGaveUp) {
			break
		}
	}
	return found
}

// force takes a stuck run to its end, by letting a package of each knot break
// the rules.
func (d *dryRun) force(ctx context.Context) {
	clear(d.scripts.rest)
	for forced := true; forced; {
		d.queue.push(quietly, slices.DeleteFunc(d.stuck(), func(p id) bool { return !d.rules.u.IsNew(p) })...)
		if d.run(ctx) {
			return
		}
		forced = false
		for _, k := range d.knots() {
			if at := slices.IndexFunc(k.circle, func(o *hindrance) bool { return !d.forced[o.Package] }); at >= 0 {
				d.forced[k.circle[at].Package], forced = true, true
			}
		}
	}
}
