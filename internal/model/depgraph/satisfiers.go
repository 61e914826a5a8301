package depgraph

import (
	"slices"

	"pkg-order/internal/model/universe"
)

// Satisfier returns the package of the end state that meets a dependency, or
// None. It is one that stays installed if there is any. Otherwise it is the
// first of those that cost no break and make no loop.
func (g *Graph) Satisfier(r rel) id {
	g.choosing.Do(g.choose)
	if chosen := g.chosen[r]; chosen != undecided {
		return id(chosen)
	}
	if p := g.stayingCandidate(r); p != universe.None {
		return p
	}
	return g.firstIn(slices.Values(g.u.Candidates(r)))
}

const undecided node = -1

// isUndecided reports whether a node is a relation that has no satisfier yet.
func (g *Graph) isUndecided(n node) bool { return !g.isPackage(n) && g.chosen[g.relOf(n)] == undecided }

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
	inside := make([]bool, len(g.levels)) // room for chooseIn
	for work := [][]node{g.nodes}; len(work) > 0 && len(choices) > 0; work = work[1:] {
		g.each(work[0], successors, func(component []node) {
			if g.chooseIn(component, choices, inside) {
				work = append(work, component)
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
func (g *Graph) chooseIn(component []node, choices map[node][]node, inside []bool) (again bool) {
	for _, n := range component {
		inside[n] = true
	}
	isOutside := func(n node) bool { return !inside[n] }
	var open []node
	progress := false
	for _, n := range component {
		if !g.isUndecided(n) {
			continue
		}
		if at := slices.IndexFunc(choices[n], isOutside); at >= 0 {
			g.chosen[g.relOf(n)] = choices[n][at]
			progress = true
		} else {
			open = append(open, n)
		}
	}
	for _, n := range component {
		inside[n] = false
	}
	if !progress {
		for _, n := range open {
			g.chosen[g.relOf(n)] = choices[n][0]
		}
		return false
	}
	if len(component) >= largeComponent {
		g.chooseFreed(component, choices)
	}
	return len(open) > 0
}

// chooseFreed follows up the choices that lead out of a component. A relation is
// free of the loop once its satisfier is, and a package once all its relations are.
// An undecided relation takes the first of its choices that becomes free.
func (g *Graph) chooseFreed(component []node, choices map[node][]node) {
	users := g.usersWithin(component)
	ties := make(map[node]int, len(component)) // how many more must be free before a node is
	var free []node
	for _, n := range component {
		if g.isPackage(n) {
			continue
		}
		ties[n] = 1
		for _, user := range users[n] {
			ties[user]++
		}
		_, leadsInside := users[g.chosen[g.relOf(n)]]
		if !g.isUndecided(n) && !leadsInside {
			free = append(free, n)
		}
	}
	for ; len(free) > 0; free = free[1:] {
		freed := free[0]
		for _, user := range users[freed] {
			if g.isUndecided(user) && slices.Contains(choices[user], freed) {
				g.chosen[g.relOf(user)] = freed
			}
			if !g.isPackage(user) && g.chosen[g.relOf(user)] != freed {
				continue
			}
			ties[user]--
			if ties[user] == 0 {
				free = append(free, user)
			}
		}
	}
}
