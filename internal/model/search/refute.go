package search

import (
	"cmp"
	"math"
	"slices"

	"pkg-order/internal/model/universe"
)

// A Refutation is the part of a failed search that is worth telling: the clash
// that lies nearest to what was assumed, and the way there.
type Refutation struct {
	// Clash has None for its Owner if the failure rests on no clash.
	Clash universe.Clash
	// Sides holds how the owner and the target of the clash came to be selected.
	Sides [2]Side
	// Choices reports whether there were other ways, which fail too.
	Choices bool
	// Assumed holds all the assumptions on which it rests.
	Assumed []id
	// Hopeless is a condition that has no candidate at all, or None.
	Hopeless id
}

// A Side is a chain of dependencies, which may be empty, from Start. Condition
// is the one that calls for Start, or None if that is assumed itself.
type Side struct {
	Condition, Start id
	Chain            []universe.Edge
}

// Refute retraces all that a nogood rests on.
func (s *Search) Refute(last *Nogood) Refutation {
	const mostCompared = 1000
	result := Refutation{Clash: universe.Clash{Owner: none}, Assumed: last.Members, Hopeless: none}
	var clashes []universe.Clash
	edges := make(map[id][]universe.Edge)
	seen := map[*Nogood]bool{last: true}
	for work := []*Nogood{last}; len(work) > 0; work = work[1:] {
		g := work[0].goal
		if s.Budget -= 100; len(g.Candidates) == 0 && len(work[0].Members) == 1 {
			result.Hopeless = g.Owner
		}
		result.Choices = result.Choices || slices.ContainsFunc(g.Candidates, func(c id) bool { return !s.sameName(c, g.Candidates[0]) })
		for i, c := range g.Candidates {
			edges[g.Owner] = append(edges[g.Owner], universe.Edge{From: g.Owner, Rel: g.Rel, To: c})
			if b := work[0].blocks[i]; b.nogood == nil {
				clashes = append(clashes, b.clash)
			} else if !seen[b.nogood] {
				seen[b.nogood], work = true, append(work, b.nogood)
			}
		}
	}
	if len(clashes) == 0 {
		return result
	}
	reached := shortestWays(last, edges)
	sides := func(c universe.Clash) [2]Side {
		return [2]Side{s.sideTo(c.Owner, reached), s.sideTo(c.Target, reached)}
	}
	distance := func(c universe.Clash) int {
		both := sides(c)
		links := 2 * (len(both[0].Chain) + len(both[1].Chain))
		switch isOfVersions := c.Rel == noRel && s.u.SameArch(c.Owner, c.Target); {
		case isOfVersions && links == 0:
			return math.MaxInt // that an upgrade ends the old version explains nothing
		case isOfVersions:
			return links + 1 // two versions of one package say less than a Conflicts
		}
		return links
	}
	result.Clash = slices.MinFunc(clashes[:min(len(clashes), mostCompared)], func(a, b universe.Clash) int { return cmp.Compare(distance(a), distance(b)) })
	result.Sides = sides(result.Clash)
	return result
}

func (s *Search) sameName(a, b id) bool {
	return max(a, b) < s.u.Len() && s.u.Package(a).Name == s.u.Package(b).Name
}

// shortestWays returns the edge by which each node is first reached from the members
// of a nogood.
func shortestWays(roots *Nogood, edges map[id][]universe.Edge) map[id]universe.Edge {
	reached := make(map[id]universe.Edge)
	for queue := slices.Clone(roots.Members); len(queue) > 0; queue = queue[1:] {
		for _, edge := range edges[queue[0]] {
			if _, known := reached[edge.To]; !known && !roots.has(edge.To) {
				reached[edge.To], queue = edge, append(queue, edge.To)
			}
		}
	}
	return reached
}

func (s *Search) sideTo(p id, reached map[id]universe.Edge) Side {
	side := Side{Condition: none}
	edge, ok := reached[p]
	for ; ok && edge.Rel != noRel; edge, ok = reached[p] {
		side.Chain, p = append(side.Chain, edge), edge.From
	}
	if side.Start = p; ok && edge.From >= s.u.Len() {
		side.Condition = edge.From
	}
	slices.Reverse(side.Chain)
	return side
}
