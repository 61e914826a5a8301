package order

import (
	"errors"
	"fmt"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/logging"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A kind of job says what the new packages are.
type kind uint8

const (
	plainList  kind = iota // all of them are to be installed
	request                // they are on offer, and the options say what to choose
	newSystem              // the same, for an empty directory
	repository             // each is judged on its own
	upload                 // they go into the repository of the installed ones
	builds                 // they are the binaries with which source packages are built
)

// kindOf returns the kind of a job that has no source packages.
func kindOf(options *Options) kind {
	switch {
	case options.Mode == Installable && options.WhatBreaks:
		return upload
	case options.Mode == Installable:
		return repository
	case options.Request == nil:
		return plainList
	case options.Request.Bootstrap != nil:
		return newSystem
	}
	return request
}

func (k kind) chooses() bool { return k == request || k == newSystem }

// material is what a job is done on, as it was read or handed in. A list may be nil.
type material struct {
	incoming, installed *control.List
	sources             []*control.Source // for the kind builds
	// options also say where the packages come from, and what the host's apt is set to.
	options Options
	// rootUsesHTTPS is set for the kind newSystem, if a source that it inherits does.
	rootUsesHTTPS bool
}

// An input is all that the stages work from. Nothing changes it once it is made.
type input struct {
	kind kind
	material
	// asked has the policies as the user gave them. The mode may overrule them in the options.
	asked job.Policies
}

// newInput checks the options, and fills in what follows from them.
func newInput(k kind, m material) (*input, error) {
	if err := checkOptions(&m.options); err != nil {
		return nil, err
	}
	in := &input{kind: k, material: m, asked: m.options.Policies}
	in.options.Logger = logging.OrSilent(in.options.Logger)
	if k == newSystem {
		in.installed = nil
	}
	if k != builds { // package build also asks the sources
		in.options.Arch = universe.Native(&in.options, in.incoming, in.installed)
	}
	if k == newSystem {
		in.options.Request = in.wholeRequest()
	}
	if in.options.Mode == OrderOnly {
		in.options.Policies = make(job.Policies)
		for _, pass := range job.Passes() {
			in.options.Policies[pass] = job.Ignore
		}
	}
	return in, nil
}

func checkOptions(options *Options) error {
	if options.Mode > Installable {
		return fmt.Errorf("the mode %d is unknown", options.Mode)
	}
	if options.WhatBreaks && options.Mode != Installable {
		return errors.New("WhatBreaks needs the mode Installable")
	}
	return checkPatterns(options)
}

// offered counts the new packages, parsed or not.
func (m material) offered() int { return m.incoming.Len() + m.incoming.Unparsed() }
