package order

import (
	"cmp"
	"errors"
	"slices"

	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/resolve"
	"pkg-order/pkg/tsort"
)

// A job is one call of Run.
type job struct {
	Options
	incoming, installed *control.List
	result              *Result
}

func (j *job) run() error {
	if j.Mode == Installable {
		failures, err := resolve.Installable(j.incoming, j.installed, j.forResolve())
		j.fail(failures)
		return err
	}
	if j.Request != nil {
		if err := j.choose(); err != nil || j.result.stopped() {
			return err
		}
	}
	if j.Autoremove != nil {
		if err := j.autoremove(); err != nil {
			return err
		}
	}
	return j.checkAndSort()
}

func (j *job) fail(failures []resolve.Failure) {
	for _, f := range failures {
		j.result.Findings = append(j.result.Findings,
			check.Finding{Pass: check.Installable, Policy: check.Stop, Package: f.Package, Relation: f.Relation, Message: f.Message, Err: f.Err})
	}
}

func (j *job) choose() error {
	selection, err := resolve.Select(j.incoming, j.installed, *j.Request, j.forResolve())
	if err != nil {
		return err
	}
	j.fail(selection.Failures)
	j.incoming, j.result.Why = selection.Packages, selection.Why
	for _, kept := range selection.KeptBack {
		j.result.Skipped = append(j.result.Skipped, check.Skip(kept))
	}
	return nil
}

// autoremove adds to j.Remove. It needs a first check to learn what else goes,
// and what comes.
func (j *job) autoremove() error {
	checker := check.New(j.incoming, j.installed, j.forCheck())
	findings, err := checker.Run()
	if err != nil || slices.ContainsFunc(findings, stops) {
		return err
	}
	exact := func(p *control.Package) string { return p.Name + ":" + string(p.Architecture) }
	coming, options := &control.List{}, j.forResolve()
	coming.Add(checker.Survivors().Packages()...)
	options.Remove = nil
	for _, p := range checker.Survivors().Removed() {
		options.Remove = append(options.Remove, exact(p))
	}
	unneeded, err := resolve.Unneeded(coming, j.installed, *j.Autoremove, options)
	j.Remove = slices.Clone(j.Remove)
	for _, p := range unneeded {
		j.Remove = append(j.Remove, exact(p))
	}
	return err
}

// checkAndSort runs the passes and the planner. What only the planner can find
// is judged by a pass's policy too, and under Mark both run again.
func (j *job) checkAndSort() error {
	checker := check.New(j.incoming, j.installed, j.forCheck())
	for {
		findings, err := checker.Run()
		if err != nil {
			return err
		}
		j.result.Findings = append(j.result.Findings, findings...)
		j.result.survivors = checker.Survivors()
		if j.result.stopped() {
			break
		}
		marked, err := j.sort()
		if err != nil {
			return err
		}
		if len(marked) == 0 {
			break
		}
		for _, p := range marked {
			checker.Mark(p)
		}
		// The next run finds these again, if they still hold.
		j.result.Findings = slices.DeleteFunc(j.result.Findings, func(f check.Finding) bool { return f.Policy != check.Mark })
	}
	slices.SortStableFunc(j.result.Findings, func(a, b check.Finding) int { return cmp.Compare(a.Pass, b.Pass) })
	j.result.takeSurvivors()
	return nil
}

// sort plans, and returns the packages that must be marked before it plans again.
func (j *job) sort() (marked []*control.Package, err error) {
	plan, err := tsort.Sort(j.result.survivors, tsort.Options{OrderBy: j.OrderBy, BestEffort: true, Logger: j.Logger})
	if err != nil {
		return nil, err
	}
	j.result.Plan = plan
	incoming := j.result.survivors.Packages()
	isNew := func(p *control.Package) bool {
		at, found := slices.BinarySearchFunc(incoming, p, control.Compare)
		return found && incoming[at] == p
	}
	report := func(f check.Finding, otherwise check.Policy) {
		if f.Policy = j.Policies.Of(f.Pass); f.Policy == check.Mark && isNew(f.Package) {
			marked = append(marked, f.Package)
		} else if f.Policy == check.Mark {
			f.Policy = otherwise
		}
		if f.Policy != check.Ignore {
			j.result.Findings = append(j.result.Findings, f)
		}
	}
	if deadlock, ok := errors.AsType[*tsort.DeadlockError](plan.Caveat); ok {
		report(check.Finding{Pass: check.PreDepends, Package: deadlock.Packages[0], Relation: deadlock.Relation, Message: deadlock.Message}, check.Stop)
		return marked, nil
	}
	if plan.Caveat != nil && !j.letsFailuresThrough() {
		return nil, errors.Join(errors.New("the plan failed its own check, which is a fault in pkg-order; please report it with both input files"), plan.Caveat)
	}
	for _, removal := range plan.Temporary {
		if policy := j.Policies.Of(check.Replaces); policy == check.Stop || policy == check.Mark {
			removal.Message += "; --replaces=warn allows that"
		}
		report(check.Finding{Pass: check.Replaces, Package: removal.For, Message: removal.Message}, check.Warn)
	}
	return marked, nil
}

// letsFailuresThrough reports whether a policy can be why dpkg would refuse the plan.
func (j *job) letsFailuresThrough() bool {
	return slices.ContainsFunc([]check.Pass{check.PreDepends, check.Conflicts, check.Breaks, check.Depends}, func(pass check.Pass) bool {
		return j.Policies.Of(pass) == check.Ignore ||
			slices.ContainsFunc(j.result.Findings, func(f check.Finding) bool { return f.Pass == pass && f.Policy != check.Mark })
	})
}
