package depgraph

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/graph"
	"pkg-order/pkg/control"
)

// Vital returns, by ID, the packages without which the machine may stop working.
// An old version is vital if its upgrade is.
func (g *Graph) Vital() []bool {
	g.findingVital.Do(func() {
		g.vital = g.u.Vital(g.c.Present)
		for old := range g.u.FirstNew() {
			g.vital[old] = g.vital[old] || g.c.Fate(old) == change.Superseded && g.vital[g.c.Partner(old)]
		}
	})
	return g.vital
}

// VitalLoops numbers, from 1, the loops among the vital packages that are not
// configured yet. It follows every alternative. A dependency that breaks the old
// version of its dependent forms a loop with it, on all architectures: dpkg may
// refuse it until each of those is upgraded.
func VitalLoops(u *universe.Universe, isVital []bool) map[id]int32 {
	var vital []id
	needs := make(map[id][]id)
	for p := range u.Len() {
		if isVital[p] && (u.IsNew(p) || !u.Package(p).Status.State.Configured()) {
			vital = append(vital, p)
			for _, r := range u.Needs(p) {
				needs[p] = append(needs[p], u.Candidates(r)...)
				for _, dependency := range u.Candidates(r) {
					if breaksOldVersion(u, dependency, p) {
						needs[dependency] = slices.AppendSeq(append(needs[dependency], p), u.Namesakes(p))
					}
				}
			}
		}
	}
	numbers, loops := make(map[id]int32, len(vital)), graph.NewSplitter(u.Len()).Split(vital, func(p id) []id { return needs[p] })
	for i := range loops.Len() {
		for _, p := range loops.At(i) {
			numbers[p] = i + 1
		}
	}
	return numbers
}

func breaksOldVersion(u *universe.Universe, breaker, p id) bool {
	old := u.Predecessor(p)
	return old != universe.None && slices.ContainsFunc(u.Relations(breaker, control.Breaks), func(r rel) bool { return u.Matches(old, r) })
}
