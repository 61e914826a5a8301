// Package depgraph works out what the dependencies of an end state imply: the
// earliest installment of each package, which package meets each relation, and
// the loops.
//
// The graph has two kinds of node. A package needs all of its relations, and a
// relation needs any one of its candidates. Only what the plan has to
// configure is in it.
package depgraph

import (
	"slices"
	"sync"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/graph"
)

type (
	id  = universe.ID
	rel = universe.Rel
	// An Edge is a dependency, with the package that meets it.
	Edge = universe.Edge
)

// A node is a package's ID, or the number of packages plus a relation's number.
type node int32

// Graph is the dependency graph of an end state, which must not change while
// the graph is in use.
type Graph struct {
	u *universe.Universe
	c *change.Change
	// Impossible holds a shortest loop from each knot of packages that no dpkg
	// sequence can install. Everything else treats the Pre-Depends inside such
	// a knot as Depends.
	Impossible [][]Edge

	nodes    []node
	edges    graph.Lists[node, node]
	splitter *graph.Splitter[node]
	levels   []int32
	relaxed  []bool // by relation: a Pre-Depends that needs no break
	waived   []bool // by relation: a Pre-Depends inside an impossible knot
	chosen   []node // by relation: the satisfier
	groups   graph.Lists[int32, id]

	choosing, grouping sync.Once // chosen and groups are filled on first use
}

// New builds the graph and finds the levels.
func New(state *change.Change) *Graph {
	size := node(state.Universe().Len()) + node(state.Universe().Rels())
	g := &Graph{
		u:        state.Universe(),
		c:        state,
		nodes:    make([]node, 0, size),
		splitter: graph.NewSplitter(size),
		levels:   make([]int32, size),
		relaxed:  make([]bool, state.Universe().Rels()),
		waived:   make([]bool, state.Universe().Rels()),
	}
	g.edges = graph.Group(size, g.eachEdge)
	for n := range size {
		if len(g.edges.At(n)) > 0 || g.isPackage(n) && g.c.Active(id(n)) {
			g.nodes = append(g.nodes, n)
		}
	}
	g.findLevels()
	return g
}

func (g *Graph) eachEdge(add func(from, to node)) {
	for p := range g.u.Len() {
		if g.c.Active(p) {
			for _, r := range g.u.Needs(p) {
				add(node(p), g.nodeOf(r))
			}
		}
	}
	for r := range g.u.Rels() {
		if !g.u.IsNeed(r) || g.c.End().Holders(r) == 0 || slices.ContainsFunc(g.u.Candidates(r), g.stays) {
			continue
		}
		for _, c := range g.u.Candidates(r) {
			if g.c.Active(c) {
				add(g.nodeOf(r), node(c))
			}
		}
	}
}

// stays reports whether a package is configured from first to last.
func (g *Graph) stays(p id) bool { return g.c.In(p) && !g.c.Active(p) }

func (g *Graph) nodeOf(r rel) node     { return node(g.u.Len()) + node(r) }
func (g *Graph) relOf(n node) rel      { return rel(n - node(g.u.Len())) }
func (g *Graph) isPackage(n node) bool { return n < node(g.u.Len()) }

// Change returns the change whose dependencies these are.
func (g *Graph) Change() *change.Change { return g.c }

// Universe returns the packages that the change is about.
func (g *Graph) Universe() *universe.Universe { return g.u }

// Level returns the first installment, from 1, in which the dependencies let an
// active package be configured.
func (g *Graph) Level(p id) int32 { return g.levels[p] }

// Waived reports whether a plan must act as if a dependency were met, because
// nothing can meet it.
func (g *Graph) Waived(r rel) bool { return g.waived[r] || !g.c.Matched(r) }

// each calls visit on the components of nodes, dependencies first.
func (g *Graph) each(nodes []node, successors func(node) []node, visit func(component []node)) {
	components := g.splitter.Split(nodes, successors)
	for i := range components.Len() {
		visit(components.At(i))
	}
}

// A Sealed graph can pass through a public API without showing its methods.
type Sealed struct{ graph *Graph }

// Seal hides a graph.
func Seal(g *Graph) Sealed { return Sealed{g} }

// Open undoes Seal. The zero value holds the graph of no packages.
func Open(s Sealed) *Graph {
	if s.graph == nil {
		return New(change.Open(change.Sealed{}))
	}
	return s.graph
}
