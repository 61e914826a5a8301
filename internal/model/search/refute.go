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
	const costOfRetracing = 100
	result := Refutation{Clash: universe.Clash{Owner: none}, Assumed: last.Members, Hopeless: none}
	var clashes []universe.Clash
	edges := make(map[id][]universe.Edge)
	seen := map[*Nogood]bool{last: true}
	for work := []*Nogood{last}; len(work) > 0; work = work[1:] {
		s.Budget -= costOfRetracing
		n := work[0]
		g := n.goal
		if len(g.Candidates) == 0 && len(n.Members) == 1 {
			result.Hopeless = g.Owner
		}
		for i, c := range g.Candidates {
			result.Choices = result.Choices || !s.sameName(c, g.Candidates[0])
			edges[g.Owner] = append(edges[g.Owner], universe.Edge{From: g.Owner, Rel: g.Rel, To: c})
			switch b := n.blocks[i]; {
			case b.nogood == nil:
				clashes = append(clashes, b.clash)
			case !seen[b.nogood]:
				seen[b.nogood] = true
				work = append(work, b.nogood)
			}
		}
	}
	if len(clashes) > 0 {
		result.Clash, result.Sides = s.nearest(clashes, shortestWays(last, edges))
	}
	return result
}

// nearest returns the clash with the shortest ways to it, and those ways.
func (s *Search) nearest(clashes []universe.Clash, reached map[id]universe.Edge) (universe.Clash, [2]Side) {
	const mostCompared = 1000
	sides := func(c universe.Clash) [2]Side {
		return [2]Side{s.sideTo(c.Owner, reached), s.sideTo(c.Target, reached)}
	}
	distance := func(c universe.Clash) int {
		both := sides(c)
		links := len(both[0].Chain) + len(both[1].Chain)
		isOfVersions := c.Rel == noRel && s.u.SameArch(c.Owner, c.Target)
		switch {
		case isOfVersions && links == 0:
			return math.MaxInt // that an upgrade ends the old version explains nothing
		case isOfVersions:
			return 2*links + 1 // two versions of one package say less than a Conflicts
		}
		return 2 * links
	}
	clashes = clashes[:min(len(clashes), mostCompared)]
	best := slices.MinFunc(clashes, func(a, b universe.Clash) int { return cmp.Compare(distance(a), distance(b)) })
	return best, sides(best)
}

func (s *Search) sameName(a, b id) bool {
	return s.isPackage(a) && s.isPackage(b) && s.u.Package(a).Name == s.u.Package(b).Name
}

// shortestWays returns the edge by which each node is first reached from the members
// of a nogood.
func shortestWays(roots *Nogood, edges map[id][]universe.Edge) map[id]universe.Edge {
	reached := make(map[id]universe.Edge)
	for queue := slices.Clone(roots.Members); len(queue) > 0; queue = queue[1:] {
		for _, edge := range edges[queue[0]] {
			_, known := reached[edge.To]
			if !known && !roots.has(edge.To) {
				reached[edge.To] = edge
				queue = append(queue, edge.To)
			}
		}
	}
	return reached
}

func (s *Search) sideTo(p id, reached map[id]universe.Edge) Side {
	side := Side{Condition: none}
	edge, ok := reached[p]
	for ; ok && edge.Rel != noRel; edge, ok = reached[p] {
		side.Chain = append(side.Chain, edge)
		p = edge.From
	}
	side.Start = p
	if ok && !s.isPackage(edge.From) {
		side.Condition = edge.From
	}
	slices.Reverse(side.Chain)
	return side
}
