// Package order does the whole job in one call: it chooses packages if there is
// a request, checks them, and plans their installation.
package order

// To read this package, take its files in this order:
//
//	the ways in   order.go
//	loading       input.go, load.go, operands.go, automatic.go, root.go
//	the stages    loop.go, build.go, bootstrap.go, bootstrap_apt.go
//	the result    result.go, notes.go, host.go, addresses.go, proof.go

import (
	"context"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/resolve"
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

// Run reads what a job needs, and does it as [RunContext] does. Of the new packages, it
// parses only those that a request can touch.
func (s Sources) Run(ctx context.Context, options Options) (*Result, error) {
	s.Reader.Skim = true
	in, err := s.load(options)
	if err != nil {
		return nil, err
	}
	return in.run(ctx)
}

// Run does the job. Either list may be nil, and neither is changed. A package
// that cannot be installed is no error, but a finding in the result.
func Run(incoming, installed *control.List, options Options) (*Result, error) {
	return RunContext(context.Background(), incoming, installed, options)
}

// RunContext is like Run, but ends early with the context's error.
func RunContext(ctx context.Context, incoming, installed *control.List, options Options) (*Result, error) {
	given, err := withUnreadLists(material{incoming: incoming, installed: installed, options: options})
	if err != nil {
		return nil, err
	}
	in, err := newInput(kindOf(&options), given)
	if err != nil {
		return nil, err
	}
	return in.run(ctx)
}

// run takes the input through the stages of its kind of job.
func (in *input) run(ctx context.Context) (*Result, error) {
	var stages func(context.Context) (*Result, error)
	switch in.kind {
	case plainList, request:
		stages = in.install
	case newSystem:
		stages = in.bootstrap
	case repository, upload:
		stages = in.judge
	case builds:
		stages = in.build
	}
	result, err := stages(ctx)
	if err != nil {
		return nil, err
	}
	noter{in, result}.addNotes()
	return result, nil
}

// install chooses, checks and orders.
func (in *input) install(ctx context.Context) (*Result, error) {
	last, err := in.loop(ctx)
	if err != nil {
		return nil, err
	}
	result := in.newResult()
	last.word(ctx, result)
	result.conclude()
	if err := checkProofs(result); err != nil {
		return nil, err
	}
	return result, ctx.Err()
}

// judge finds the packages that cannot be installed at all.
func (in *input) judge(ctx context.Context) (*Result, error) {
	findings, err := resolve.Judge(ctx, in.incoming, in.installed, in.options)
	if err != nil {
		return nil, err
	}
	result := in.newResult()
	result.Findings = findings
	result.Offered -= in.countExcluded()
	result.conclude()
	return result, nil
}
