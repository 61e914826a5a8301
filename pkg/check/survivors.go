package check

import (
	"iter"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/say"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Survivors is the end state after the passes: what is to be installed and
// removed. [Checker.Survivors] makes it, and later runs do not change it. The
// zero value has no packages.
type Survivors depgraph.Sealed

func (s Survivors) graph() *depgraph.Graph { return depgraph.Open(depgraph.Sealed(s)) }

func (s Survivors) having(fate change.Fate) []*control.Package {
	return s.graph().Universe().Packages(s.graph().Change().Having(fate))
}

// Arch returns the native architecture.
func (s Survivors) Arch() control.Arch { return s.graph().Universe().Native }

// Packages returns the new packages that are to be installed, by name.
func (s Survivors) Packages() []*control.Package { return s.having(change.Incoming) }

// Marked returns the new packages that were left out, by name.
func (s Survivors) Marked() []*control.Package { return s.having(change.Marked) }

// Removed returns the installed packages that go for good, by name.
func (s Survivors) Removed() []*control.Package { return s.having(change.Removed) }

// Removals returns the same packages as Removed, each with its kind and cause.
func (s Survivors) Removals() []job.Removal { return say.About(s.graph().Change()).Removals() }

// Skipped returns the packages that are passed over, installed ones first.
func (s Survivors) Skipped() (skips []Skip) { return say.About(s.graph().Change()).Skips() }

// Loops returns the sets of packages that depend on each other in a circle.
func (s Survivors) Loops() [][]*control.Package { return s.graph().LoopsOfPackages() }

// A Link is a dependency, with the package that meets it.
type Link struct {
	Package   *control.Package
	Kind      control.Kind
	Relation  control.Relation
	Satisfier *control.Package // nil if nothing meets it
}

// Links yields the Pre-Depends and Depends of every package that the plan has
// to configure. Among several satisfiers, the one named is installed already,
// or else costs no break point and makes no loop.
func (s Survivors) Links() iter.Seq[Link] {
	return func(yield func(Link) bool) {
		for link := range s.graph().Links {
			if !yield(Link(link)) {
				return
			}
		}
	}
}
