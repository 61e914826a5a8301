package check

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
)

// mostInLoop is how many members of a loop a message names.
const mostInLoop = 20

// markLoops builds the graph, and reports whether it led to marks.
func (r *run) markLoops() bool {
	r.graph = depgraph.New(r.c)
	var marks []entry
	for _, loop := range r.graph.Impossible {
		root := r.rootOfLoop(loop)
		if root == none && r.policies[PreDepends] != Mark {
			continue
		}
		message := r.describeImpossible(loop)
		for _, edge := range loop {
			marks = append(marks, entry{pass: PreDepends, subject: edge.From, rel: edge.Rel, root: root, message: message})
		}
	}
	if len(marks) == 0 && r.policies[Loops] == Mark {
		for _, loop := range r.graph.Loops() {
			message := r.describeLoop(loop)
			for _, p := range loop {
				marks = append(marks, entry{pass: Loops, subject: p, rel: universe.NoRel, root: none, message: message})
			}
		}
	}
	for _, e := range marks {
		r.mark(e)
	}
	r.followMarks()
	return len(marks) > 0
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
			r.note(PreDepends, loop[0].From, loop[0].Rel, r.describeImpossible(loop))
		}
	}
	if r.reports(Loops) {
		for _, loop := range r.graph.Loops() {
			if !slices.ContainsFunc(loop, func(p id) bool { return impossible[p] }) {
				r.note(Loops, loop[0], universe.NoRel, r.describeLoop(loop))
			}
		}
	}
}

func (r *run) describeLoop(loop []id) string {
	return prose.Join(prose.Map(loop, r.u.Name), mostInLoop) + " depend on each other in a circle"
}

func (r *run) describeImpossible(loop []depgraph.Edge) string {
	edges := prose.Map(loop[:min(len(loop), mostInLoop)], func(edge depgraph.Edge) string {
		if r.u.ByRealName(edge.To, edge.Rel, r.u.Package(edge.To).Version) {
			return r.u.Phrase(edge.Rel) + r.chosenAmong(edge)
		}
		return fmt.Sprintf("%s, provided by %s", r.u.Phrase(edge.Rel), r.u.Name(edge.To))
	})
	if len(loop) > mostInLoop {
		edges = append(edges, fmt.Sprintf("leads back to %s over %d more", r.u.Name(loop[0].From), len(loop)-mostInLoop))
	}
	return fmt.Sprintf("no sequence of dpkg calls can install this loop: %s %s; offer another package that meets one of these relations",
		r.u.Name(loop[0].From), strings.Join(edges, ", which "))
}

// chosenAmong names the package that an edge leads to, if its relation has
// several alternatives.
func (r *run) chosenAmong(edge depgraph.Edge) string {
	if strings.Contains(string(r.u.Text(edge.Rel)), "|") {
		return ", here " + r.u.Name(edge.To)
	}
	return ""
}
