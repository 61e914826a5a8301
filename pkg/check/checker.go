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

// To read this package, take its files in this order:
//
//	the stage     judge.go, settle.go, marks.go
//	the passes    depends.go, clashes.go, rivals.go, removals.go, loops.go, files.go
//	the way in    checker.go, survivors.go

import (
	"context"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/files"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/model/verdict"
	"pkg-order/pkg/control"
	"pkg-order/pkg/resolve"
)

// A Checker runs passes, and remembers marks from one run to the next. The zero
// value has no packages.
type Checker struct {
	incoming *control.List
	start    *change.Change
	files    *files.Survey   // nil until the files pass has run
	end      *depgraph.Graph // nil if something has changed since the last run

	// These are as in a verdict.Case.
	marks, blockers pairs
}

// pairs maps packages to packages. Unlike numbers, they outlive a change of the lists.
type pairs map[*control.Package]*control.Package

func (p *pairs) put(key, value *control.Package) {
	if *p == nil {
		*p = make(pairs)
	}
	(*p)[key] = value
}

// in returns the numbers of the pairs whose key a universe has.
func (p pairs) in(u *universe.Universe) map[id]id {
	numbers := make(map[id]id)
	for key, value := range p {
		if u.ID(key) != none {
			numbers[u.ID(key)] = u.ID(value)
		}
	}
	return numbers
}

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

func (c *Checker) toJudge() verdict.Case {
	if c.start == nil {
		c.start = change.New(nil, nil, Options{})
	}
	u := c.start.Universe()
	return verdict.Case{Change: c.start, Marked: c.marks.in(u), Blockers: c.blockers.in(u), Files: c.files}
}

// SetInstalled makes later runs judge against another installed list. Marks are
// kept, and the list of new packages is read again.
func (c *Checker) SetInstalled(installed *control.List) {
	options := c.toJudge().Change.Options()
	c.start = New(c.incoming, installed, *options).start
	c.files, c.end = nil, nil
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
	if len(passes) == 0 {
		passes = Passes()
	}
	v, err := Judge(ctx, c.toJudge(), passes)
	if err != nil {
		return nil, err
	}
	u := v.End.Universe()
	for p, root := range v.Case.Marked {
		c.marks.put(u.Package(p), u.Package(root))
	}
	c.files, c.end = v.Case.Files, v.End
	return v.Findings, nil
}

// Mark leaves a new package out, for a reason of the caller's own. The next
// run marks and reports what needs it.
func (c *Checker) Mark(p *control.Package) {
	c.marks.put(p, p)
	c.end = nil
}

// Survivors returns the end state as the last run left it.
func (c *Checker) Survivors() Survivors {
	if c.end == nil {
		c.end = settle(context.Background(), c.toJudge(), nil).graph
	}
	return Survivors(depgraph.Seal(c.end))
}

// Notes returns the remarks of the runs so far that are no findings.
func (c *Checker) Notes() []string { return c.toJudge().Notes() }
