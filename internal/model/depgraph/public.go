package depgraph

import (
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// This file tells of a graph in packages rather than numbers, for those who use the library.

// A Link is a dependency, with the package that meets it.
type Link struct {
	Package   *control.Package
	Kind      control.Kind
	Relation  control.Relation
	Satisfier *control.Package // nil if nothing meets it
}

// Links yields the Pre-Depends and Depends of every package that the plan has to configure.
func (g *Graph) Links(yield func(Link) bool) {
	for p := range g.u.Len() {
		if !g.c.Active(p) {
			continue
		}
		for _, r := range g.u.Needs(p) {
			link := Link{Package: g.u.Package(p), Kind: g.u.Kind(r), Relation: g.u.Text(r)}
			if satisfier := g.Satisfier(r); satisfier != universe.None {
				link.Satisfier = g.u.Package(satisfier)
			}
			if !yield(link) {
				return
			}
		}
	}
}

// LoopsOfPackages returns the sets of packages that depend on each other in a circle.
func (g *Graph) LoopsOfPackages() (loops [][]*control.Package) {
	for _, loop := range g.Loops() {
		loops = append(loops, g.u.Packages(loop))
	}
	return loops
}
