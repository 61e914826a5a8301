package tsort

import (
	"errors"
	"slices"

	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/say"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
)

var stepReasons = [...]string{
	Install:   say.WhyInstall,
	Unpack:    say.WhyUnpack,
	Configure: say.WhyConfigure,
	Deselect:  say.WhyDeselect,
	Remove:    say.WhyRemove,
}

// steps turns the run's calls into steps.
func (d *dryRun) steps() (steps []Step) {
	installment, closed, lastRound := 1, false, int32(0)
	for _, c := range d.calls.all() {
		step := Step{Action: c.action, Packages: d.rules.u.Packages(c.packages), Reason: stepReasons[c.action]}
		if closed && c.action != Remove {
			installment, closed = installment+1, false
			step.Reason = d.breakReason(c, lastRound)
		}
		if c.action == Install || c.action == Configure {
			closed, lastRound = true, d.configuredIn[c.packages[0]]
		}
		step.Installment = installment
		steps = append(steps, step)
	}
	if len(steps) == 0 {
		return pendingTriggers(d.rules)
	}
	return steps
}

// breakReason says why a call could not be part of the installment before it,
// which was configured in the given round.
func (d *dryRun) breakReason(c call, round int32) string {
	r, speaker := d.rules, say.About(d.rules.c)
	if c.short != nil {
		return speaker.Outage(c.short.victim, c.short.upgrade)
	}
	for _, p := range c.packages {
		for _, need := range r.u.Relations(p, control.PreDepends) {
			if s := r.g.Satisfier(need); c.action.Unpacks() && s != none && d.configuredIn[s] == round && r.g.Level(s) < r.g.Level(p) {
				return speaker.Hindrance(obstacle.Lacks(obstacle.Unconfigured, p, need))
			}
		}
	}
	if at := slices.IndexFunc(c.packages, func(p id) bool { return d.hindrances[p] != nil }); at >= 0 {
		return speaker.Hindrance(d.hindrances[c.packages[at]])
	}
	return speaker.Hindrance(&hindrance{Kind: obstacle.NotItsTurn, Package: c.packages[0]})
}

// pendingTriggers returns a step that runs the triggers which an interrupted
// dpkg left. It is only for an empty plan: another call may run them in passing,
// and dpkg would then refuse this one.
func pendingTriggers(r *rules) []Step {
	var pending []*control.Package
	for p := range r.u.FirstNew() {
		if r.u.Package(p).Status.State == control.TriggersPending && !slices.ContainsFunc(r.u.Needs(p), r.g.Waived) {
			pending = append(pending, r.u.Package(p))
		}
	}
	if pending == nil {
		return nil
	}
	return []Step{{Action: Configure, Packages: pending, Installment: 1, Reason: say.WhyTriggers}}
}

// temporaryRemovals returns an obstacle for each old version that the run removes for a while.
func (d *dryRun) temporaryRemovals() (obstacles obstacle.List) {
	r := d.rules
	for _, old := range sortedKeys(d.calls.temporary) {
		p := d.calls.temporary[old]
		if known, foreseen := d.wishes.temporary[old]; p == none && foreseen {
			p = known
		} else if p == none {
			p = d.scripts.knotOf[old].blockedBy(r, old)
		}
		o := obstacle.Obstacle{Kind: obstacle.TemporaryRemoval, Change: r.c, Members: []id{p, old}}
		if at := slices.IndexFunc(d.calls.lingering, func(c clash) bool { return c.Owner == old }); at >= 0 {
			o.Lingering = &d.calls.lingering[at]
		}
		obstacles = append(obstacles, o)
	}
	return obstacles
}

// blockedBy returns the package for which a knot's calls remove an old version.
func (k *knot) blockedBy(r *rules, old id) id {
	if at := slices.IndexFunc(k.circle, func(o *hindrance) bool { return o.Other == old && r.u.IsNew(o.Package) }); at >= 0 {
		return k.circle[at].Package
	}
	return k.circle[0].Package
}

// obstacle returns that of a hopeless knot.
func (k *knot) obstacle(r *rules) obstacle.Obstacle {
	o := obstacle.Obstacle{Kind: obstacle.NoOrder, Change: r.c, Members: prose.Map(k.circle, func(w *hindrance) id { return w.Package })}
	o.Knot = &obstacle.Knot{Circle: k.circle, Closed: k.closed, Size: len(k.members), Spare: k.spare, Vital: r.vital}
	if !errors.Is(k.verdict, errNoOrder) {
		o.Knot.Err = k.verdict
	}
	circle := distinct(o.Members)
	for _, p := range distinct(slices.Concat(k.members, k.spare)) {
		if _, named := slices.BinarySearch(circle, p); !named && r.c.In(p) {
			o.Members = append(o.Members, p)
		}
	}
	return o
}
