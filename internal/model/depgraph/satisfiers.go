package depgraph

import "slices"

// Satisfier returns the package of the end state that meets a dependency, or
// None. It is one that stays installed if there is any. Otherwise it is the
// first of those that cost no break and make no loop.
func (g *Graph) Satisfier(r rel) id {
	g.choosing.Do(g.choose)
	if chosen := g.chosen[r]; chosen != undecided {
		return id(chosen)
	}
	if at := slices.IndexFunc(g.u.Candidates(r), g.stays); at >= 0 {
		return g.u.Candidates(r)[at]
	}
	return g.firstIn(slices.Values(g.u.Candidates(r)))
}

const undecided node = -1

// choose picks a satisfier for every relation in the graph.
func (g *Graph) choose() {
	choices := make(map[node][]node)
	for _, n := range g.nodes {
		if g.isPackage(n) {
			continue
		}
		if best := g.earliest(g.edges.At(n)); len(best) == 1 {
			g.chosen[g.relOf(n)] = best[0]
		} else {
			choices[n] = best
		}
	}
	successors := func(n node) []node {
		if g.isPackage(n) {
			return g.edges.At(n)
		}
		if r := g.relOf(n); g.chosen[r] != undecided {
			return g.chosen[r : r+1]
		}
		return choices[n]
	}
	inKnot := make([]bool, len(g.levels))
	for work := [][]node{g.nodes}; len(work) > 0 && len(choices) > 0; work = work[1:] {
		g.each(work[0], successors, func(knot []node) {
			if g.chooseIn(knot, choices, inKnot) {
				work = append(work, knot)
			}
		})
	}
}

// earliest returns the candidates that have the lowest level.
func (g *Graph) earliest(candidates []node) []node {
	if len(candidates) == 1 {
		return candidates
	}
	lowest := int32(unknown)
	for _, c := range candidates {
		lowest = min(lowest, g.levels[c])
	}
	return slices.DeleteFunc(slices.Clone(candidates), func(c node) bool { return g.levels[c] > lowest })
}

// chooseIn lets each relation of a component take a candidate outside it, and
// reports whether some are still undecided. If none has a way out, a loop
// cannot be avoided, and all take their first candidate.
func (g *Graph) chooseIn(knot []node, choices map[node][]node, inKnot []bool) (again bool) {
	var open []node
	for _, n := range knot {
		inKnot[n] = true
	}
	progress := false
	for _, n := range knot {
		if g.isPackage(n) || g.chosen[g.relOf(n)] != undecided {
			continue
		}
		if at := slices.IndexFunc(choices[n], func(c node) bool { return !inKnot[c] }); at >= 0 {
			g.chosen[g.relOf(n)], progress = choices[n][at], true
		} else {
			open = append(open, n)
		}
	}
	for _, n := range knot {
		inKnot[n] = false
	}
	if progress && len(knot) >= largeKnot {
		g.chooseFreed(knot, choices)
	}
	if !progress {
		for _, n := range open {
			g.chosen[g.relOf(n)] = choices[n][0]
		}
	}
	return progress && len(open) > 0
}

// chooseFreed follows up the choices that lead out of a knot. A package is free
// once all its relations are, and an undecided relation may then take it.
func (g *Graph) chooseFreed(knot []node, choices map[node][]node) {
	users, bound := g.usersWithin(knot), make(map[node]int, len(knot))
	var free []node
	for _, n := range knot {
		if g.isPackage(n) {
			continue
		}
		for _, user := range users[n] {
			bound[user]++
		}
		if _, inside := users[g.chosen[g.relOf(n)]]; !inside && g.chosen[g.relOf(n)] != undecided {
			free = append(free, n)
		}
	}
	for ; len(free) > 0; free = free[1:] {
		for _, user := range users[free[0]] {
			if !g.isPackage(user) && g.chosen[g.relOf(user)] == undecided && slices.Contains(choices[user], free[0]) {
				g.chosen[g.relOf(user)] = free[0]
			}
			if g.isPackage(user) || g.chosen[g.relOf(user)] == free[0] {
				if bound[user]--; bound[user] == 0 || !g.isPackage(user) && bound[user] == -1 {
					free = append(free, user)
				}
			}
		}
	}
}
