package order

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/choose"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/say"
	"pkg-order/pkg/check"
	"pkg-order/pkg/job"
	"pkg-order/pkg/resolve"
	"pkg-order/pkg/tsort"
)

// An attempt is one change on its way through the passes and the planner.
type attempt struct {
	options *Options
	choice  *choose.Choice // nil for a plain list
	checker *check.Checker

	marks     []job.Finding // of earlier tries, which the passes do not repeat
	findings  []job.Finding // of the passes
	plan      *tsort.Plan
	ofPlanner obstacle.List // what the planner has against the change
	marked    obstacle.List // what it had against the packages that are left out for that
}

func (r run) attempt(choice *choose.Choice) *attempt {
	return &attempt{options: &r.options, choice: choice, checker: check.Of(&resolve.Selection{Change: resolve.Change(change.Seal(choice.Change))})}
}

// loop hands obstacles back until none can be helped. A request chooses again. A
// plain list, and a request that has no other way, go by the user's policies.
func (r run) loop(ctx context.Context, first *attempt) (a *attempt, err error) {
	choosing := first.choice != nil
	for a = first; ; {
		if err := a.try(ctx); err != nil {
			return nil, err
		}
		if choosing {
			obstacles := slices.Concat(obstacle.In(a.checker), a.ofPlanner)
			next, err := a.choice.Around(ctx, obstacles)
			if err != nil {
				return nil, err
			}
			if next != nil {
				a = r.attempt(next)
				continue
			}
			choosing = false
			if slices.ContainsFunc(obstacles, obstacle.Obstacle.BarsOrder) {
				a = first // its refusal is the one to explain
			}
		}
		if !a.removeBlockers() && !a.markHeldUp() {
			return a, nil
		}
	}
}

// try runs the passes, and the planner unless one of them stops.
func (a *attempt) try(ctx context.Context) (err error) {
	a.marks = append(a.marks, slices.DeleteFunc(a.findings, func(f job.Finding) bool { return f.Policy != job.Mark })...)
	a.plan, a.ofPlanner = &tsort.Plan{}, nil
	if a.findings, err = a.checker.RunContext(ctx); err != nil || slices.ContainsFunc(a.findings, stops) {
		return err
	}
	if a.plan, err = tsort.SortContext(ctx, a.checker.Survivors(), tsort.Options{OrderBy: a.options.OrderBy, BestEffort: true, Logger: a.options.Logger}); err != nil {
		return err
	}
	stuck := slices.ContainsFunc(obstacle.In(a.plan), obstacle.Obstacle.BarsOrder)
	if a.plan.Caveat != nil && !stuck && !wasLetThrough(a.plan.Caveat, a.findings, a.options.Policies) {
		return errors.Join(errors.New("the plan failed its own check, which is a fault in pkg-order; please report it with both input files"), a.plan.Caveat)
	}
	for _, o := range obstacle.In(a.plan) {
		if a.options.Policies.Of(o.Pass()) != job.Ignore && (o.BarsOrder() || !stuck) {
			a.ofPlanner = append(a.ofPlanner, o)
		}
	}
	return nil
}

// removeBlockers lets the installed packages go that are why a plain list has no
// order, if the user allows that. It reports whether there were any.
func (a *attempt) removeBlockers() (found bool) {
	if !a.options.AllowRemovals || a.choice != nil || a.options.Policies.Of(job.ReplacesPass) == job.Mark {
		return false
	}
	for _, o := range a.ofPlanner {
		if u := o.Change.Universe(); o.Knot != nil && u.IsNew(o.Members[0]) {
			for _, old := range o.Knot.Spare {
				found = a.checker.Remove(u.Package(old), u.Package(o.Members[0])) || found
			}
		}
	}
	return found
}

// markHeldUp leaves out the new packages that the planner holds up, where the policy
// is Mark. It reports whether there were any.
func (a *attempt) markHeldUp() (found bool) {
	for _, o := range a.ofPlanner {
		if p := o.Members[0]; a.options.Policies.Of(o.Pass()) == job.Mark && o.Change.Fate(p) == change.Incoming {
			a.checker.Mark(o.Change.Universe().Package(p))
			a.marked, found = append(a.marked, o), true
		}
	}
	return found
}

// word fills in the result of the last attempt.
func (a *attempt) word(ctx context.Context, result *Result) {
	result.Plan, result.Findings, result.Notes = a.plan, slices.Concat(a.marks, a.findings), a.checker.Notes()
	for i, o := range slices.Concat(a.marked, a.ofPlanner) {
		f := say.Obstacle(o)
		f.Pass, f.Policy = o.Pass(), a.options.Policies.Of(o.Pass())
		if f.Policy == job.Mark && i >= len(a.marked) {
			f.Policy = job.Policies{}.Of(f.Pass) // only a new package can be marked, so the default holds
		}
		result.Findings = append(result.Findings, f)
	}
	result.take(a.checker.Survivors())
	if a.choice != nil {
		warnings, notes := a.choice.Remarks(ctx)
		result.Findings, result.Notes = append(result.Findings, warnings...), append(result.Notes, notes...)
		result.Why, result.Skipped = maps.Collect(a.choice.Why), append(a.choice.KeptBack(ctx), result.Skipped...)
	}
	slices.SortStableFunc(result.Findings, func(a, b job.Finding) int { return cmp.Compare(a.Pass, b.Pass) })
}
