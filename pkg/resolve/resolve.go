// Package resolve chooses packages: those that a request needs, those that a
// removal leaves unneeded, and those that can be installed at all.
//
// One model serves all three. A package is installed either explicitly or
// because another needs it. What is needed cannot be removed, an implicit
// package goes when its last user goes, and an explicit one stays.
//
// The search behind [Select] and [Installable] is complete: it backs out of a
// conflict, and tries other alternatives, providers and versions. Since the
// problem is NP-complete, it gives up with [ErrTooHard] at a fixed effort.
package resolve

import (
	"errors"

	"github.com/sirupsen/logrus"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

const (
	none  = universe.None
	noRel = universe.NoRel
)

// Options says how to choose. The zero value gives the defaults, and the fields
// mean what they do in package check.
type Options struct {
	Arch     control.Arch
	Versions control.Comparer
	Virtual  *virtual.Names

	Exclude, Remove                           []string
	AllowRemovals, AllowDowngrade, IgnoreHold bool

	// Logger gets debug messages. It may be nil.
	Logger logrus.FieldLogger
}

func (o Options) state(incoming, installed *control.List, soft ...control.Kind) *change.Change {
	u := universe.New(incoming, installed, universe.Options{Rules: virtual.Rules{Native: o.Arch, Versions: o.Versions}, Soft: soft})
	return change.Installed(u, change.Options{
		Exclude: o.Exclude, Remove: o.Remove, AllowDowngrade: o.AllowDowngrade, IgnoreHold: o.IgnoreHold,
	})
}

// A Failure says why a package cannot be installed.
type Failure struct {
	// Package has only a name if the request names none that is known.
	Package *control.Package
	// Relation is the first link of the chain. It may be empty.
	Relation control.Relation
	// Message gives the shortest chain from the package to the cause.
	Message string
	// Err is ErrTooHard if the search gave up, and otherwise nil.
	Err error
}

// ErrTooHard says that the search reached its effort limit, so that it is not
// known whether there is a solution.
var ErrTooHard = errors.New("the search gave up at its effort limit of 200 million steps")

// effortLimit is about two seconds of work on one request or package.
const effortLimit = 200_000_000
