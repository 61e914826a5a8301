// Package tsort turns the survivors of the passes into dpkg calls.
//
// A topological sort is not enough, since unpacking and configuring are
// separate events with separate rules. The planner therefore makes a dry run,
// round by round: it unpacks all that dpkg would accept, configures the largest
// set that it can, and removes what nothing needs any more. Where that gets
// stuck, it searches the knot exactly, and runs again with the calls that it has
// found. So it finds an order whenever there is one, or says that it gave up.
//
// These rules are mandatory:
//
//   - dpkg accepts every call without a --force option, in the version that the
//     system has at that step, and whatever the order of its internal lists.
//   - What an Essential or Protected package needs, directly or not, is
//     unpacked only after all that it depends on. The members of a loop go back
//     to back. None of these is ever removed to make way.
//
// These are wishes, the strongest first:
//
//   - Nothing is risked that dpkg may refuse for a reason that the lists do not
//     show: a removed version's record, or a file that two versions share.
//   - No package is unpacked twice.
//   - No package is removed for a while.
//   - While an upgrade keeps an important package from running, as few
//     maintainer scripts run as possible.
//   - There are as few installments as possible.
//   - The targets of Pre-Depends get the same care as Essential packages.
//   - Each installment is one plain "dpkg --install".
//   - A package is upgraded rather than deconfigured.
//   - Inside an installment, dependencies come first and loops stay together.
//
// Every plan is checked by a separate verifier before it is returned. [Verify]
// does the same for any steps.
package tsort

// To read this package, take its files in this order:
//
//	the state     state.go
//	the rules     rules.go, clashes.go, unpack.go, drop.go, doubt.go
//	the policy    wishes.go, timetable.go, queue.go
//	a dry run     rounds.go, moves.go, removals.go, transcript.go
//	the search    knots.go, neighbours.go, search.go, position.go, scripts.go, blockers.go
//	all together  planner.go, steps.go, verify.go

import (
	"context"
	"errors"
	"fmt"

	"github.com/sirupsen/logrus"

	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/say"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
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
	// Findings has one for each knot without an order, and for each temporary
	// removal. Their Pass and Policy are not set.
	Findings []job.Finding
	// Caveat is nil unless the plan is only a best effort.
	Caveat error
}

// Installments returns the number of installments.
func (p *Plan) Installments() int {
	if p == nil {
		return 0
	}
	count := 0
	for _, step := range p.Steps {
		if step.Action == Install || step.Action == Configure {
			count++
		}
	}
	return count
}

// A TemporaryRemoval is an old version that goes before its new one comes. In a plan
// of package order, the new one may have the same version.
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
	// Err is [ErrGaveUp] if there may be an order all the same, and nil if not.
	Err error
}

func (d *DeadlockError) Error() string { return d.Message }
func (d *DeadlockError) Unwrap() error { return d.Err }

// ErrGaveUp says that the search for an order has reached its limit.
var ErrGaveUp = errors.New("the search for an order gave up")

// Sort plans the installation of the survivors. It returns a [*DeadlockError] if it
// finds no order, and another error if the survivors have a failure that the
// passes let through.
func Sort(survivors check.Survivors, options Options) (*Plan, error) {
	return SortContext(context.Background(), survivors, options)
}

// SortContext is like Sort, but ends early with the context's error.
func SortContext(ctx context.Context, survivors check.Survivors, options Options) (*Plan, error) {
	plan, obstacles, err := Arrange(ctx, depgraph.Open(depgraph.Sealed(survivors)), options)
	if err != nil {
		return nil, err
	}
	plan.Explain(obstacles)
	if plan.Caveat != nil && !options.BestEffort {
		return nil, plan.Caveat
	}
	return plan, nil
}

// Arrange plans an end state, and returns what the planner has against it, unworded.
// The plan has only its steps, and as its caveat what the verifier has against them.
//
// It is how package order hands the change over, and its types are internal: other
// programs use [SortContext].
func Arrange(ctx context.Context, end *depgraph.Graph, options Options) (*Plan, obstacle.List, error) {
	for _, kind := range options.OrderBy {
		if !kind.IsDependency() {
			return nil, nil, fmt.Errorf("packages cannot be ordered by %v", kind)
		}
	}
	r := newRules(end)
	best, hopeless := planBy(ctx, r, options)
	var obstacles obstacle.List
	for _, k := range hopeless {
		obstacles = append(obstacles, k.obstacle(r))
	}
	if len(hopeless) > 0 && options.BestEffort {
		best.force(ctx)
	}
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	plan := &Plan{Steps: best.steps()}
	if len(hopeless) == 0 {
		plan.Caveat = verifyCalls(end, best.calls.all())
	}
	return plan, append(obstacles, best.temporaryRemovals()...), r.u.VersionsErr()
}

// Explain completes a plan of [Arrange] with a finding for each of its obstacles, in
// their order. The first that bars an order becomes the caveat.
func (p *Plan) Explain(obstacles obstacle.List) {
	for _, o := range obstacles {
		f := say.Obstacle(o)
		p.Findings = append(p.Findings, f)
		members := o.Change.Universe().Packages(o.Members)
		switch {
		case o.Kind == obstacle.TemporaryRemoval:
			removal := TemporaryRemoval{Package: members[1], For: members[0], Message: f.Message}
			p.Temporary = append(p.Temporary, removal)
		case p.Caveat == nil:
			circle := members[:len(o.Knot.Circle)]
			p.Caveat = &DeadlockError{Packages: circle, Relation: f.Relation, Message: f.Message, Err: f.Err}
		}
	}
}
