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
	// sequence can install, and more from a large one. Everything else treats the
	// Pre-Depends inside such a knot as Depends.
	Impossible [][]Edge

	nodes    []node
	edges    graph.Lists[node, node]
	splitter *graph.Splitter[node]
	levels   []int32
	relaxed  []bool // by relation: a Pre-Depends that needs no break
	waived   []bool // by relation: a Pre-Depends inside an impossible knot
	chosen   []node // by relation: the satisfier
	groups   graph.Lists[int32, id]
	vital    []bool

	choosing, grouping, findingVital sync.Once // each on first use
}

// New builds the graph and finds the levels.
func New(state *change.Change) *Graph {
	size := node(state.Universe().Len()) + node(state.Universe().Rels())
	g := &Graph{
		u:        state.Universe(),
		c:        state,
		chosen:   slices.Repeat([]node{undecided}, int(state.Universe().Rels())),
		splitter: graph.NewSplitter(size),
		levels:   make([]int32, size),
		relaxed:  make([]bool, state.Universe().Rels()),
		waived:   make([]bool, state.Universe().Rels()),
	}
	g.link(size)
	g.findLevels()
	return g
}

// link finds the nodes and edges. A relation that a package meets from first to
// last has its satisfier, and needs no node.
func (g *Graph) link(size node) {
	needs, active, end := 0, 0, g.c.End()
	for p := range g.u.Len() {
		if g.c.Active(p) {
			needs, active = needs+len(g.u.Needs(p)), active+1
		}
	}
	g.edges, g.nodes = graph.NewLists[node, node](int(size), needs*3/2), make([]node, 0, active+needs/2)
	for p := range g.u.Len() {
		if g.c.Active(p) {
			g.nodes = append(g.nodes, node(p))
			for _, r := range g.u.Needs(p) {
				g.edges.Add(g.nodeOf(r))
			}
		}
		g.edges.Close()
	}
	for r := range g.u.Rels() {
		if end.Holders(r) > 0 && g.u.IsNeed(r) {
			g.linkRelation(r)
		}
		g.edges.Close()
	}
}

func (g *Graph) linkRelation(r rel) {
	if at := slices.IndexFunc(g.u.Candidates(r), g.stays); at >= 0 {
		g.chosen[r] = node(g.u.Candidates(r)[at])
		return
	}
	before := g.edges.Size()
	for _, c := range g.u.Candidates(r) {
		if g.c.Active(c) {
			g.edges.Add(node(c))
		}
	}
	if g.edges.Size() > before {
		g.nodes = append(g.nodes, g.nodeOf(r))
	}
}

// usersWithin returns, for each member of a knot, those that have an edge to it.
func (g *Graph) usersWithin(knot []node) map[node][]node {
	users := make(map[node][]node, len(knot))
	for _, n := range knot {
		users[n] = nil
	}
	for _, n := range knot {
		for _, next := range g.edges.At(n) {
			if known, inside := users[next]; inside {
				users[next] = append(known, n)
			}
		}
	}
	return users
}

// largeKnot is the number of nodes from which it takes too long to split a knot
// again after each small step.
const largeKnot = 128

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
