package check

import (
	"slices"

	"pkg-order/internal/model/change"
)

// mark leaves a package out and records why. The finding is made now, since it tells of
// the change as it was before the mark. root is the mark that this one follows from, or none.
func (r *run) mark(p id, pass Pass, f Finding, root id) {
	r.explain(p, pass, f, root)
	r.leaveOut(p, root)
}

// explain records why a package does not get its way. The policy is always shown as
// Mark, since a knock-on mark does not ask its pass.
func (r *run) explain(p id, pass Pass, f Finding, root id) {
	if root == p {
		root = none
	}
	f.Package = r.u.Package(p)
	r.record(pass, Mark, f, root)
}

func (r *run) leaveOut(p, root id) {
	if r.c.Active(p) {
		r.blame(p, root)
		r.c.Mark(p)
		r.fallen = append(r.fallen, p)
	}
}

// blame notes the first mark in a package's chain. If root is none, that is its own.
func (r *run) blame(p, root id) {
	if root == none {
		root = p
	}
	r.roots[p] = root
	r.marks++
}

// abandon gives up on an unfinished package that the user did not ask for.
func (r *run) abandon(p id, cause change.Cause) {
	if !r.c.Active(p) {
		return
	}
	r.c.Set(p, change.Abandoned, cause)
	r.fallen = append(r.fallen, p)
	// Revising the removals may bring it back each time, which is no progress.
	if !slices.Contains(r.abandoned, p) {
		r.abandoned = append(slices.Clip(r.abandoned), p)
		r.marks++
	}
}

// followMarks marks what fails because of the latest marks.
func (r *run) followMarks() {
	for ; len(r.fallen) > 0; r.fallen = r.fallen[1:] {
		p := r.fallen[0]
		r.judgeUnmet(r.u.MatchedBy(p))
		if old := r.c.Partner(p); old != none && r.u.IsNew(p) { // the old version is back
			r.judgeUnmet(r.u.Needs(old))
			r.judgeInstalled(old)
		}
	}
}

// rootOf returns the first mark in the chain that left p out, or that made an
// installed p stay. It returns none if there is no such mark.
func (r *run) rootOf(p id) id {
	remover, wasToGo := r.removers[p]
	if !wasToGo {
		remover = none
	}
	return r.rootOfAny(p, r.c.Partner(p), remover)
}

// rootOfAny returns the first mark in the chain of the first marked package, or none.
func (r *run) rootOfAny(packages ...id) id {
	for _, p := range packages {
		if root, isMarked := r.roots[p]; isMarked {
			return root
		}
	}
	return none
}

// callsForMark reports whether a failure in a pass leaves its package out: by the
// policy, or because it follows from the mark root.
func (r *run) callsForMark(pass Pass, root id) bool { return root != none || r.policies[pass] == Mark }
