// Package order does the whole job in one call: it chooses packages if there is
// a request, checks them, and plans their installation.
package order

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/sirupsen/logrus"

	"pkg-order/internal/logging"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/resolve"
	"pkg-order/pkg/tsort"
	"pkg-order/pkg/virtual"
)

// Mode says how much of the job to do.
type Mode uint8

// The modes.
const (
	CheckAndOrder Mode = iota
	CheckOnly          // the result has no steps
	OrderOnly          // no pass runs, and the plan may be only a best effort
	Installable        // each new package is judged on its own, by [resolve.Installable]
)

// Options says what to do. The zero value checks and orders all new packages
// under the default policies.
type Options struct {
	Mode Mode
	// Request makes the new packages a repository to choose from, if its Install
	// is not nil or its Upgrade is set.
	Request resolve.Request
	// Autoremove, if set, also removes the implicit packages that only the removed ones need.
	Autoremove *resolve.Implicit
	// OrderBy is described in [tsort.Options].
	OrderBy []control.Kind

	// The other fields are described in [check.Options].
	Policies                              check.Policies
	Arch                                  control.Arch
	Versions                              control.Comparer
	Virtual                               *virtual.Names
	Exclude, Remove                       []string
	AllowRemovals                         bool
	Reinstall, AllowDowngrade, IgnoreHold bool
	Logger                                logrus.FieldLogger
}

func (o Options) chooses() bool { return o.Request.Install != nil || o.Request.Upgrade }

func (o Options) forCheck() check.Options {
	return check.Options{
		Policies: o.Policies, Arch: o.Arch, Versions: o.Versions, Virtual: o.Virtual, Exclude: o.Exclude, Remove: o.Remove,
		AllowRemovals: o.AllowRemovals, Reinstall: o.Reinstall, AllowDowngrade: o.AllowDowngrade, IgnoreHold: o.IgnoreHold, Logger: o.Logger,
	}
}

func (o Options) forResolve() resolve.Options {
	return resolve.Options{
		Arch: o.Arch, Versions: o.Versions, Virtual: o.Virtual, Exclude: o.Exclude, Remove: o.Remove,
		AllowRemovals: o.AllowRemovals, AllowDowngrade: o.AllowDowngrade, IgnoreHold: o.IgnoreHold, Logger: o.Logger,
	}
}

// Run does the job. Either list may be nil, and neither is changed. A package
// that cannot be installed is no error, but a finding in the result.
func Run(incoming, installed *control.List, options Options) (*Result, error) {
	options.Logger = logging.OrSilent(options.Logger)
	if options.Arch == "" {
		options.Arch = virtual.NativeArch(incoming, installed)
	}
	if options.Mode == OrderOnly {
		options.Policies = make(check.Policies)
		for _, pass := range check.Passes() {
			options.Policies[pass] = check.Ignore
		}
	}
	j := job{Options: options, incoming: incoming, installed: installed}
	j.result = &Result{Mode: options.Mode, Arch: options.Arch, Offered: incoming.Len(), Plan: &tsort.Plan{}}
	if err := j.run(); err != nil {
		return nil, err
	}
	j.result.conclude()
	j.addNotes(incoming)
	return j.result, nil
}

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
	if j.chooses() {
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
			check.Finding{Pass: check.Installable, Policy: check.Stop, Package: f.Package, Relation: f.Relation, Message: f.Message})
	}
}

func (j *job) choose() error {
	selection, err := resolve.Select(j.incoming, j.installed, j.Request, j.forResolve())
	if err != nil {
		return err
	}
	j.fail(selection.Failures)
	j.incoming, j.result.Why = selection.Packages, selection.Why
	for _, p := range slices.SortedFunc(maps.Keys(selection.KeptBack), control.Compare) {
		j.result.Skipped = append(j.result.Skipped, check.Skip{Package: p, Reason: selection.KeptBack[p]})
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
	isNew := func(p *control.Package) bool { return slices.Contains(j.result.survivors.Packages(), p) }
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
	if deadlock, ok := errors.AsType[*tsort.Deadlock](plan.Caveat); ok {
		report(check.Finding{Pass: check.PreDepends, Package: deadlock.Packages[0], Relation: deadlock.Relation, Message: deadlock.Message}, check.Stop)
		return marked, nil
	}
	if plan.Caveat != nil && !j.letsFailuresThrough() {
		return nil, errors.Join(errors.New("the plan failed its own check, which is a fault in pkg-order; please report it with both input files"), plan.Caveat)
	}
	for _, removal := range plan.Temporary {
		report(check.Finding{Pass: check.Replaces, Package: removal.For, Message: removal.Message}, check.Warn)
	}
	return marked, nil
}

func (j *job) letsFailuresThrough() bool {
	return slices.ContainsFunc([]check.Pass{check.PreDepends, check.Conflicts, check.Breaks, check.Depends}, func(pass check.Pass) bool {
		return j.Policies.Of(pass) != check.Stop && j.Policies.Of(pass) != check.Mark
	})
}
