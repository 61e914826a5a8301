package order

import (
	"cmp"
	"context"
	"slices"

	"pkg-order/internal/model/say"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/resolve"
	"pkg-order/pkg/tsort"
)

// A run is one call of Run.
type run struct {
	options             Options
	incoming, installed *control.List
}

func (r run) newResult(findings []job.Finding) *Result {
	return &Result{Mode: r.options.Mode, Arch: r.options.Arch, Offered: r.incoming.Len(), Plan: &tsort.Plan{}, Findings: findings, options: r.options}
}

func (r run) stages(ctx context.Context) (*Result, error) {
	switch {
	case r.options.Mode == Installable:
		findings, err := resolve.Judge(ctx, r.incoming, r.installed, r.options)
		return r.newResult(findings), err
	case r.options.Request == nil:
		return r.checkAndSort(ctx, check.New(r.incoming, r.installed, r.options))
	}
	selection, err := resolve.Choose(ctx, r.incoming, r.installed, r.options)
	if err != nil {
		return nil, err
	}
	if len(selection.Findings) > 0 {
		return r.newResult(selection.Findings), nil
	}
	return r.firstWithOrder(ctx, selection)
}

// firstWithOrder tries another way for as long as a choice has no order. If none
// has one, the result is that of the best choice.
func (r run) firstWithOrder(ctx context.Context, selection *resolve.Selection) (best *Result, err error) {
	for selection != nil {
		result, err := r.checkAndSort(ctx, check.Of(selection))
		if err != nil {
			return nil, err
		}
		result.takeSelection(selection)
		knots := result.knots()
		if len(knots) == 0 {
			if best != nil {
				result.Notes = append(result.Notes, say.SecondBest(best.Findings[slices.IndexFunc(best.Findings, hasNoOrder)]))
			}
			return result, nil
		}
		best = cmp.Or(best, result)
		if selection, err = selection.Avoid(ctx, knots...); err != nil {
			return nil, err
		}
	}
	// A recommendation never stops a plan.
	if request := *r.options.Request; request.WithRecommends {
		request.WithRecommends = false
		r.options.Request = &request
		return r.stages(ctx)
	}
	return best, nil
}

// checkAndSort runs the passes and the planner. What only the planner can find
// is judged by a pass's policy too, and under Mark both run again.
func (r run) checkAndSort(ctx context.Context, checker *check.Checker) (*Result, error) {
	result := r.newResult(nil)
	for {
		findings, err := checker.RunContext(ctx)
		if err != nil {
			return nil, err
		}
		result.Findings, result.survivors = append(result.Findings, findings...), checker.Survivors()
		if result.stopped() {
			break
		}
		known := len(result.Findings)
		marked, err := r.sort(ctx, result)
		if err != nil {
			return nil, err
		}
		if r.clearKnots(checker, result.Findings[known:]) {
			result.Findings = slices.DeleteFunc(result.Findings[:known], func(f job.Finding) bool { return f.Policy != job.Mark })
			continue
		}
		if len(marked) == 0 {
			break
		}
		for _, p := range marked {
			checker.Mark(p)
		}
		// The next run finds these again, if they still hold.
		result.Findings = slices.DeleteFunc(result.Findings, func(f job.Finding) bool { return f.Policy != job.Mark })
	}
	slices.SortStableFunc(result.Findings, func(a, b job.Finding) int { return cmp.Compare(a.Pass, b.Pass) })
	result.takeSurvivors()
	result.Notes = append(result.Notes, checker.Notes()...)
	return result, nil
}
