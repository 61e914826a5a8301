// Package order does the whole job in one call: it chooses packages if there is
// a request, checks them, and plans their installation.
package order

import (
	"context"
	"fmt"

	"pkg-order/internal/util/logging"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
)

// These are described in package job, which all stages share.
type (
	Options = job.Options
	Mode    = job.Mode
)

// The modes.
const (
	CheckAndOrder = job.CheckAndOrder
	CheckOnly     = job.CheckOnly   // the result has no steps
	OrderOnly     = job.OrderOnly   // no pass runs, and the plan may be only a best effort
	Installable   = job.Installable // each new package is judged on its own
)

// Run does the job. Either list may be nil, and neither is changed. A package
// that cannot be installed is no error, but a finding in the result.
func Run(incoming, installed *control.List, options Options) (*Result, error) {
	return RunContext(context.Background(), incoming, installed, options)
}

// RunContext is like Run, but ends early with the context's error.
func RunContext(ctx context.Context, incoming, installed *control.List, options Options) (*Result, error) {
	if options.Arch == "" {
		options.Arch = virtual.NativeArch(incoming, installed)
	}
	r, err := newRun(&options)
	if err != nil {
		return nil, err
	}
	r.incoming, r.installed = incoming, installed
	result, err := r.stages(ctx)
	if err != nil {
		return nil, err
	}
	result.conclude()
	noter{result, options, incoming, installed}.addNotes()
	return result, nil
}

// newRun fills in the Logger, and gives the run the policies of its mode.
func newRun(options *Options) (run, error) {
	if options.Mode > Installable {
		return run{}, fmt.Errorf("the mode %d is unknown", options.Mode)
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
