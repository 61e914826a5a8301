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
			if g.c.Fate(old) == change.Superseded && g.vital[g.c.Partner(old)] {
				g.vital[old] = true
			}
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
		isConfigured := !u.IsNew(p) && u.Package(p).Status.State.Configured()
		if isVital[p] && !isConfigured {
			vital = append(vital, p)
			addVitalNeeds(u, needs, p)
		}
	}
	loops := graph.NewSplitter(u.Len()).Split(vital, func(p id) []id { return needs[p] })
	numbers := make(map[id]int32, len(vital))
	for i := range loops.Len() {
		for _, p := range loops.At(i) {
			numbers[p] = i + 1
		}
	}
	return numbers
}

// addVitalNeeds adds an arrow from p to each of its dependencies, and one back from
// each that breaks its old version.
func addVitalNeeds(u *universe.Universe, needs map[id][]id, p id) {
	for _, r := range u.Needs(p) {
		needs[p] = append(needs[p], u.Candidates(r)...)
		for _, dependency := range u.Candidates(r) {
			if breaksOldVersion(u, dependency, p) {
				needs[dependency] = append(needs[dependency], p)
				needs[dependency] = slices.AppendSeq(needs[dependency], u.Namesakes(p))
			}
		}
	}
}

func breaksOldVersion(u *universe.Universe, breaker, p id) bool {
	old := u.Predecessor(p)
	if old == universe.None {
		return false
	}
	return slices.ContainsFunc(u.Relations(breaker, control.Breaks), func(r rel) bool { return u.Matches(old, r) })
}
