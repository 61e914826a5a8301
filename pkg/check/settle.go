package check

import (
	"cmp"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/universe"
)

// A run is one call of [Checker.Run]. It first settles the end state, by
// marking until nothing changes. Failures under the other policies are then
// read off that state.
type run struct {
	u        *universe.Universe
	c        *change.Change
	options  *Options
	policies [passCount]Policy // Ignore for a pass that was not asked for
	graph    *depgraph.Graph   // of the settled state

	entries []entry
	roots   map[id]id // for each marked package, the first in its chain of marks
	fallen  []id      // marked, but not yet followed up
	changes int       // counts marks and refused removals

	// final is set once clashes are decided. Until then an upgrade may yet be
	// marked, so nothing is blamed for needing the old version.
	final bool
	removals
}

// An entry is a finding that still has numbers in place of packages.
type entry struct {
	pass    Pass
	policy  Policy
	subject id
	rel     rel
	root    id // none unless it follows from another package's mark
	message string
}

// mostRetries bounds how often clashes are decided anew.
const mostRetries = 12

func (c *Checker) settle(passes []Pass) *run {
	r := c.newRun(passes)
	r.stabilize()
	strikes := make(map[id]int)
	for retry := 0; ; retry++ {
		trial := r.clone()
		defeats := trial.arbitrate(strikes)
		strikeAndRetry := func() bool { return trial.strikeFallenWinners(defeats, strikes) && retry < mostRetries }
		trial.final = true
		trial.stabilize()
		if strikeAndRetry() {
			continue
		}
		for trial.markLoops() {
			trial.stabilize()
		}
		if !strikeAndRetry() {
			c.options.Logger.Debugf("%d clashes between new packages were decided in %d tries", len(defeats), retry+1)
			return trial
		}
	}
}

func (c *Checker) newRun(passes []Pass) *run {
	r := &run{u: c.start.Universe(), c: c.start.Clone(), options: &c.options, roots: make(map[id]id)}
	for pass := range passCount {
		r.policies[pass] = Ignore
		if slices.Contains(passes, pass) {
			r.policies[pass] = c.options.Policies.Of(pass)
		}
	}
	if len(c.marks) > 0 {
		ids := r.u.IDs()
		for p, root := range c.marks {
			if at, known := ids[p]; known && r.c.Active(at) {
				r.c.Mark(at)
				if r.roots[at], known = ids[root]; !known {
					r.roots[at] = at
				}
			}
		}
	}
	r.removeAsked()
	return r
}

func (r *run) clone() *run {
	clone := *r
	clone.c, clone.entries, clone.roots = r.c.Clone(), slices.Clone(r.entries), maps.Clone(r.roots)
	clone.derived, clone.spared = maps.Clone(r.derived), maps.Clone(r.spared)
	return &clone
}

// stabilize marks until only clashes between new packages and loops are left.
// Each stage sees the removals that the marks before it imply.
func (r *run) stabilize() {
	for before := -1; before != r.changes; {
		before = r.changes
		r.deriveRemovals()
		for _, stage := range []func(){r.markUnmet, r.markInstalledClashes, r.markRemovers} {
			stage()
			if r.followMarks(); r.changes != before {
				break
			}
		}
	}
}

// mark leaves a package out and records why. Only Mark is ever shown as the
// policy, since a knock-on mark does not ask its pass.
func (r *run) mark(e entry) {
	e.policy = Mark
	r.entries = append(r.entries, e)
	if r.c.Active(e.subject) {
		if r.roots[e.subject] = e.root; e.root == none {
			r.roots[e.subject] = e.subject
		}
		r.leaveOut(e.subject)
	}
}

func (r *run) leaveOut(p id) {
	r.c.Mark(p)
	r.fallen = append(r.fallen, p)
	r.changes++
}

// abandon gives up on an unfinished package that the user did not ask for.
func (r *run) abandon(p id, why string) {
	if r.c.Active(p) {
		r.c.NoteAbandoned(p, "dpkg left it "+r.u.Package(p).Status.State.String()+", and it cannot be configured: "+why)
		r.leaveOut(p)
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
	for _, marked := range []id{p, r.c.Partner(p), r.remover(p)} {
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
	slices.SortStableFunc(r.entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.pass, b.pass), cmp.Compare(r.u.Package(a.subject).Name, r.u.Package(b.subject).Name))
	})
	findings := make([]Finding, len(r.entries))
	for i, e := range r.entries {
		findings[i] = Finding{Pass: e.pass, Policy: e.policy, Package: r.u.Package(e.subject), Message: e.message}
		if e.rel != universe.NoRel {
			findings[i].Relation = r.u.Text(e.rel)
		}
		if e.root != none && e.root != e.subject {
			findings[i].Cause = r.u.Package(e.root)
		}
	}
	return findings
}

// reports reports whether a pass's failures are read off the settled state.
func (r *run) reports(pass Pass) bool { return r.policies[pass] != Ignore && r.policies[pass] != Mark }

// note records a failure under its pass's policy.
func (r *run) note(pass Pass, subject id, relation rel, message string) {
	r.entries = append(r.entries, entry{pass, r.policies[pass], subject, relation, none, message})
}
