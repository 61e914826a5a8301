package depgraph

import (
	"cmp"
	"slices"

	"pkg-order/internal/util/graph"
	"pkg-order/internal/util/prose"
)

// mostTries bounds the work on one component. To try each of its Pre-Depends would
// take quadratic time.
const mostTries = 8

// impossibleLoops returns the shortest loop that begins with one of the first few
// of a component's Pre-Depends. From a large component it also returns the separate
// loops that are cheap to find, so that they can all be marked at once.
func (g *Graph) impossibleLoops(starts []Edge, size int) [][]Edge {
	slices.SortFunc(starts, func(a, b Edge) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.Rel, b.Rel))
	})
	f := loopFinder{g: g, taken: make(map[node]bool)}
	tried := prose.Map(starts[:min(len(starts), mostTries)], f.loopFrom)
	f.take(slices.MinFunc(tried, func(a, b []Edge) int { return len(a) - len(b) }))
	if size < largeComponent {
		return f.loops
	}
	mostVisits := f.visits + mostTries*size
	for _, start := range starts {
		if f.visits >= mostVisits {
			break
		}
		if f.taken[node(start.From)] {
			continue
		}
		if loop := f.loopFrom(start); loop != nil {
			f.take(loop)
		}
	}
	return f.loops
}

// A loopFinder finds loops that share no package, among the nodes without a level.
type loopFinder struct {
	g      *Graph
	loops  [][]Edge
	taken  map[node]bool // the members of those loops
	visits int
}

// loopFrom returns the shortest loop that begins with a relation, or nil.
func (f *loopFinder) loopFrom(start Edge) (loop []Edge) {
	path := graph.ShortestPath(f.g.nodeOf(start.Rel), node(start.From), f.visit)
	from := start.From
	for pair := range slices.Chunk(path, 2) { // a relation, and its candidate
		to := id(pair[1])
		loop = append(loop, Edge{From: from, Rel: f.g.relOf(pair[0]), To: to})
		from = to
	}
	return loop
}

// visit returns the nodes to which a loop may go on from n.
func (f *loopFinder) visit(n node) []node {
	f.visits++
	if f.g.levels[n] != unknown || f.taken[n] {
		return nil
	}
	return f.g.edges.At(n)
}

func (f *loopFinder) take(loop []Edge) {
	f.loops = append(f.loops, loop)
	for _, edge := range loop {
		f.taken[node(edge.From)] = true
	}
}
