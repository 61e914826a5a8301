package resolve

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
)

// escapeLoops searches again while a solution has a loop that dpkg cannot
// install. Each time it adds a goal for another candidate of one of the loop's
// relations. A loop with no such way out is left for the passes to report.
func (c *chooser) escapeLoops(solution *search, b brief) *search {
	const mostEscapes = 20
	for range mostEscapes {
		added := false
		for _, loop := range c.impossibleLoops(solution) {
			added = c.addEscape(loop, solution) || added
		}
		if !added {
			break
		}
		next, failure := c.search(b)
		if failure != nil {
			break
		}
		solution = next
	}
	return solution
}

func (c *chooser) impossibleLoops(solution *search) [][]depgraph.Edge {
	end := c.c.Clone()
	for old := range c.u.FirstNew() {
		if !solution.has(old) {
			end.Set(old, change.Removed)
		}
	}
	for _, p := range solution.packages {
		if c.u.IsNew(p) {
			end.Set(p, change.Incoming)
		}
	}
	return depgraph.New(end).Impossible
}

// addEscape offers a way out at the first relation of a loop that has one left.
func (c *chooser) addEscape(loop []depgraph.Edge, solution *search) bool {
	for _, edge := range loop {
		others := slices.DeleteFunc(slices.Clone(c.rank(edge.Rel)), solution.has)
		tried := slices.ContainsFunc(c.escapes[edge.From], func(g goal) bool { return slices.Equal(g.candidates, others) })
		if len(others) > 0 && !tried {
			c.escapes[edge.From] = append(c.escapes[edge.From], goal{owner: edge.From, rel: edge.Rel, candidates: others, optional: true, root: &root{}})
			return true
		}
	}
	return false
}
