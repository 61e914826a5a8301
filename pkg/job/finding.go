package job

import (
	"cmp"

	"pkg-order/pkg/control"
)

// A Finding is one failure in a pass.
type Finding struct {
	Pass   Pass
	Policy Policy
	Kind   Kind
	// Package is the one that was left out, or else the one whose relation fails.
	Package  *control.Package
	Relation control.Relation // may be empty
	// Message says in words what fails and why, and then what to do.
	Message string
	// Cause is set if the package fails only because another was marked. It is
	// the first such package in the chain.
	Cause *control.Package
	// RootCause says what a chain of dependencies ends in: what is missing, what clashes,
	// or what goes. Findings that have one reason have the same text. It may be empty.
	RootCause string
	// Err is set if the failure is not certain, because a search gave up.
	Err error

	lists *lists // behind a pointer, so that findings can be compared
}

type lists struct {
	others   []*control.Package
	remedies []Remedy
}

// Others returns the other packages that take part, as the Kind describes.
func (f Finding) Others() []*control.Package { return cmp.Or(f.lists, &lists{}).others }

// Remedies returns what would help. Any one of them does.
func (f Finding) Remedies() []Remedy { return cmp.Or(f.lists, &lists{}).remedies }

// With returns the finding with these as its Others and Remedies.
func (f Finding) With(others []*control.Package, remedies []Remedy) Finding {
	f.lists = &lists{others, remedies}
	return f
}

// Kind says what a finding is about. Its value is its name in JSON.
type Kind string

// The kinds of finding. The comments say who is in [Finding.Others].
const (
	Unmet            Kind = "unmet"             // nothing meets a relation; the chain that leads there
	LostDependency   Kind = "lost-dependency"   // an installed package would lose one; it, and what it loses
	Clash            Kind = "clash"             // two cannot both be installed; those two, owner first
	Residue          Kind = "residue"           // a removed namesake's configuration files are in the way; that one
	MustStay         Kind = "must-stay"         // a package that never goes is to be removed
	Rename           Kind = "rename"            // an installed package gives way to a new name; the old and the new
	Loss             Kind = "loss"              // an installed package goes unasked; that one
	Crossgrade       Kind = "crossgrade"        // a package changes its architecture; the old one
	TemporaryRemoval Kind = "temporary-removal" // an old version goes before its new one comes; the old version
	Loop             Kind = "loop"              // a harmless circle of dependencies; its members
	NoOrder          Kind = "no-order"          // dpkg has no way through; those that wait for each other
	KeptBack         Kind = "kept-back"         // upgrades are not taken for want of an order; those
	SplitOff         Kind = "split-off"         // part of a package has moved to one that does not come; that one
	Unfinished       Kind = "unfinished"        // a package that dpkg left unfinished stays so
	UnknownName      Kind = "unknown-name"      // a request names nothing that is offered
	RuledOut         Kind = "ruled-out"         // a request names what the options rule out
	GaveUp           Kind = "gave-up"           // a search reached its limit
)

// A Remedy is something that the user can do about a finding.
type Remedy struct {
	Action Action
	Option Option   // for Set and Unset
	Values []string // of the option, or else the packages to act on
}

// Action is a kind of remedy. Its value is its name in JSON.
type Action string

// The actions.
const (
	Set       Action = "set"       // set an option, or add values to it
	Unset     Action = "unset"     // take values out of an option
	Offer     Action = "offer"     // add packages, or other versions of them, to the new ones
	Purge     Action = "purge"     // purge packages from the system
	Unhold    Action = "unhold"    // release their hold
	Reinstall Action = "reinstall" // install them again
)
