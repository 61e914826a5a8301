package tsort

import (
	"cmp"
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
	installment := 1
	closedIn := int32(0) // the round that configured the installment, if one has yet
	isClosed := false
	for _, c := range d.calls.all() {
		step := Step{Action: c.action, Packages: d.rules.u.Packages(c.packages), Reason: stepReasons[c.action]}
		if isClosed && c.action != Remove {
			installment++
			isClosed = false
			step.Reason = d.breakReason(c, closedIn)
		}
		if c.action == Install || c.action == Configure {
			isClosed = true
			closedIn = d.configuredIn[c.packages[0]]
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
	speaker := say.About(d.rules.c)
	if c.short != nil {
		return speaker.Outage(c.short.victim, c.short.upgrade)
	}
	if o := d.preDependsMetIn(round, c); o != nil {
		return speaker.Hindrance(o)
	}
	for _, p := range c.packages {
		if o := d.hindrances[p]; o != nil {
			return speaker.Hindrance(o)
		}
	}
	return speaker.Hindrance(&hindrance{Kind: obstacle.NotItsTurn, Package: c.packages[0]})
}

// preDependsMetIn returns a Pre-Depends for which a call had to wait until a round was over, or nil.
func (d *dryRun) preDependsMetIn(round int32, c call) *hindrance {
	if !c.action.Unpacks() {
		return nil
	}
	g := d.rules.g
	for _, p := range c.packages {
		for _, need := range d.rules.u.Relations(p, control.PreDepends) {
			satisfier := g.Satisfier(need)
			if satisfier != none && d.configuredIn[satisfier] == round && g.Level(satisfier) < g.Level(p) {
				return obstacle.Lacks(obstacle.Unconfigured, p, need)
			}
		}
	}
	return nil
}

// pendingTriggers returns a step that runs the triggers which an interrupted
// dpkg left. It is only for an empty plan: another call may run them in passing,
// and dpkg would then refuse this one.
func pendingTriggers(r *rules) []Step {
	var pending []*control.Package
	for p := range r.u.FirstNew() {
		isPending := r.u.Package(p).Status.State == control.TriggersPending
		if isPending && !slices.ContainsFunc(r.u.Needs(p), r.g.Waived) {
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
	for _, old := range sortedKeys(d.calls.temporary) {
		o := obstacle.Obstacle{Kind: obstacle.TemporaryRemoval, Change: d.rules.c, Members: []id{d.goesFor(old), old}}
		if at := slices.IndexFunc(d.calls.lingering, func(c clash) bool { return c.Owner == old }); at >= 0 {
			o.Lingering = &d.calls.lingering[at]
		}
		obstacles = append(obstacles, o)
	}
	return obstacles
}

// goesFor returns the package for whose sake an old version is removed for a while.
func (d *dryRun) goesFor(old id) id {
	if p := d.calls.temporary[old]; p != none {
		return p
	}
	if p, isForeseen := d.wishes.temporary[old]; isForeseen {
		return p
	}
	circle := d.scripts.knotOf[old].circle
	waitsForOld := func(o *hindrance) bool { return o.Other == old && d.rules.u.IsNew(o.Package) }
	return cmp.Or(firstHindrance(circle, waitsForOld), circle[0]).Package
}

// obstacle returns that of a hopeless knot.
func (k *knot) obstacle(r *rules) obstacle.Obstacle {
	o := obstacle.Obstacle{Kind: obstacle.NoOrder, Change: r.c}
	o.Members = prose.Map(k.circle, func(w *hindrance) id { return w.Package })
	o.Knot = &obstacle.Knot{
		Circle: k.circle,
		Closed: k.closed,
		Size:   len(k.members),
		Spare:  k.spare,
		Aside:  k.aside,
		Vital:  r.vital,
	}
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
