// Package resolve chooses packages: those that a request needs, those that a
// removal leaves unneeded, and those that can be installed at all.
//
// # The best change
//
// Relations hold at the end, the request is met, and no package goes that is
// Essential, Protected, held or in Options.Keep. Without Options.AllowRemovals,
// only Conflicts plus Replaces lets one go. Among such changes it takes, in
// this order, the one that
//
//  1. upgrades the most of the requested packages that are installed;
//  2. loses the fewest packages that have a future: an upgrade is on offer, and not
//     only from a release that the host is leaving. On a full upgrade, one that gives
//     way to a package which provides and replaces it counts under 3 and 4 instead;
//  3. on an upgrade, keeps back the fewest of those, and adds the most Essential ones;
//  4. loses the fewest others, and of those the fewest that are not automatic;
//  5. renames the fewest, and on an upgrade keeps back the fewest other updates;
//  6. takes the fewest versions from a suite that is named for another package;
//  7. follows the usual preferences: what is installed, an upgrade before a rival, the
//     first alternative, a real package before a provider, the higher Priority;
//  8. has nothing that it can do without.
//
// A package is renamed, and not lost, if a new one replaces it whose own suite no
// longer has the old name. No package comes only to make a loss a rename.
// Recommendations are added last, where they cost none of the above.
//
// The search is complete. Since the problem is NP-complete, it stops improving
// at a fixed effort and says so, or gives up with [ErrTooHard] if it has no
// answer by then.
package resolve

import (
	"pkg-order/internal/model/change"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

const none = universe.None

// These are described in package job.
type (
	Options  = job.Options
	Request  = job.Request
	Implicit = job.Implicit
)

// ErrTooHard says that the search reached its effort limit, so that it is not
// known whether there is a solution.
var ErrTooHard = search.ErrTooHard

// A Failure says why a package cannot be installed. It is a [job.Finding] in short.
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

func failures(findings []job.Finding) (short []Failure) {
	for _, f := range findings {
		short = append(short, Failure{Package: f.Package, Relation: f.Relation, Message: f.Message, Err: f.Err})
	}
	return short
}

// Unneeded returns the implicit packages that only those in options.Remove need,
// by name. As in apt, a package stays if one that remains or comes in depends on
// it, recommends it or suggests it, in any alternative. So do Essential,
// Protected, required, held and kernel packages.
func Unneeded(incoming, installed *control.List, implicit Implicit, options Options) ([]*control.Package, error) {
	options.Autoremove = &implicit
	c := change.New(incoming, installed, options)
	u := c.Universe()
	for p := u.FirstNew(); p < u.Len(); p++ {
		if !c.AskedToGo(u.Predecessor(p)) {
			c.Take(p, change.Because(change.NoReason))
		}
	}
	return u.Packages(c.Unneeded()), u.VersionsErr()
}
