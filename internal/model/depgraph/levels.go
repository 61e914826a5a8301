package depgraph

import (
	"cmp"
	"math"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/graph"
	"pkg-order/pkg/control"
)

// unknown is the level of a node that has none yet. There is room to add to it.
const unknown = math.MaxInt32 / 2

// findLevels gives each node its level. That of a relation is the lowest among
// its candidates, and 0 if an installed package meets it today. That of a
// package is the highest among its relations, a Pre-Depends counting one more.
func (g *Graph) findLevels() {
	open := make([]node, 0, len(g.nodes))
	for _, n := range g.nodes {
		if g.isPackage(n) || !g.metAtStart(g.relOf(n)) {
			g.levels[n] = unknown
			open = append(open, n)
		}
	}
	g.level(open)
}

// metAtStart reports whether a configured package matches a relation. It also
// notes whether an unfinished one is enough for unpacking.
func (g *Graph) metAtStart(r rel) bool {
	for _, c := range g.u.Candidates(r) {
		switch p := g.u.Package(c); {
		case g.u.IsNew(c):
			// A half-installed package is as good as unpacked once it is unpacked again.
			if old := g.c.Partner(c); old != universe.None && g.c.Active(c) && g.u.ByRealName(c, r, g.u.Package(old).ConfigVersion()) {
				g.relaxed[r] = true
			}
		case p.Status.State.Configured():
			return true
		case p.Status.State != control.HalfInstalled && g.u.ByRealName(c, r, p.ConfigVersion()):
			g.relaxed[r] = true
		}
	}
	return false
}

// needsBreak reports whether what meets a relation of p must be configured
// before p is unpacked.
func (g *Graph) needsBreak(p id, r rel) bool {
	return g.u.Kind(r) == control.PreDepends && g.u.IsNew(p) && !g.relaxed[r] && !g.waived[r] && !g.u.Matches(p, r)
}

func (g *Graph) level(nodes []node) {
	work := [][]node{} // a stack of components: knots come apart into smaller ones
	push := func(nodes []node) {
		start := len(work)
		g.each(nodes, g.edges.At, func(component []node) { work = append(work, component) })
		slices.Reverse(work[start:])
	}
	g.each(nodes, g.edges.At, func(component []node) {
		for work = append(work, component); len(work) > 0; {
			component, work = work[len(work)-1], work[:len(work)-1]
			if len(component) == 1 {
				g.levels[component[0]] = g.bound(component[0])
			} else {
				push(g.levelKnot(component))
			}
		}
	})
}

// bound returns what the nodes that already have a level say about this one.
// For a package, a Pre-Depends inside its knot must be met from outside.
func (g *Graph) bound(n node) int32 {
	if !g.isPackage(n) {
		level := int32(unknown)
		for _, c := range g.edges.At(n) {
			level = min(level, g.levels[c])
		}
		return level
	}
	level := int32(1)
	for _, next := range g.edges.At(n) {
		known := g.levels[next] != unknown
		switch breaks := g.needsBreak(id(n), g.relOf(next)); {
		case breaks && known:
			level = max(level, g.levels[next]+1)
		case breaks:
			level = max(level, min(g.bound(next)+1, unknown))
		case known:
			level = max(level, g.levels[next])
		}
	}
	return level
}

// levelKnot gives a level to some of a strongly connected component, and
// returns the rest.
func (g *Graph) levelKnot(knot []node) (rest []node) {
	levels := g.levelsFromOutside(knot)
	lowest := slices.Min(levels)
	inner := g.innerPreDepends(knot)
	if lowest == unknown {
		g.Impossible = append(g.Impossible, g.impossibleLoops(inner, len(knot))...)
		for _, edge := range inner {
			g.waived[edge.Rel] = true
		}
		return knot
	}
	if len(inner) > 0 && len(knot) >= largeKnot && !g.hasDependsLoop(knot) {
		return g.levelOutwards(knot)
	}
	// With a Pre-Depends inside, the first members may offer the others a
	// faster way. Without one, every level is final.
	for i, n := range knot {
		if len(inner) > 0 && levels[i] > lowest {
			rest = append(rest, n)
		} else {
			g.levels[n] = levels[i]
		}
	}
	return rest
}

// hasDependsLoop reports whether some members of a knot could hold each other up
// in one installment.
func (g *Graph) hasDependsLoop(knot []node) bool {
	edges := make(map[node][]node, len(knot))
	for _, n := range knot {
		edges[n] = slices.DeleteFunc(slices.Clone(g.edges.At(n)), func(next node) bool { return g.isPackage(n) && g.needsBreak(id(n), g.relOf(next)) })
	}
	components := g.splitter.Split(knot, func(n node) []node { return edges[n] })
	return int(components.Len()) < len(knot)
}

// levelOutwards gives a level to each member whose relations have one, and so on,
// and returns the rest. That is exact only if no loop can hold itself up.
func (g *Graph) levelOutwards(knot []node) (rest []node) {
	users, isUnknown := g.usersWithin(knot), func(n node) bool { return g.levels[n] == unknown }
	for work := slices.Clone(knot); len(work) > 0; work = work[1:] {
		if n := work[0]; !(g.isPackage(n) && slices.ContainsFunc(g.edges.At(n), isUnknown)) && g.bound(n) < g.levels[n] {
			g.levels[n], work = g.bound(n), append(work, users[n]...)
		}
	}
	return slices.DeleteFunc(slices.Clone(knot), func(n node) bool { return !isUnknown(n) })
}

// levelsFromOutside returns the level of each member of a knot, if no member
// could meet another's Pre-Depends. It lowers a ceiling step by step, and notes
// when each member can no longer stand below it.
func (g *Graph) levelsFromOutside(knot []node) []int32 {
	place := make(map[node]int32, len(knot))
	bounds, order := make([]int32, len(knot)), make([]int32, len(knot))
	for i, n := range knot {
		place[n], bounds[i], order[i] = int32(i), g.bound(n), int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(bounds[b], bounds[a]) })
	users := graph.Group(int32(len(knot)), func(add func(used, user int32)) {
		for i, n := range knot {
			for _, next := range g.edges.At(n) {
				if at, inside := place[next]; inside {
					add(at, int32(i))
				}
			}
		}
	})
	// A package has no level once one of its relations has none, and a relation once its
	// last candidate has none. supports counts how many more losses each node can take.
	supports := make([]int32, len(knot))
	for i := range users.Len() {
		supports[i]++
		for _, user := range users.At(i) {
			if !g.isPackage(knot[user]) {
				supports[user]++
			}
		}
	}
	levels := make([]int32, len(knot))
	for _, first := range order {
		for work := []int32{first}; len(work) > 0; work = work[1:] {
			if supports[work[0]]--; supports[work[0]] == 0 {
				levels[work[0]] = bounds[first]
				work = append(work, users.At(work[0])...)
			}
		}
	}
	return levels
}

// innerPreDepends returns the Pre-Depends that lead from a knot into itself.
func (g *Graph) innerPreDepends(knot []node) (edges []Edge) {
	for _, n := range knot {
		for _, next := range g.edges.At(n) {
			if g.isPackage(n) && g.levels[next] == unknown && g.needsBreak(id(n), g.relOf(next)) {
				edges = append(edges, Edge{From: id(n), Rel: g.relOf(next)})
			}
		}
	}
	return edges
}
