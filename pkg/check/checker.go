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
	"fmt"
	"maps"
	"slices"

	"github.com/sirupsen/logrus"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/logging"
	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

const none = universe.None

// Options says how to check. The zero value gives the defaults.
type Options struct {
	Policies Policies
	// Arch is the native architecture. If empty, [virtual.NativeArch] finds it.
	Arch control.Arch
	// Versions, if set, orders versions in place of the built-in order.
	Versions control.Comparer
	// Virtual names are worded as such in messages. Nil is Debian Policy's list.
	Virtual *virtual.Names

	// Exclude names new packages to do without, as name[:arch][=version].
	Exclude []string
	// Remove names installed packages to remove, as name[:arch].
	Remove []string
	// AllowRemovals lets installed packages go that are in the way or would be
	// left broken, unless they are Essential, Protected or held.
	AllowRemovals bool

	// These keep a new package that has the installed version, an older one,
	// or whose installed version is held.
	Reinstall, AllowDowngrade, IgnoreHold bool

	// Logger gets debug messages. It may be nil.
	Logger logrus.FieldLogger
}

// A Finding is one failure in a pass.
type Finding struct {
	Pass   Pass
	Policy Policy
	// Package is the one that was left out, or else the one whose relation fails.
	Package  *control.Package
	Relation control.Relation // may be empty
	Message  string           // what fails and why, and then what to do
	// Cause is set if the package fails only because another was marked. It is
	// the first such package in the chain.
	Cause *control.Package
	// Err is set if the failure is not certain, because a search gave up.
	Err error
}

// A Checker runs passes, and remembers marks from one run to the next.
type Checker struct {
	options  Options
	incoming *control.List
	start    *change.Change
	marks    map[*control.Package]*control.Package // each with its root cause
	last     *run
}

// New returns a Checker for the lists as they are now. Either may be nil.
func New(incoming, installed *control.List, options Options) *Checker {
	options.Logger, options.Policies = logging.OrSilent(options.Logger), maps.Clone(options.Policies)
	c := &Checker{options: options, incoming: incoming, marks: make(map[*control.Package]*control.Package)}
	c.SetInstalled(installed)
	return c
}

// SetInstalled makes later runs judge against another installed list. Marks are
// kept, and the list of new packages is read again.
func (c *Checker) SetInstalled(installed *control.List) {
	o := c.options
	var soft []control.Kind
	for _, kind := range []control.Kind{control.Recommends, control.Suggests} {
		if o.Policies.Of(passOf(kind)) != Ignore {
			soft = append(soft, kind)
		}
	}
	u := universe.New(c.incoming, installed, universe.Options{Rules: virtual.Rules{Native: o.Arch, Versions: o.Versions}, Soft: soft})
	o.Logger.Debugf("%d installed and %d new packages on %s have %d distinct relations", u.FirstNew(), u.Len()-u.FirstNew(), u.Native, u.Rels())
	c.start = change.New(u, change.Options{
		Exclude: o.Exclude, Remove: o.Remove,
		Reinstall: o.Reinstall, AllowDowngrade: o.AllowDowngrade, IgnoreHold: o.IgnoreHold,
	})
	c.last = nil
}

// Run runs the given passes, or all if none is given, and returns what they
// find in order of pass and package. A pass whose policy is Ignore does not run,
// even if it is given. A package that an earlier run marked is not reported
// again. It is an error if a pass or a policy is unknown, or if
// [Options.Versions] fails.
func (c *Checker) Run(passes ...Pass) ([]Finding, error) {
	for _, pass := range slices.Concat(passes, Passes()) {
		if policy := c.options.Policies.Of(pass); !slices.Contains(Passes(), pass) || policy > Ignore {
			return nil, fmt.Errorf("a Checker cannot run the pass %v under the policy %v", pass, policy)
		}
	}
	if len(passes) == 0 {
		passes = Passes()
	}
	c.last = c.settle(passes)
	for p, root := range c.last.roots {
		c.marks[c.last.u.Package(p)] = c.last.u.Package(root)
	}
	findings := c.last.report()
	c.options.Logger.Debugf("the passes %v have %d findings; %d packages are marked", passes, len(findings), len(c.marks))
	if err := c.last.u.VersionsErr(); err != nil {
		return nil, err
	}
	return findings, nil
}

// Mark leaves a new package out, for a reason of the caller's own. The next
// run marks and reports what needs it.
func (c *Checker) Mark(p *control.Package) {
	c.marks[p], c.last = p, nil
}

// Survivors returns the end state as the last run left it.
func (c *Checker) Survivors() Survivors {
	if c.last == nil {
		c.last = c.settle(nil)
	}
	return Survivors(depgraph.Seal(c.last.graph))
}
