package order

import (
	"context"
	"errors"
	"slices"

	"pkg-order/internal/model/say"
	"pkg-order/internal/model/verify"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/tsort"
)

// sort plans, and returns the packages that must be marked before it plans again.
func (r run) sort(ctx context.Context, result *Result) (marked []*control.Package, err error) {
	plan, err := tsort.SortContext(ctx, result.survivors, tsort.Options{OrderBy: r.options.OrderBy, BestEffort: true, Logger: r.options.Logger})
	if err != nil {
		return nil, err
	}
	_, stuck := errors.AsType[*tsort.DeadlockError](plan.Caveat)
	if plan.Caveat != nil && !stuck && !r.wasLetThrough(plan.Caveat, result.Findings) {
		return nil, errors.Join(errors.New("the plan failed its own check, which is a fault in pkg-order; please report it with both input files"), plan.Caveat)
	}
	result.Plan = plan
	incoming := result.survivors.Packages()
	for _, f := range plan.Findings {
		// Only a new package can be marked. For any other, the default policy holds.
		if f.Pass = job.PreDependsPass; f.Kind == job.TemporaryRemoval {
			f.Pass = job.ReplacesPass
		}
		f.Policy = r.options.Policies.Of(f.Pass)
		at, found := slices.BinarySearchFunc(incoming, f.Package, control.Compare)
		switch {
		case f.Policy == job.Ignore || stuck && f.Kind == job.TemporaryRemoval:
			continue
		case f.Kind == job.TemporaryRemoval && (f.Policy == job.Stop || f.Policy == job.Mark):
			f = say.About(result.change()).Allowing(f, f.Pass.Option(), job.Warn.String())
		}
		if f.Policy == job.Mark && found && incoming[at] == f.Package {
			marked = append(marked, f.Package)
		} else if f.Policy == job.Mark {
			f.Policy = job.Policies{}.Of(f.Pass)
		}
		result.Findings = append(result.Findings, f)
	}
	return marked, nil
}

// clearKnots has the installed packages removed that a finding names as the reason
// why there is no order, if the user allows that. It reports whether there were any.
// A request has its own way: it chooses again.
func (r run) clearKnots(checker *check.Checker, findings []job.Finding) (cleared bool) {
	if !r.options.AllowRemovals || r.options.Request != nil || r.options.Policies.Of(job.ReplacesPass) == job.Mark {
		return false
	}
	for _, f := range findings {
		if f.Kind != job.NoOrder || len(f.Remedies()) == 0 || f.Remedies()[0].Option != job.RemoveOption {
			continue
		}
		for _, old := range f.Others() {
			if slices.Contains(f.Remedies()[0].Values, old.NameOn(r.options.Arch)) {
				cleared = checker.Remove(old, f.Package) || cleared
			}
		}
	}
	return cleared
}

// wasLetThrough reports whether all that the verifier has against a plan are
// failures that a policy has let through.
func (r run) wasLetThrough(caveat error, findings []job.Finding) bool {
	let, loop := make(map[verify.Failure]bool), false
	for _, f := range findings {
		if f.Policy == job.Mark {
			continue
		}
		for _, p := range append([]*control.Package{f.Package}, f.Others()...) {
			let[verify.Failure{Pass: f.Pass, Package: p, Need: f.Relation}], let[verify.Failure{Pass: f.Pass, Package: p}] = true, true
		}
		loop = loop || f.Kind == job.NoOrder
	}
	refusals, inevitable := errors.AsType[verify.Inevitable](caveat)
	return inevitable && !slices.ContainsFunc(refusals, func(refusal verify.Refusal) bool {
		// Of many rivals, or of a knot of Pre-Depends, the findings name only some.
		rival := verify.Failure{Pass: refusal.Pass, Package: refusal.Rival}
		return r.options.Policies.Of(refusal.Pass) != job.Ignore && !let[refusal.Failure] && !(refusal.Rival != nil && let[rival]) && !(refusal.InLoop && loop)
	})
}
