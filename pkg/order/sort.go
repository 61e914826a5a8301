package order

import (
	"errors"
	"slices"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/tsort"
)

// sort plans, and returns the packages that must be marked before it plans again.
func (r run) sort(result *Result) (marked []*control.Package, err error) {
	plan, err := tsort.Sort(result.survivors, tsort.Options{OrderBy: r.options.OrderBy, BestEffort: true, Logger: r.options.Logger})
	if err != nil {
		return nil, err
	}
	result.Plan = plan
	incoming := result.survivors.Packages()
	isNew := func(p *control.Package) bool {
		at, found := slices.BinarySearchFunc(incoming, p, control.Compare)
		return found && incoming[at] == p
	}
	report := func(f job.Finding, otherwise job.Policy) {
		if f.Policy = r.options.Policies.Of(f.Pass); f.Policy == job.Mark && isNew(f.Package) {
			marked = append(marked, f.Package)
		} else if f.Policy == job.Mark {
			f.Policy = otherwise
		}
		if f.Policy != job.Ignore {
			result.Findings = append(result.Findings, f)
		}
	}
	if deadlock, ok := errors.AsType[*tsort.DeadlockError](plan.Caveat); ok {
		f := job.Finding{Pass: job.PreDependsPass, Kind: job.NoOrder, Package: deadlock.Packages[0], Relation: deadlock.Relation, Message: deadlock.Message}
		report(f.With(deadlock.Packages, nil), job.Stop)
		return marked, nil
	}
	if plan.Caveat != nil && !r.letsFailuresThrough(result) {
		return nil, errors.Join(errors.New("the plan failed its own check, which is a fault in pkg-order; please report it with both input files"), plan.Caveat)
	}
	for _, removal := range plan.Temporary {
		if policy := r.options.Policies.Of(job.ReplacesPass); policy == job.Stop || policy == job.Mark {
			removal.Message += "; " + result.Spell(job.ReplacesPass.Option(), job.Warn.String()) + " allows that"
		}
		f := job.Finding{Pass: job.ReplacesPass, Kind: job.TemporaryRemoval, Package: removal.For, Message: removal.Message}
		report(f.With([]*control.Package{removal.Package}, nil), job.Warn)
	}
	return marked, nil
}

// letsFailuresThrough reports whether a policy can be why dpkg would refuse the plan.
func (r run) letsFailuresThrough(result *Result) bool {
	return slices.ContainsFunc([]job.Pass{job.PreDependsPass, job.ConflictsPass, job.BreaksPass, job.DependsPass}, func(pass job.Pass) bool {
		return r.options.Policies.Of(pass) == job.Ignore ||
			slices.ContainsFunc(result.Findings, func(f job.Finding) bool { return f.Pass == pass && f.Policy != job.Mark })
	})
}
