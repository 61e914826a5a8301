package order

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/say"
	"pkg-order/pkg/job"
)

// word fills in the result of the last attempt.
func (a *attempt) word(ctx context.Context, result *Result) {
	if !a.hasChange() {
		_, result.Notes = a.choice.Remarks(ctx)
		result.Findings = a.choice.Findings(ctx)
		return
	}
	a.plan.Explain(a.ofPlanner)
	result.Plan = a.plan
	result.Findings = slices.Concat(a.marks, a.verdict.Findings, a.findingsOfPlanner())
	result.Findings = append(result.Findings, say.About(a.verdict.End.Change()).Unfinished()...)
	result.Notes = a.subject.Notes()
	result.takeEnd(a.verdict.End)
	if a.choice != nil {
		warnings, notes := a.choice.Remarks(ctx)
		result.Findings = append(result.Findings, warnings...)
		result.Notes = append(result.Notes, notes...)
		result.Why = maps.Collect(a.choice.Why)
		result.Skipped = append(a.choice.KeptBack(ctx), result.Skipped...)
	}
	slices.SortStableFunc(result.Findings, func(a, b job.Finding) int { return cmp.Compare(a.Pass, b.Pass) })
}

// findingsOfPlanner returns a finding for each package that is left out for the planner's
// sake, and for each obstacle that remains.
func (a *attempt) findingsOfPlanner() (findings []job.Finding) {
	for _, o := range a.leftOut {
		f := say.Obstacle(o)
		f.Pass, f.Policy = o.Pass(), job.Mark
		findings = append(findings, f)
	}
	for i, o := range a.ofPlanner {
		if !a.counts(o) {
			continue
		}
		f := a.plan.Findings[i]
		f.Pass, f.Policy = o.Pass(), a.policyOf(o)
		if f.Policy == job.Mark { // only a new package can be left out, so the default holds
			f.Policy = job.Policies{}.Of(f.Pass)
		}
		findings = append(findings, f)
	}
	return findings
}

func (r *Result) takeEnd(end *depgraph.Graph) {
	c, u := end.Change(), end.Universe()
	speaker := say.About(c)
	r.end = end
	r.Packages = u.Packages(c.Having(change.Incoming))
	r.Marked = u.Packages(c.Having(change.Marked))
	r.Removed = u.Packages(c.Having(change.Removed))
	r.Removals = speaker.Removals()
	r.Skipped = speaker.Skips()
	r.Loops = end.LoopsOfPackages()
}
