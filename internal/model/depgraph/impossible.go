package depgraph

import (
	"cmp"
	"slices"

	"pkg-order/internal/util/graph"
	"pkg-order/internal/util/prose"
)

// impossibleLoops returns the shortest loop that begins with one of the first few
// of a knot's Pre-Depends; trying all would take quadratic time. From a large knot
// it also returns the separate loops that are cheap to find, so that they can all
// be marked at once.
func (g *Graph) impossibleLoops(starts []Edge, size int) [][]Edge {
	const mostTries = 8
	slices.SortFunc(starts, func(a, b Edge) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.Rel, b.Rel)) })
	taken, visits := make(map[node]bool), 0
	loopFrom := func(start Edge) (loop []Edge) {
		path := graph.ShortestPath(g.nodeOf(start.Rel), node(start.From), func(n node) []node {
			if visits++; g.levels[n] != unknown || taken[n] {
				return nil
			}
			return g.edges.At(n)
		})
		for from, i := start.From, 0; i < len(path); from, i = id(path[i+1]), i+2 {
			loop = append(loop, Edge{From: from, Rel: g.relOf(path[i]), To: id(path[i+1])})
		}
		return loop
	}
	var loops [][]Edge
	take := func(loop []Edge) {
		loops = append(loops, loop)
		for _, edge := range loop {
			taken[node(edge.From)] = true
		}
	}
	take(slices.MinFunc(prose.Map(starts[:min(len(starts), mostTries)], loopFrom), func(a, b []Edge) int { return len(a) - len(b) }))
	for visits = 0; size >= largeKnot && len(starts) > 0 && visits < mostTries*size; starts = starts[1:] {
		if taken[node(starts[0].From)] {
			continue
		}
		if loop := loopFrom(starts[0]); loop != nil {
			take(loop)
		}
	}
	return loops
}
