// Package order does the whole job in one call: it chooses packages if there is
// a request, checks them, and plans their installation.
package order

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"pkg-order/internal/model/choose"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/logging"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/resolve"
	"pkg-order/pkg/tsort"
)

// These are described in package job, which all stages share.
type (
	Options = job.Options
	Mode    = job.Mode
	Request = job.Request
)

// The modes.
const (
	CheckAndOrder = job.CheckAndOrder
	CheckOnly     = job.CheckOnly   // the result has no steps
	OrderOnly     = job.OrderOnly   // no pass runs, and the plan may be only a best effort
	Installable   = job.Installable // each new package is judged on its own
)

// Run reads what a job needs, and does it. It is [Sources.Load] and [RunContext] in
// one call, which parses only the packages that a request can touch.
func (s Sources) Run(ctx context.Context, options Options) (*Result, error) {
	s.Reader.Skim = true
	incoming, installed, err := s.Load(&options)
	if err != nil {
		return nil, err
	}
	logging.OrSilent(options.Logger).Infof("read %d new and %d installed packages", incoming.Len()+incoming.Unparsed(), installed.Len())
	return RunContext(ctx, incoming, installed, options)
}

// Run does the job. Either list may be nil, and neither is changed. A package
// that cannot be installed is no error, but a finding in the result.
func Run(incoming, installed *control.List, options Options) (*Result, error) {
	return RunContext(context.Background(), incoming, installed, options)
}

// RunContext is like Run, but ends early with the context's error.
func RunContext(ctx context.Context, incoming, installed *control.List, options Options) (*Result, error) {
	if late, ok := options.Origins.(unreadLists); ok && options.Request != nil {
		var err error
		if incoming, err = late.read(incoming, installed, &options); err != nil {
			return nil, err
		}
	}
	if bootstraps(&options) {
		installed = nil
		options.Request = withEssentials(*options.Request, universe.Native(&options, incoming, nil))
	}
	options.Arch = universe.Native(&options, incoming, installed)
	r, err := newRun(&options)
	if err != nil {
		return nil, err
	}
	result := r.newResult(nil)
	result.Offered = incoming.Len() + incoming.Unparsed()
	if err := r.fill(ctx, result, incoming, installed); err != nil {
		return nil, err
	}
	result.conclude()
	if bootstraps(&options) {
		if err := r.bootstrap(ctx, result, incoming); err != nil {
			return nil, err
		}
	}
	noter{result, options, incoming, installed}.addNotes()
	return result, nil
}

// A run is one call of Run.
type run struct{ options Options }

func (r run) newResult(findings []job.Finding) *Result {
	return &Result{Mode: r.options.Mode, WhatBreaks: r.options.WhatBreaks, Arch: r.options.Arch, Plan: &tsort.Plan{}, Findings: findings, options: r.options}
}

func (r run) fill(ctx context.Context, result *Result, incoming, installed *control.List) (err error) {
	var a *attempt
	switch {
	case r.options.Mode == Installable:
		result.Findings, err = resolve.Judge(ctx, incoming, installed, r.options)
		return err
	case r.options.Request == nil:
		a = &attempt{options: &r.options, checker: check.New(incoming, installed, r.options)}
	default:
		choice, err := choose.First(ctx, incoming, installed, r.options)
		if err != nil || choice.Change == nil {
			_, result.Notes = choice.Remarks(ctx)
			result.Findings = choice.Findings(ctx)
			return err
		}
		a = r.attempt(choice)
	}
	if a, err = r.loop(ctx, a); err == nil {
		a.word(ctx, result)
	}
	return cmp.Or(err, ctx.Err())
}

// newRun fills in the Logger, and gives the run the policies of its mode.
func newRun(options *Options) (run, error) {
	if options.Mode > Installable {
		return run{}, fmt.Errorf("the mode %d is unknown", options.Mode)
	}
	if options.WhatBreaks && options.Mode != Installable {
		return run{}, errors.New("WhatBreaks needs the mode Installable")
	}
	options.Logger = logging.OrSilent(options.Logger)
	r := run{options: *options}
	if options.Mode == OrderOnly {
		r.options.Policies = make(job.Policies)
		for _, pass := range job.Passes() {
			r.options.Policies[pass] = job.Ignore
		}
	}
	return r, checkPatterns(options)
}
