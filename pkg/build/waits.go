package build

import (
	"slices"

	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
)

// This file explains why one source waits for another.

// A linkTest says whether a chain may go from a need to one of its candidates.
type linkTest func(r rel, candidate id) bool

func anyLink(rel, id) bool { return true }

// waitFor says why a source waits for a builder that it is known to wait for.
func (v *solver) waitFor(n, builder sourceID) say.Wait {
	isBuilder := func(other sourceID) bool { return other == builder }
	// While sources are picked, the need to tell of is one that nothing existing meets.
	isAmongFirst := func(r rel, candidate id) bool { return v.existingFirst(candidate, v.ranked.At(r)[0]) == 0 }
	for _, passes := range []linkTest{isAmongFirst, anyLink} {
		if w, found := v.wait(n, isBuilder, passes); found {
			return w
		}
	}
	// The search has come upon another environment this time.
	return say.Wait{Source: v.ids[n], Builder: v.ids[builder], Binary: v.made.At(builder)[0]}
}

// wait returns the shortest chain of needs by which a source's environment comes to
// hold a binary of one of the wanted sources.
func (v *solver) wait(n sourceID, wanted func(sourceID) bool, passes linkTest) (w say.Wait, found bool) {
	picks, ok := v.picks(n)
	if !ok {
		return w, false
	}
	held := make(map[id]bool)
	var toEssential []universe.Edge
	for pick := range picks {
		held[pick.Node] = true
		if v.essentials.Package(pick.For) != none {
			toEssential = append(toEssential, universe.Edge{From: none, Rel: noRel, To: pick.Node})
		}
	}

	source := v.ids[n]
	reachedBy := make(map[id]universe.Edge)
	for queue := []id{source}; len(queue) > 0; queue = queue[1:] {
		p := queue[0]
		if v.isUnbuilt(p) && wanted(v.builder[p]) {
			builder := v.ids[v.builder[p]]
			return say.Wait{Source: source, Builder: builder, Binary: p, Chain: chainTo(p, reachedBy)}, true
		}
		edges := v.edgesFrom(p, passes)
		if p == source {
			edges = append(edges, toEssential...)
		}
		for _, edge := range edges {
			_, isReached := reachedBy[edge.To]
			if held[edge.To] && !isReached {
				reachedBy[edge.To] = edge
				queue = append(queue, edge.To)
			}
		}
	}
	return w, false
}

func (v *solver) edgesFrom(p id, passes linkTest) (edges []universe.Edge) {
	for _, r := range v.u.Needs(p) {
		for _, candidate := range v.ranked.At(r) {
			if passes(r, candidate) {
				edges = append(edges, universe.Edge{From: p, Rel: r, To: candidate})
			}
		}
	}
	return edges
}

// chainTo returns the edges that lead to a binary, from the source or from an Essential package.
func chainTo(binary id, reachedBy map[id]universe.Edge) (chain []universe.Edge) {
	edge, isReached := reachedBy[binary]
	for isReached && edge.From != none {
		chain = append(chain, edge)
		edge, isReached = reachedBy[edge.From]
	}
	slices.Reverse(chain)
	return chain
}
