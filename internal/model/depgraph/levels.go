package depgraph

import (
	"cmp"
	"math"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/graph"
	"pkg-order/internal/util/prose"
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
			old := g.c.Partner(c)
			if old != universe.None && g.c.Active(c) && g.u.ByRealName(c, r, g.u.Package(old).ConfigVersion()) {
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

// level gives nodes their levels, dependencies first. What is left of a component
// once some of its members have a level comes apart into smaller ones.
func (g *Graph) level(nodes []node) {
	var stack [][]node
	push := func(nodes []node) {
		start := len(stack)
		g.each(nodes, g.edges.At, func(component []node) { stack = append(stack, component) })
		slices.Reverse(stack[start:])
	}
	g.each(nodes, g.edges.At, func(whole []node) {
		stack = append(stack, whole)
		for len(stack) > 0 {
			component := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if len(component) == 1 {
				g.levels[component[0]] = g.bound(component[0])
			} else {
				push(g.levelComponent(component))
			}
		}
	})
}

// bound returns what the nodes that already have a level say about this one.
// For a package, a Pre-Depends inside its component must be met from outside.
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

// levelComponent gives a level to some members of a component, and returns the rest.
func (g *Graph) levelComponent(component []node) (rest []node) {
	levels := g.levelsFromOutside(component)
	lowest := slices.Min(levels)
	inner := g.innerPreDepends(component)
	if lowest == unknown {
		g.Impossible = append(g.Impossible, g.impossibleLoops(inner, len(component))...)
		for _, edge := range inner {
			g.waived[edge.Rel] = true
		}
		return component
	}
	if len(inner) > 0 && len(component) >= largeComponent && !g.hasDependsLoop(component) {
		return g.levelOutwards(component)
	}
	// With a Pre-Depends inside, the first members may offer the others a
	// faster way. Without one, every level is final.
	for i, n := range component {
		if len(inner) > 0 && levels[i] > lowest {
			rest = append(rest, n)
		} else {
			g.levels[n] = levels[i]
		}
	}
	return rest
}

// hasDependsLoop reports whether some members of a component could hold each other up
// in one installment.
func (g *Graph) hasDependsLoop(component []node) bool {
	edges := make(map[node][]node, len(component))
	for _, n := range component {
		for _, next := range g.edges.At(n) {
			if !g.isPackage(n) || !g.needsBreak(id(n), g.relOf(next)) {
				edges[n] = append(edges[n], next)
			}
		}
	}
	parts := g.splitter.Split(component, func(n node) []node { return edges[n] })
	return int(parts.Len()) < len(component)
}

// levelOutwards gives a level to each member whose relations have one, and so on,
// and returns the rest. That is exact only if no loop can hold itself up.
func (g *Graph) levelOutwards(component []node) (rest []node) {
	users := g.usersWithin(component)
	isUnknown := func(n node) bool { return g.levels[n] == unknown }
	for work := slices.Clone(component); len(work) > 0; work = work[1:] {
		n := work[0]
		if g.isPackage(n) && slices.ContainsFunc(g.edges.At(n), isUnknown) {
			continue
		}
		if level := g.bound(n); level < g.levels[n] {
			g.levels[n] = level
			work = append(work, users[n]...)
		}
	}
	return slices.DeleteFunc(slices.Clone(component), func(n node) bool { return !isUnknown(n) })
}

// levelsFromOutside returns the level of each member of a component, if no member
// could meet another's Pre-Depends.
//
// It takes the members away one by one, the one with the highest bound first. A
// package falls with any one of its relations, and a relation with its last
// candidate. The level of a member is the bound of the one that made it fall.
func (g *Graph) levelsFromOutside(component []node) []int32 {
	bounds := prose.Map(component, g.bound)
	highestFirst := make([]place, len(component))
	for i := range highestFirst {
		highestFirst[i] = place(i)
	}
	slices.SortFunc(highestFirst, func(a, b place) int { return cmp.Compare(bounds[b], bounds[a]) })

	users := g.usersByPlace(component)
	// Each member stands on its own bound, and a relation also on each candidate.
	supports := slices.Repeat([]int32{1}, len(component))
	for used := range users.Len() {
		for _, user := range users.At(used) {
			if !g.isPackage(component[user]) {
				supports[user]++
			}
		}
	}

	levels := make([]int32, len(component))
	for _, first := range highestFirst {
		for work := []place{first}; len(work) > 0; work = work[1:] {
			member := work[0]
			supports[member]--
			if supports[member] == 0 {
				levels[member] = bounds[first]
				work = append(work, users.At(member)...)
			}
		}
	}
	return levels
}

// A place is the index of a node in its component.
type place int32

// usersByPlace is usersWithin, with places instead of nodes.
func (g *Graph) usersByPlace(component []node) graph.Lists[place, place] {
	places := make(map[node]place, len(component))
	for i, n := range component {
		places[n] = place(i)
	}
	return graph.Group(place(len(component)), func(add func(used, user place)) {
		for i, n := range component {
			for _, next := range g.edges.At(n) {
				if used, inside := places[next]; inside {
					add(used, place(i))
				}
			}
		}
	})
}

// innerPreDepends returns the Pre-Depends that lead from a component into itself.
func (g *Graph) innerPreDepends(component []node) (edges []Edge) {
	for _, n := range component {
		for _, next := range g.edges.At(n) {
			if g.isPackage(n) && g.levels[next] == unknown && g.needsBreak(id(n), g.relOf(next)) {
				edges = append(edges, Edge{From: id(n), Rel: g.relOf(next)})
			}
		}
	}
	return edges
}
