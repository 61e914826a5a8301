package order

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/choose"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/verdict"
	"pkg-order/pkg/check"
	"pkg-order/pkg/job"
	"pkg-order/pkg/tsort"
)

// An attempt is one change on its way through the passes and the planner.
type attempt struct {
	options *Options
	choice  *choose.Choice // nil for a plain list
	subject verdict.Case   // it has no change if the request cannot be met

	// These are of the last try.
	verdict   *verdict.Verdict
	plan      *tsort.Plan
	ofPlanner obstacle.List

	// These are of the tries before it.
	marks   []job.Finding // the passes do not repeat them
	leftOut obstacle.List // what the planner had against the packages that are left out for that
}

// loop hands obstacles back until none can be helped, and returns the last attempt. A
// request chooses again. Installed packages step aside before anything is given up. A
// plain list, and a request that has no other way, then go by the user's policies.
func (in *input) loop(ctx context.Context) (*attempt, error) {
	a, err := in.firstAttempt(ctx)
	if err != nil {
		return nil, err
	}
	var best *attempt // the first that has a change
	mayChoose := in.kind.chooses()
	aside := reserve{isOpen: !mayChoose}
	for {
		if a.hasChange() {
			best = cmp.Or(best, a)
			if err := a.try(ctx); err != nil {
				return nil, err
			}
		}
		if aside.isOpen && a.stepAside() {
			continue
		}
		if mayChoose {
			aside.note(a)
			other, err := a.choice.Around(ctx, a.asChosen(a.obstacles()))
			if err != nil {
				return nil, err
			}
			if a.obstacles().BarsOrder() && aside.isBetterThan(other) {
				a = aside.take()
				continue
			}
			if other != nil {
				a = in.attemptAt(other)
				continue
			}
			mayChoose = false
			if a.obstacles().BarsOrder() {
				a = best // its refusal is the one to explain
			}
		}
		if !a.removeBlockers() && !a.markHeldUp() {
			return a, nil
		}
	}
}

func (in *input) firstAttempt(ctx context.Context) (*attempt, error) {
	if in.kind == plainList {
		all := change.New(in.incoming, in.installed, in.options)
		all.TakeAll()
		return &attempt{options: &in.options, subject: verdict.NewCase(all)}, nil
	}
	choice, err := choose.First(ctx, in.incoming, in.installed, in.options)
	if err != nil {
		return nil, err
	}
	return in.attemptAt(choice), nil
}

func (in *input) attemptAt(choice *choose.Choice) *attempt {
	return &attempt{options: &in.options, choice: choice, subject: verdict.NewCase(choice.Change)}
}

func (a *attempt) hasChange() bool { return a.subject.Change != nil }

var errFaultyPlan = errors.New(
	"the plan failed its own check, which is a fault in pkg-order; please report it with both input files")

// try runs the passes, and the planner unless one of them stops.
func (a *attempt) try(ctx context.Context) (err error) {
	if a.verdict != nil {
		a.marks = append(a.marks, a.verdict.Marks...)
	}
	a.verdict, err = check.Judge(ctx, a.subject, job.Passes())
	if err != nil {
		return err
	}
	a.subject = a.verdict.Case
	if a.verdict.Stops {
		a.plan, a.ofPlanner = &tsort.Plan{}, nil
		return nil
	}
	a.plan, a.ofPlanner, err = tsort.Arrange(ctx, a.verdict.End, plannerOptions(a.options))
	if err != nil {
		return err
	}
	if a.plan.Caveat != nil && !a.verdict.Excuses(a.plan.Caveat) {
		return errors.Join(errFaultyPlan, a.plan.Caveat)
	}
	return nil
}

func plannerOptions(options *Options) tsort.Options {
	return tsort.Options{OrderBy: options.OrderBy, BestEffort: true, Logger: options.Logger}
}

// obstacles returns what the passes and the planner have against the change.
func (a *attempt) obstacles() obstacle.List {
	if !a.hasChange() {
		return nil
	}
	return slices.Concat(a.verdict.Obstacles, a.counting())
}

// counting returns those of the planner's obstacles that count.
func (a *attempt) counting() (obstacles obstacle.List) {
	for _, o := range a.ofPlanner {
		if a.counts(o) {
			obstacles = append(obstacles, o)
		}
	}
	return obstacles
}

// counts reports whether one of the planner's obstacles matters. Where there is no order,
// the lesser ones say nothing, as they come from steps that dpkg would refuse.
func (a *attempt) counts(o obstacle.Obstacle) bool {
	return a.policyOf(o) != job.Ignore && (o.BarsOrder() || !a.ofPlanner.BarsOrder())
}

func (a *attempt) policyOf(o obstacle.Obstacle) job.Policy { return a.options.Policies.Of(o.Pass()) }

// removeBlockers lets the installed packages go that are why a plain list has no
// order, if the user allows that. It reports whether there were any.
func (a *attempt) removeBlockers() (found bool) {
	allowed := a.options.AllowRemovals && a.options.Policies.Of(job.ReplacesPass) != job.Mark
	if !allowed || a.choice != nil {
		return false
	}
	for _, o := range a.counting() {
		heldUp := o.Members[0]
		if o.Knot == nil || !o.Change.Universe().IsNew(heldUp) {
			continue
		}
		for _, old := range o.Knot.Spare {
			if _, isKnown := a.subject.Blockers[old]; !isKnown {
				a.subject.Blockers[old] = heldUp
				found = true
			}
		}
	}
	return found
}

// markHeldUp leaves out the new packages that the planner holds up, where the policy
// is Mark. It reports whether there were any.
func (a *attempt) markHeldUp() (found bool) {
	for _, o := range a.counting() {
		heldUp := o.Members[0]
		if a.policyOf(o) != job.Mark || o.Change.Fate(heldUp) != change.Incoming {
			continue
		}
		a.subject.Marked[heldUp] = heldUp
		a.leftOut = append(a.leftOut, o)
		found = true
	}
	return found
}
