package check

import (
	"iter"
	"maps"
	"slices"

	"pkg-order/internal/depgraph"
	"pkg-order/internal/endstate"
	"pkg-order/pkg/control"
)

// Survivors is the end state after the passes: what is to be installed and
// removed. [Checker.Survivors] makes it, and later runs do not change it.
type Survivors depgraph.Sealed

func (s Survivors) graph() *depgraph.Graph { return depgraph.Open(depgraph.Sealed(s)) }

func (s Survivors) having(fate endstate.Fate) []*control.Package {
	return s.graph().Packages(s.graph().Having(fate))
}

// Arch returns the native architecture.
func (s Survivors) Arch() control.Arch { return s.graph().Native }

// Packages returns the new packages that are to be installed, by name.
func (s Survivors) Packages() []*control.Package { return s.having(endstate.Incoming) }

// Marked returns the new packages that were left out, by name.
func (s Survivors) Marked() []*control.Package { return s.having(endstate.Marked) }

// Removed returns the installed packages that go for good, by name.
func (s Survivors) Removed() []*control.Package { return s.having(endstate.Removed) }

// A Skip is a package that is passed over, though nothing has failed: one that
// does not count as new, or one that dpkg left unfinished and that stays so.
type Skip struct {
	Package *control.Package
	Reason  string
}

// Skipped returns the packages that are passed over, installed ones first.
func (s Survivors) Skipped() []Skip {
	g := s.graph()
	var skips []Skip
	for _, p := range slices.Sorted(maps.Keys(g.Skips)) {
		if fate := g.Fate(p); fate == endstate.Skipped || fate == endstate.Abandoned {
			skips = append(skips, Skip{g.Package(p), g.Skips[p]})
		}
	}
	return skips
}

// Loops returns the sets of packages that depend on each other in a circle.
func (s Survivors) Loops() [][]*control.Package {
	var loops [][]*control.Package
	for _, loop := range s.graph().Loops() {
		loops = append(loops, s.graph().Packages(loop))
	}
	return loops
}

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
	g := s.graph()
	return func(yield func(Link) bool) {
		for p := range g.Len() {
			if !g.Active(p) {
				continue
			}
			for _, r := range g.Needs(p) {
				link := Link{Package: g.Package(p), Kind: g.Kind(r), Relation: g.Text(r)}
				if satisfier := g.Satisfier(r); satisfier != none {
					link.Satisfier = g.Package(satisfier)
				}
				if !yield(link) {
					return
				}
			}
		}
	}
}
