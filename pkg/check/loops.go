package check

import (
	"slices"

	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/obstacle"
)

// markLoops builds the graph, and reports whether it led to marks.
func (r *run) markLoops() bool {
	r.c.Handovers = r.files.Handovers(r.c)
	r.graph = depgraph.New(r.c)
	before, roots := r.marks, make([]id, len(r.graph.Impossible))
	for i, loop := range r.graph.Impossible {
		if roots[i] = r.rootOfLoop(loop); roots[i] == none && r.policies[PreDepends] != Ignore {
			r.obstacles = append(r.obstacles, obstacle.OfLoop(r.c, loop))
		}
	}
	for i, loop := range r.graph.Impossible {
		if roots[i] == none && r.policies[PreDepends] != Mark {
			continue
		}
		f := r.say().ImpossibleLoop(loop)
		for _, edge := range loop {
			f.Relation = r.u.Text(edge.Rel)
			r.mark(edge.From, PreDepends, f, roots[i])
		}
	}
	if r.marks == before && r.policies[Loops] == Mark {
		for _, loop := range r.graph.Loops() {
			f := r.say().Loop(loop)
			for _, p := range loop {
				r.mark(p, Loops, f, none)
			}
		}
	}
	r.followMarks()
	return r.marks > before
}

// rootOfLoop returns the mark that took away a way out of a loop, or none.
func (r *run) rootOfLoop(loop []depgraph.Edge) id {
	for _, edge := range loop {
		if root := r.inquire(edge.Rel).root; root != none {
			return root
		}
	}
	return none
}

func (r *run) reportLoops() {
	impossible := make(map[id]bool)
	if r.reports(PreDepends) {
		for _, loop := range r.graph.Impossible {
			impossible[loop[0].From] = true
			r.note(PreDepends, r.say().ImpossibleLoop(loop))
		}
	}
	if r.reports(Loops) {
		for _, loop := range r.graph.Loops() {
			if !slices.ContainsFunc(loop, func(p id) bool { return impossible[p] }) {
				r.note(Loops, r.say().Loop(loop))
			}
		}
	}
}
