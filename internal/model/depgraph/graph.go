// Package depgraph works out what the dependencies of an end state imply: the
// earliest installment of each package, which package meets each relation, and
// the loops.
//
// The graph has two kinds of node. A package needs all of its relations, and a
// relation needs any one of its candidates. Only what the plan has to
// configure is in it. A component is a largest set of nodes that all reach each
// other, as the members of a loop do.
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
	// Impossible holds a shortest loop from each component that no sequence of dpkg
	// calls can install, and more from a large one. Everything else treats the
	// Pre-Depends inside such a component as Depends.
	Impossible [][]Edge

	nodes    []node
	edges    graph.Lists[node, node]
	splitter *graph.Splitter[node]
	levels   []int32
	relaxed  []bool // by relation: a Pre-Depends that needs no break
	waived   []bool // by relation: a Pre-Depends inside an impossible component
	chosen   []node // by relation: the satisfier
	groups   graph.Lists[int32, id]
	vital    []bool

	choosing, grouping, findingVital sync.Once // each on first use
}

// New builds the graph and finds the levels.
func New(c *change.Change) *Graph {
	u := c.Universe()
	size := node(u.Len()) + node(u.Rels())
	g := &Graph{
		u:        u,
		c:        c,
		chosen:   slices.Repeat([]node{undecided}, int(u.Rels())),
		splitter: graph.NewSplitter(size),
		levels:   make([]int32, size),
		relaxed:  make([]bool, u.Rels()),
		waived:   make([]bool, u.Rels()),
	}
	g.link(size)
	g.findLevels()
	return g
}

// link finds the nodes and edges. A relation that a package meets from first to
// last has its satisfier, and needs no node.
func (g *Graph) link(size node) {
	g.reserve(size)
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
		if g.c.End().Holders(r) > 0 && g.u.IsNeed(r) {
			g.linkRelation(r)
		}
		g.edges.Close()
	}
}

// reserve makes room for the nodes and edges. About every other need is a relation
// that no package before it has.
func (g *Graph) reserve(size node) {
	var packages, needs int
	for p := range g.u.Len() {
		if g.c.Active(p) {
			packages++
			needs += len(g.u.Needs(p))
		}
	}
	relations := needs / 2
	g.nodes = make([]node, 0, packages+relations)
	g.edges = graph.NewLists[node, node](int(size), needs+relations)
}

func (g *Graph) linkRelation(r rel) {
	if p := g.stayingCandidate(r); p != universe.None {
		g.chosen[r] = node(p)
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

// usersWithin returns, for each member of a component, those that have an edge to it.
func (g *Graph) usersWithin(component []node) map[node][]node {
	users := make(map[node][]node, len(component))
	for _, n := range component {
		users[n] = nil
	}
	for _, n := range component {
		for _, next := range g.edges.At(n) {
			if known, inside := users[next]; inside {
				users[next] = append(known, n)
			}
		}
	}
	return users
}

// largeComponent is the number of nodes from which it takes too long to split a
// component again after each small step.
const largeComponent = 128

// stayingCandidate returns a package that meets a relation from first to last, or None.
func (g *Graph) stayingCandidate(r rel) id {
	for _, p := range g.u.Candidates(r) {
		if g.c.In(p) && !g.c.Active(p) {
			return p
		}
	}
	return universe.None
}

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
