// Package verdict has what goes into the passes, and what comes out of them.
package verdict

import (
	"errors"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/files"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/model/verify"
	"pkg-order/pkg/job"
)

type id = universe.ID

// A Case is a change for the passes to judge, with what has been decided about it so far.
type Case struct {
	// Change is never altered. The passes mark in a copy.
	Change *change.Change
	// Marked holds the packages that are left out, each with the first in its chain of marks.
	Marked map[id]id
	// Blockers holds installed packages that may go, each with a new one that has no
	// order while it stays.
	Blockers map[id]id
	// Aside holds installed packages that are installed again, so that they can be removed
	// for a while, each with the one that they hold up.
	Aside map[id]id
	// Files is nil until the files pass has run. It saves reading them again.
	Files *files.Survey
}

// NewCase returns a case in which nothing is decided yet.
func NewCase(c *change.Change) Case {
	return Case{Change: c, Marked: make(map[id]id), Blockers: make(map[id]id), Aside: make(map[id]id)}
}

// SteppingAside returns those of Aside that hold up a package which is not left out.
func (c Case) SteppingAside() (installed []id) {
	for _, old := range slices.Sorted(maps.Keys(c.Aside)) {
		if _, isLeftOut := c.Marked[c.Aside[old]]; !isLeftOut {
			installed = append(installed, old)
		}
	}
	return installed
}

// Notes returns the remarks of the passes that are no findings.
func (c Case) Notes() []string {
	if c.Files == nil {
		return nil
	}
	return say.About(c.Change).Unseen(c.Files)
}

// A Verdict is what the passes make of a case.
type Verdict struct {
	// Case is the one to go on from. It has the marks that the passes have made.
	Case Case
	// End is the end state: the change after the marks, and its dependencies.
	End *depgraph.Graph
	// Stops is set if a pass has failed under the policy Stop.
	Stops bool
	// Obstacles are what another choice might avoid.
	Obstacles obstacle.List

	// LetThrough holds the failures that stand in the end state, and of which the user is told.
	LetThrough map[verify.Failure]bool
	// HasImpossibleLoop is set if one of those is a loop of Pre-Depends that has no way in.
	HasImpossibleLoop bool

	// Findings are for the user, in order of pass and package. Marks has those of them
	// that explain a mark, since a later verdict does not repeat these.
	Findings, Marks []job.Finding
}

// Excuses reports whether all that the verifier has against a plan are failures that
// a policy has let through.
func (v *Verdict) Excuses(err error) bool {
	refusals, isInevitable := errors.AsType[verify.Inevitable](err)
	if !isInevitable {
		return false
	}
	for _, refusal := range refusals {
		if !v.excuses(refusal) {
			return false
		}
	}
	return true
}

func (v *Verdict) excuses(refusal verify.Refusal) bool {
	policy := v.Case.Change.Options().Policies.Of(refusal.Pass)
	if policy == job.Ignore || v.LetThrough[refusal.Failure] {
		return true
	}
	// Of many rivals, or of many loops through the same packages, the user is told only some.
	if refusal.InLoop {
		return v.HasImpossibleLoop
	}
	return v.LetThrough[verify.Failure{Pass: refusal.Pass, Package: refusal.Rival}]
}
