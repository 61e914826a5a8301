// Package order does the whole job in one call: it chooses packages if there is
// a request, checks them, and plans their installation.
package order

import (
	"fmt"

	"github.com/sirupsen/logrus"

	"pkg-order/internal/util/logging"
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
	// Request, if set, makes the new packages a repository to choose from.
	Request *resolve.Request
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
	if options.Mode > Installable {
		return nil, fmt.Errorf("the mode %d is unknown", options.Mode)
	}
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
