package order

import (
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
	c := &course{input: in, mayStepAside: !in.kind.chooses()}
	if err := c.try(ctx, a); err != nil {
		return nil, err
	}
	if in.kind.chooses() {
		a, err = c.chooseAgain(ctx, a)
		if err != nil {
			return nil, err
		}
	}
	for a.removeBlockers() || a.markHeldUp() {
		if err := c.try(ctx, a); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// A course is what the loop remembers from one attempt to the next.
type course struct {
	input *input
	// mayStepAside is false for as long as a request has choices left that give up nothing.
	mayStepAside bool
	// reserve is the best attempt so far that may have an order if packages step aside.
	reserve *attempt
}

// try tries an attempt, and again for as long as more packages step aside.
func (c *course) try(ctx context.Context, a *attempt) error {
	if !a.hasChange() {
		return nil
	}
	for {
		if err := a.try(ctx); err != nil {
			return err
		}
		if !c.mayStepAside || !a.stepAside() {
			return nil
		}
	}
}

// chooseAgain goes from choice to choice until there is no other, and returns the last.
// If that has no order, it returns the best one, whose refusal is the one to explain.
func (c *course) chooseAgain(ctx context.Context, a *attempt) (*attempt, error) {
	var best *attempt // the first that has a change
	for {
		if best == nil && a.hasChange() {
			best = a
		}
		next, err := c.after(ctx, a)
		if err != nil {
			return nil, err
		}
		if next == nil {
			break
		}
		a = next
		if err := c.try(ctx, a); err != nil {
			return nil, err
		}
	}
	if a.obstacles().BarsOrder() {
		return best, nil
	}
	return a, nil
}

// after returns the attempt that follows one: another choice that avoids its obstacles,
// or the reserve if that choice gives up more. It returns nil if there is neither.
func (c *course) after(ctx context.Context, a *attempt) (*attempt, error) {
	c.keepInReserve(a)
	other, err := a.choice.Around(ctx, a.asChosen(a.obstacles()))
	switch {
	case err != nil:
		return nil, err
	case a.obstacles().BarsOrder() && c.prefersReserveTo(other):
		return c.takeReserve(), nil
	case other != nil:
		return c.input.attemptAt(other), nil
	}
	return nil, nil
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
