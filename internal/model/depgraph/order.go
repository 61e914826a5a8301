package depgraph

import (
	"iter"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/graph"
	"pkg-order/pkg/control"
)

// Arrows returns, for each active package, the active packages that meet its
// relations of the given kinds. One that comes in a later installment is left
// out: until then, an installed package does its job.
func (g *Graph) Arrows(kinds ...control.Kind) graph.Lists[id, id] {
	arrows := graph.NewLists[id, id](int(g.u.Len()), g.edges.Size())
	point := func(from, to id) {
		if to != universe.None && g.c.Active(to) && g.levels[to] <= g.levels[from] {
			arrows.Add(to)
		}
	}
	for p := range g.u.Len() {
		for _, kind := range kinds {
			switch {
			case !g.c.Active(p):
			case kind <= control.Depends:
				for _, r := range g.u.Relations(p, kind) {
					point(p, g.Satisfier(r))
				}
			default:
				for text := range g.u.Package(p).Relations(kind) {
					point(p, g.firstIn(g.u.Lookup(p, kind, text)))
				}
			}
		}
		arrows.Close()
	}
	return arrows
}

func (g *Graph) firstIn(packages iter.Seq[id]) id {
	for p := range packages {
		if g.c.In(p) {
			return p
		}
	}
	return universe.None
}

// Roots returns the active packages in the order in which they are wanted when
// nothing else decides: Essential ones, then upgrades, then by name.
func (g *Graph) Roots() []id {
	var essential, upgrades []id
	others := make([]id, 0, g.c.Count(change.Incoming))
	for p := range g.u.Len() {
		switch {
		case !g.c.Active(p):
		case g.u.Package(p).Essential:
			essential = append(essential, p)
		case !g.u.IsNew(p) || g.c.Partner(p) != universe.None:
			upgrades = append(upgrades, p)
		default:
			others = append(others, p)
		}
	}
	return slices.Concat(essential, upgrades, others)
}

// Groups returns the active packages, dependencies first. A group is one
// package, or the members of one loop.
func (g *Graph) Groups() graph.Lists[int32, id] {
	g.grouping.Do(func() {
		arrows := g.Arrows(control.PreDepends, control.Depends)
		g.groups = graph.NewSplitter(g.u.Len()).Split(g.Roots(), arrows.At)
	})
	return g.groups
}

// Loops returns the sets of packages that depend on each other in a circle,
// each in order of name.
func (g *Graph) Loops() [][]id {
	var loops [][]id
	byName := func(p, q id) int { return control.Compare(g.u.Package(p), g.u.Package(q)) }
	groups := g.Groups()
	for i := range groups.Len() {
		if group := groups.At(i); len(group) > 1 {
			loops = append(loops, slices.SortedFunc(slices.Values(group), byName))
		}
	}
	slices.SortFunc(loops, func(a, b []id) int { return byName(a[0], b[0]) })
	return loops
}
