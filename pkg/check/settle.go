package check

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/files"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/model/verdict"
	"pkg-order/internal/model/verify"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

const none = universe.None

// A run is one call of [Judge]. It first settles the change, by marking until nothing
// more fails. Failures under the other policies are then read off the end state.
type run struct {
	u        *universe.Universe
	c        *change.Change
	policies [Files + 1]Policy // Ignore for a pass that was not asked for
	files    *files.Survey
	graph    *depgraph.Graph // of the settled change

	roots     map[id]id // for each marked package, the first in its chain of marks
	fallen    []id      // marked, but not yet followed up
	abandoned []id      // all that were ever given up
	marks     int       // counts them, and refused removals
	defeats   []defeat
	// removers holds each package that was ever to make way, with the new one to blame.
	removers map[id]id
	// final is set once clashes are decided. Until then an upgrade may yet be
	// marked, so nothing is blamed for needing the old version.
	final bool

	// These are for the verdict.
	stops        bool
	obstacles    obstacle.List
	letThrough   map[verify.Failure]bool
	findings     []Finding
	explanations []Finding // of the marks
}

// settle marks until nothing more fails. If that leaves packages unneeded, it settles
// the change without them instead, since one may have been in a marked package's way.
func settle(ctx context.Context, subject verdict.Case, passes []Pass) *run {
	r := newRun(subject, passes).settle(ctx)
	if r.c.Options().Autoremove == nil {
		return r
	}
	unneeded := r.c.Unneeded()
	if len(unneeded) == 0 {
		return r
	}
	r = newRun(subject, passes)
	for _, old := range unneeded {
		r.c.Set(old, change.Removed, change.Because(change.Unneeded))
	}
	return r.settle(ctx)
}

// mostRematches bounds how often the clashes between new packages are decided anew.
const mostRematches = 12

// settle returns a settled copy of the run. The winner of a clash may itself be left out
// later. Its rival then has lost for nothing, so the clashes are decided anew.
func (r *run) settle(ctx context.Context) *run {
	r.findFileObstacles()
	r.stabilize()
	strikes := make(strikes)
	for rematches := 0; ; rematches++ {
		mayRepeat := rematches < mostRematches && ctx.Err() == nil
		trial := r.clone()
		trial.arbitrate(strikes)
		trial.final = true
		trial.stabilize()
		if trial.strikeFallenWinners(strikes) && mayRepeat {
			continue
		}
		for trial.markLoops() && ctx.Err() == nil {
			trial.stabilize()
		}
		if trial.strikeFallenWinners(strikes) && mayRepeat {
			continue
		}
		r.c.Options().Logger.Debugf("%d clashes between new packages were decided in %d tries",
			len(trial.defeats), rematches+1)
		return trial
	}
}

func newRun(subject verdict.Case, passes []Pass) *run {
	r := &run{
		u:        subject.Change.Universe(),
		c:        subject.Change.Clone(),
		files:    cmp.Or(subject.Files, &files.Survey{}),
		roots:    make(map[id]id),
		removers: make(map[id]id),
	}
	for pass := range r.policies {
		r.policies[pass] = Ignore
	}
	for _, pass := range passes {
		r.policies[pass] = r.c.Options().Policies.Of(pass)
	}
	r.c.StepAside(subject.SteppingAside())
	// New packages go first, as a mark may bring back an unfinished version that is marked too.
	for _, p := range slices.Backward(slices.Sorted(maps.Keys(subject.Marked))) {
		if r.c.Active(p) {
			r.c.Mark(p)
			r.blame(p, subject.Marked[p])
		}
	}
	for old, heldUp := range subject.Blockers {
		r.removeBlocker(old, heldUp)
	}
	// No policy lets a guarded package go.
	for old := range r.u.FirstNew() {
		if r.c.AskedToGo(old) && r.isGuarded(old) {
			r.record(Replaces, Stop, r.say().MustStay(old), none)
		}
	}
	return r
}

// removeBlocker lets an installed package go, if the one that it holds up still comes.
func (r *run) removeBlocker(old, heldUp id) {
	if heldUp == none || r.c.Fate(heldUp) != change.Incoming {
		return
	}
	if r.c.Fate(old) == change.Kept && !r.isGuarded(old) {
		r.c.Set(old, change.Removed, change.Because(change.BlocksOrder).By(heldUp, universe.NoRel))
	}
}

func (r *run) clone() *run {
	clone := *r
	clone.c = r.c.Clone()
	clone.roots = maps.Clone(r.roots)
	clone.removers = maps.Clone(r.removers)
	clone.obstacles = slices.Clone(r.obstacles)
	clone.findings = slices.Clone(r.findings)
	clone.explanations = slices.Clone(r.explanations)
	return &clone
}

func (r *run) say() *say.Speaker { return say.About(r.c) }

func (r *run) isGuarded(p id) bool { return r.u.Guard(p) != universe.Unguarded }

// stabilize marks until only clashes between new packages and loops are left. After a
// step that has marked, the removals are revised and the steps begin again.
func (r *run) stabilize() {
	steps := []func(){r.markFaults, r.markUnmet, r.markInstalledClashes, r.markRemovers, r.markTakers}
	for before := -1; before != r.marks; {
		before = r.marks
		r.reviseRemovals()
		for _, step := range steps {
			step()
			r.followMarks()
			if r.marks != before {
				break
			}
		}
	}
}
