package check

import (
	"slices"

	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/util/prose"
)

// markLoops builds the graph, and reports whether it led to marks.
func (r *run) markLoops() bool {
	r.c.Handovers = r.files.Handovers(r.c)
	r.graph = depgraph.New(r.c)
	before := r.marks
	r.markImpossibleLoops()
	if r.marks == before && r.policies[Loops] == Mark {
		r.markHarmlessLoops()
	}
	r.followMarks()
	return r.marks > before
}

func (r *run) markImpossibleLoops() {
	// The roots are found first, so that no loop is put down to the marks for another.
	roots := prose.Map(r.graph.Impossible, r.rootOfLoop)
	for i, loop := range r.graph.Impossible {
		if roots[i] == none && r.policies[PreDepends] != Ignore {
			r.obstacles = append(r.obstacles, obstacle.OfLoop(r.c, loop))
		}
		if !r.callsForMark(PreDepends, roots[i]) {
			continue
		}
		f := r.say().ImpossibleLoop(loop)
		for _, edge := range loop {
			f.Relation = r.u.Text(edge.Rel)
			r.mark(edge.From, PreDepends, f, roots[i])
		}
	}
}

func (r *run) markHarmlessLoops() {
	for _, loop := range r.graph.Loops() {
		f := r.say().Loop(loop)
		for _, p := range loop {
			r.mark(p, Loops, f, none)
		}
	}
}

// rootOfLoop returns the mark that took away a way out of a loop, or none.
func (r *run) rootOfLoop(loop []depgraph.Edge) id {
	for _, edge := range loop {
		if root := r.rootOfAny(r.u.Candidates(edge.Rel)...); root != none {
			return root
		}
	}
	return none
}

func (r *run) reportLoops() {
	reported := make(map[id]bool)
	if r.reports(PreDepends) {
		for _, loop := range r.graph.Impossible {
			reported[loop[0].From] = true
			r.note(PreDepends, r.say().ImpossibleLoop(loop))
		}
	}
	if !r.reports(Loops) {
		return
	}
	for _, loop := range r.graph.Loops() {
		if !slices.ContainsFunc(loop, func(p id) bool { return reported[p] }) {
			r.note(Loops, r.say().Loop(loop))
		}
	}
}
