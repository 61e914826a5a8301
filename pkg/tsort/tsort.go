// Package tsort turns the survivors of the passes into dpkg calls.
//
// A topological sort is not enough, since unpacking and configuring are
// separate events with separate rules. The planner therefore plays the part of
// dpkg, round by round: it unpacks all that dpkg would accept, configures the
// largest set that it can, and removes what nothing needs any more.
//
// These rules are mandatory:
//
//   - dpkg accepts every call without a --force option.
//   - What an Essential or Protected package needs, directly or not, is
//     unpacked only after all that it depends on. The members of a loop go back
//     to back. None of these is ever removed to make way.
//
// These are wishes, the strongest first:
//
//   - No package is removed for a while.
//   - While an upgrade keeps an important package from running, as few
//     maintainer scripts run as possible.
//   - There are as few installments as possible.
//   - The targets of Pre-Depends get the same care as Essential packages.
//   - Each installment is one plain "dpkg --install".
//   - A package is upgraded rather than deconfigured.
//   - Inside an installment, dependencies come first and loops stay together.
//
// Every plan is checked by a separate verifier before it is returned.
package tsort

import (
	"errors"
	"fmt"

	"github.com/sirupsen/logrus"

	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/util/logging"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
)

// Options says how to order. The zero value gives the defaults.
type Options struct {
	// OrderBy lists the fields that decide the order inside an installment.
	// If it has neither Pre-Depends nor Depends, both are added. Recommends
	// and Suggests are only preferences. Break points never depend on it.
	OrderBy []control.Kind
	// BestEffort asks for a plan even if dpkg will refuse it. The error that
	// Sort would have returned is then in [Plan.Caveat].
	BestEffort bool
	// Logger gets debug messages. It may be nil.
	Logger logrus.FieldLogger
}

// Action is a kind of dpkg call.
type Action uint8

// The actions.
const (
	Install   Action = iota // dpkg --auto-deconfigure --install FILES
	Unpack                  // dpkg --auto-deconfigure --unpack FILES
	Configure               // dpkg --configure NAMES
	Deselect                // "NAME deinstall" lines into dpkg --set-selections
	Remove                  // dpkg --remove NAMES
)

var actionNames = []string{"install", "unpack", "configure", "deselect", "remove"}

func (a Action) String() string { return prose.Name(actionNames, a) }

// Unpacks reports whether the action takes .deb files rather than names.
func (a Action) Unpacks() bool { return a == Install || a == Unpack }

// A Step is one dpkg call.
type Step struct {
	Action   Action
	Packages []*control.Package
	// Installment counts from 1. A break point lies before each step that
	// raises it, and Reason then says why.
	Installment int
	Reason      string
}

// A Plan is a list of dpkg calls.
type Plan struct {
	Steps []Step
	// Temporary lists the packages that are removed for a while.
	Temporary []TemporaryRemoval
	// Caveat is nil unless the plan is only a best effort.
	Caveat error
}

// Installments returns the number of installments.
func (p *Plan) Installments() int {
	count := 0
	for _, step := range p.Steps {
		if step.Action == Install || step.Action == Configure {
			count++
		}
	}
	return count
}

// A TemporaryRemoval is an old version that goes before its new one comes.
type TemporaryRemoval struct {
	Package *control.Package // the old version
	For     *control.Package // the package that it makes way for
	Message string
}

// A DeadlockError says that no order was found.
type DeadlockError struct {
	// Packages wait for each other, each for the next.
	Packages []*control.Package
	// Relation is what the first of them waits on. It may be empty.
	Relation control.Relation
	Message  string
}

func (d *DeadlockError) Error() string { return d.Message }

// Sort plans the installation of the survivors. It returns a [*DeadlockError] if it
// finds no order, and another error if the survivors have a failure that the
// passes let through.
func Sort(survivors check.Survivors, options Options) (*Plan, error) {
	if survivors == (check.Survivors{}) {
		return nil, errors.New("the survivors must come from a check.Checker")
	}
	for _, kind := range options.OrderBy {
		if !kind.IsDependency() {
			return nil, fmt.Errorf("packages cannot be ordered by %v", kind)
		}
	}
	options.Logger = logging.OrSilent(options.Logger)
	best := newProblem(depgraph.Open(depgraph.Sealed(survivors)), options).solve()
	plan := best.plan()
	if best.deadlock != nil {
		plan.Caveat = best.deadlock
	} else {
		plan.Caveat = best.verify()
	}
	if err := best.u.VersionsErr(); err != nil {
		return nil, err
	}
	if plan.Caveat != nil && !options.BestEffort {
		return nil, plan.Caveat
	}
	return plan, nil
}
