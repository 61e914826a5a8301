package tsort

import (
	"fmt"
	"maps"
	"slices"

	"pkg-order/pkg/control"
)

// plan words the attempt's calls as steps.
func (a *attempt) plan() *Plan {
	plan := &Plan{}
	installment, closed, lastRound := 1, false, int32(0)
	for i, c := range a.calls {
		step := Step{Action: c.action, Packages: a.u.Packages(c.packages), Reason: stepReasons[c.action]}
		if closed && c.action != Remove {
			installment, closed = installment+1, false
			step.Reason = a.breakReason(a.calls[i], lastRound)
		}
		if c.action == Install || c.action == Configure {
			closed, lastRound = true, a.configuredIn[c.packages[0]]
		}
		step.Installment = installment
		plan.Steps = append(plan.Steps, step)
	}
	if len(plan.Steps) == 0 {
		plan.Steps = a.pendingTriggers()
	}
	for _, old := range slices.Sorted(maps.Keys(a.takenAway)) {
		plan.Temporary = append(plan.Temporary, TemporaryRemoval{a.u.Package(old), a.u.Package(a.takenAway[old]),
			fmt.Sprintf("%s is removed for a while, since %s cannot get past it; %s is installed later",
				a.u.Title(old), a.u.Title(a.takenAway[old]), a.u.Label(a.c.Partner(old)))})
	}
	return plan
}

var stepReasons = [...]string{
	Install:   "their pre-dependencies are met",
	Unpack:    "unpacking and configuring must be separate here",
	Configure: "their dependencies are met",
	Deselect:  "so that dpkg may drop them when they are in the way",
	Remove:    "nothing needs them any more",
}

// breakReason says why a call could not be part of the installment before it,
// which was configured in the given round.
func (a *attempt) breakReason(c call, round int32) string {
	if c.reason != "" {
		return c.reason
	}
	for _, p := range c.packages {
		for _, r := range a.u.Relations(p, control.PreDepends) {
			if s := a.g.Satisfier(r); c.action.Unpacks() && s != none && a.configuredIn[s] == round && a.g.Level(s) < a.g.Level(p) {
				return a.describe(p, hard(unconfiguredNeed, r, none))
			}
		}
	}
	for _, p := range c.packages {
		if o := a.obstacles[p]; o != nil && o.tier == never {
			return a.describe(p, o)
		}
	}
	return a.u.Name(c.packages[0]) + " cannot be configured any earlier"
}

// pendingTriggers returns a step that runs the triggers which an interrupted
// dpkg left. It is only for an empty plan: another call may run them in passing,
// and dpkg would then refuse this one.
func (a *attempt) pendingTriggers() []Step {
	var pending []*control.Package
	for p := range a.u.FirstNew() {
		if a.u.Package(p).Status.State == control.TriggersPending && !slices.ContainsFunc(a.u.Needs(p), a.g.Waived) {
			pending = append(pending, a.u.Package(p))
		}
	}
	if pending == nil {
		return nil
	}
	return []Step{{Action: Configure, Packages: pending, Installment: 1, Reason: "they have triggers pending"}}
}
