// Package check judges new packages against an installed system, in passes that
// each have a policy.
//
// A pass judges the system as it would be at the end: installed, less what is
// upgraded or removed, plus new. What is already broken there does not count.
//
// Under the policy [Mark] a failing package is left out. Marking an upgrade
// brings the old version back, and whatever fails only because of a mark is
// marked too, whatever its own pass's policy. What is left, the [Survivors],
// goes to package tsort.
package check

import (
	"context"
	"fmt"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/files"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/resolve"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

const none = universe.None

// A Checker runs passes, and remembers marks from one run to the next. The zero
// value has no packages.
type Checker struct {
	incoming  *control.List
	start     *change.Change
	marks     map[*control.Package]*control.Package // each with its root cause
	removals  map[*control.Package]*control.Package // each with the new package that it is for
	files     *files.Survey                         // nil until the files pass has run
	last      *run
	obstacles // what the last run has against the change that it began with
}

type obstacles = obstacle.List

// New returns a Checker that takes all new packages of the lists as they are
// now. Either may be nil.
func New(incoming, installed *control.List, options Options) *Checker {
	c := &Checker{incoming: incoming, start: change.New(incoming, installed, options)}
	c.start.TakeAll()
	return c
}

// Of returns a Checker for what was chosen, under the options of that choice.
func Of(selection *resolve.Selection) *Checker {
	return &Checker{incoming: selection.Packages, start: change.Open(change.Sealed(selection.Change))}
}

func (c *Checker) change() *change.Change {
	if c.start == nil {
		c.start = change.Open(change.Sealed{})
	}
	return c.start
}

// SetInstalled makes later runs judge against another installed list. Marks are
// kept, and the list of new packages is read again.
func (c *Checker) SetInstalled(installed *control.List) {
	c.start, c.files, c.last = New(c.incoming, installed, *c.change().Options()).start, nil, nil
}

// Run runs the given passes, or all if none is given, and returns what they
// find in order of pass and package. A pass whose policy is Ignore does not run,
// even if it is given. A package that an earlier run marked is not reported
// again. It is an error if a pass or a policy is unknown, if Options.Versions
// fails, or if a Contents file or dpkg's lists of files cannot be read.
func (c *Checker) Run(passes ...Pass) ([]Finding, error) {
	return c.RunContext(context.Background(), passes...)
}

// RunContext is like Run, but ends early with the context's error.
func (c *Checker) RunContext(ctx context.Context, passes ...Pass) ([]Finding, error) {
	options := c.change().Options()
	for _, pass := range slices.Concat(passes, Passes()) {
		if policy := options.Policies.Of(pass); !slices.Contains(Passes(), pass) || policy > Ignore {
			return nil, fmt.Errorf("a Checker cannot run the pass %v under the policy %v", pass, policy)
		}
	}
	if len(passes) == 0 {
		passes = Passes()
	}
	if err := c.surveyFiles(ctx, passes); err != nil {
		return nil, err
	}
	r := c.settle(ctx, passes)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for p, root := range r.roots {
		c.remember(r.u.Package(p), r.u.Package(root))
	}
	findings := r.report()
	options.Logger.Debugf("the passes %v have %d findings; %d packages are marked", passes, len(findings), len(c.marks))
	if c.last, c.obstacles = r, r.obstacles; r.u.VersionsErr() != nil {
		return nil, r.u.VersionsErr()
	}
	return findings, nil
}

func (c *Checker) remember(p, root *control.Package) {
	if c.marks == nil {
		c.marks = make(map[*control.Package]*control.Package)
	}
	c.marks[p] = root
}

// Mark leaves a new package out, for a reason of the caller's own. The next
// run marks and reports what needs it.
func (c *Checker) Mark(p *control.Package) {
	c.remember(p, p)
	c.last = nil
}

// Remove lets an installed package go, since there is no order for a new one while
// it stays. That holds for as long as the new one is not marked. It reports whether
// this is news.
//
// Deprecated: order.Run does this under Options.AllowRemovals.
func (c *Checker) Remove(old, newPackage *control.Package) bool {
	if _, known := c.removals[old]; known || old == nil || newPackage == nil {
		return false
	}
	if c.removals == nil {
		c.removals = make(map[*control.Package]*control.Package)
	}
	c.removals[old], c.last = newPackage, nil
	return true
}

// Survivors returns the end state as the last run left it.
func (c *Checker) Survivors() Survivors {
	if c.last == nil {
		c.last = c.settle(context.Background(), nil)
	}
	return Survivors(depgraph.Seal(c.last.graph))
}
