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
)

// A run is one call of [Checker.Run]. It first settles the change, by marking
// until nothing more fails. Failures under the other policies are then read off
// the end state.
type run struct {
	u        *universe.Universe
	c        *change.Change
	policies [Files + 1]Policy // Ignore for a pass that was not asked for
	files    *files.Survey
	graph    *depgraph.Graph // of the settled change

	findings  []Finding
	obstacles obstacle.List
	roots     map[id]id // for each marked package, the first in its chain of marks
	fallen    []id      // marked, but not yet followed up
	abandoned []id      // all that were ever given up
	marks     int       // counts them, and refused removals
	// removers holds each package that was ever to make way, with the new one to blame.
	removers map[id]id

	// final is set once clashes are decided. Until then an upgrade may yet be
	// marked, so nothing is blamed for needing the old version.
	final bool
}

// mostRetries bounds how often clashes are decided anew.
const mostRetries = 12

// settle marks, and takes away what is unneeded then. That may clear the way for
// a marked package, so it begins again.
func (c *Checker) settle(ctx context.Context, passes []Pass) *run {
	r := c.newRun(passes).settle(ctx)
	if r.c.Options().Autoremove == nil {
		return r
	}
	unneeded := r.c.Unneeded()
	if len(unneeded) == 0 {
		return r
	}
	r = c.newRun(passes)
	for _, old := range unneeded {
		r.c.Set(old, change.Removed, change.Because(change.Unneeded))
	}
	return r.settle(ctx)
}

func (r *run) settle(ctx context.Context) *run {
	r.findFileObstacles()
	r.stabilize()
	strikes := make(map[id]int)
	for retry := 0; ; retry++ {
		trial := r.clone()
		defeats := trial.arbitrate(strikes)
		strikeAndRetry := func() bool {
			return trial.strikeFallenWinners(defeats, strikes) && retry < mostRetries && ctx.Err() == nil
		}
		trial.final = true
		trial.stabilize()
		if strikeAndRetry() {
			continue
		}
		for trial.markLoops() && ctx.Err() == nil {
			trial.stabilize()
		}
		if !strikeAndRetry() {
			r.c.Options().Logger.Debugf("%d clashes between new packages were decided in %d tries", len(defeats), retry+1)
			return trial
		}
	}
}

func (c *Checker) newRun(passes []Pass) *run {
	r := &run{u: c.change().Universe(), c: c.change().Clone(), roots: make(map[id]id), removers: make(map[id]id)}
	r.files = cmp.Or(c.files, &files.Survey{})
	for pass := range r.policies {
		r.policies[pass] = Ignore
	}
	for _, pass := range passes {
		r.policies[pass] = r.c.Options().Policies.Of(pass)
	}
	for pkg, root := range c.marks {
		if p := r.u.ID(pkg); p != none && r.c.Active(p) {
			r.c.Mark(p)
			if r.roots[p] = r.u.ID(root); r.roots[p] == none {
				r.roots[p] = p
			}
			r.marks++
		}
	}
	for pkg, newPackage := range c.removals {
		old, p := r.u.ID(pkg), r.u.ID(newPackage)
		if old != none && p != none && r.c.Fate(old) == change.Kept && r.c.Fate(p) == change.Incoming && r.u.Guard(old) == universe.Unguarded {
			r.c.Set(old, change.Removed, change.Because(change.BlocksOrder).By(p, universe.NoRel))
		}
	}
	// No policy lets a guarded package go.
	for old := range r.u.FirstNew() {
		if r.c.AskedToGo(old) && r.u.Guard(old) != universe.Unguarded {
			r.record(Replaces, Stop, r.say().MustStay(old), none)
		}
	}
	return r
}

func (r *run) clone() *run {
	clone := *r
	clone.obstacles = slices.Clip(r.obstacles)
	clone.c, clone.findings, clone.roots, clone.removers = r.c.Clone(), slices.Clone(r.findings), maps.Clone(r.roots), maps.Clone(r.removers)
	return &clone
}

func (r *run) say() *say.Speaker { return say.About(r.c) }

// stabilize marks until only clashes between new packages and loops are left.
// Each stage sees the removals that the marks before it leave standing.
func (r *run) stabilize() {
	for before := -1; before != r.marks; {
		before = r.marks
		r.reviseRemovals()
		for _, stage := range []func(){r.markFaults, r.markUnmet, r.markInstalledClashes, r.markRemovers, r.markTakers} {
			stage()
			if r.followMarks(); r.marks != before {
				break
			}
		}
	}
}

// record adds a finding. root is the mark that it follows from, or none.
func (r *run) record(pass Pass, policy Policy, f Finding, root id) {
	if f.Pass, f.Policy = pass, policy; root != none && r.u.Package(root) != f.Package {
		f.Cause = r.u.Package(root)
	}
	r.findings = append(r.findings, f)
}

// note records a failure under its pass's policy.
func (r *run) note(pass Pass, f Finding) { r.record(pass, r.policies[pass], f, none) }

// mark leaves a package out and records why. Only Mark is ever shown as the
// policy, since a knock-on mark does not ask its pass.
func (r *run) mark(p id, pass Pass, f Finding, root id) {
	f.Package = r.u.Package(p)
	if r.record(pass, Mark, f, root); r.c.Active(p) {
		r.blame(p, root)
		r.c.Mark(p)
		r.fallen = append(r.fallen, p)
	}
}

func (r *run) blame(p, root id) {
	if r.roots[p] = root; root == none {
		r.roots[p] = p
	}
	r.marks++
}

// abandon gives up on an unfinished package that the user did not ask for.
func (r *run) abandon(p id, cause change.Cause) {
	if r.c.Active(p) {
		r.c.Set(p, change.Abandoned, cause)
		r.fallen = append(r.fallen, p)
		// Revising the removals may bring it back each time, which is no progress.
		if !slices.Contains(r.abandoned, p) {
			r.abandoned = append(slices.Clip(r.abandoned), p)
			r.marks++
		}
	}
}

// followMarks marks what fails because of the latest marks.
func (r *run) followMarks() {
	for ; len(r.fallen) > 0; r.fallen = r.fallen[1:] {
		p := r.fallen[0]
		r.judgeUnmet(r.u.MatchedBy(p))
		if old := r.c.Partner(p); old != none && r.u.IsNew(p) {
			r.judgeUnmet(r.u.Needs(old))
			r.judgeInstalled(old)
		}
	}
}

// rootOf returns the first mark in the chain that left p out, or that made an
// installed p stay. It returns none if there is no such mark.
func (r *run) rootOf(p id) id {
	suspects := []id{p, r.c.Partner(p), none}
	if remover, known := r.removers[p]; known {
		suspects[2] = remover
	}
	for _, marked := range suspects {
		if root, ok := r.roots[marked]; ok {
			return root
		}
	}
	return none
}

// report returns the marks, and the failures that the other policies let stand.
func (r *run) report() []Finding {
	r.reportUnmet()
	r.reportClashes()
	r.reportRemovals()
	r.reportLoops()
	r.reportFiles()
	slices.SortStableFunc(r.findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Pass, b.Pass), cmp.Compare(a.Package.Name, b.Package.Name))
	})
	return r.findings
}

// reports reports whether a pass's failures are read off the settled change.
func (r *run) reports(pass Pass) bool { return r.policies[pass] != Ignore && r.policies[pass] != Mark }
