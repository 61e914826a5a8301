package acceptance

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/model/verify"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/check"
	"pkg-order/pkg/tsort"
)

type move struct {
	action   tsort.Action
	packages []universe.ID
}

// anyPlan tries every sequence of dpkg calls on the verifier, with the freedom
// that the planner has. It returns the first that reaches the end state.
func anyPlan(g *depgraph.Graph) (plan []string, found bool) {
	vital := g.Universe().Vital(g.Change().Present)
	mayGo := g.Change().Having(change.Removed)
	for _, old := range g.Change().Having(change.Superseded) {
		if !vital[old] && !vital[g.Change().Partner(old)] && g.Universe().Guard(old) == "" {
			mayGo = append(mayGo, old)
		}
	}
	seen := make(map[string]bool)
	for queue := [][]move{{{tsort.Deselect, mayGo}}}; len(queue) > 0; queue = queue[1:] {
		m, ok := replay(g, queue[0])
		if !ok {
			continue
		}
		var key []bool
		var absent, unconfigured, removable []universe.ID
		done := true
		for p := range g.Universe().Len() {
			key = append(key, m.Present(p), m.Configured(p))
			done = done && m.Present(p) == g.Change().In(p) && m.Configured(p) == g.Change().In(p)
			switch {
			case g.Change().Fate(p) == change.Incoming && !m.Present(p):
				absent = append(absent, p)
			case m.Present(p) && !m.Configured(p):
				unconfigured = append(unconfigured, p)
			}
			if m.Present(p) && slices.Contains(mayGo, p) {
				removable = append(removable, p)
			}
		}
		if done {
			for _, step := range queue[0] {
				plan = append(plan, fmt.Sprint(step.action, " ", fixture.Names(g.Universe().Packages(step.packages))))
			}
			return plan, true
		}
		if !seen[fmt.Sprint(key)] {
			seen[fmt.Sprint(key)] = true
			for _, next := range slices.Concat(subsets(tsort.Unpack, absent), subsets(tsort.Configure, unconfigured), subsets(tsort.Remove, removable)) {
				queue = append(queue, append(slices.Clone(queue[0]), next))
			}
		}
	}
	return nil, false
}

func subsets(action tsort.Action, packages []universe.ID) (moves []move) {
	for mask := 1; mask < 1<<len(packages); mask++ {
		moves = append(moves, move{action, fixture.Subset(packages, mask)})
	}
	return moves
}

func replay(g *depgraph.Graph, moves []move) (*verify.Machine, bool) {
	m := verify.New(g.Universe(), g.Change().Present)
	calls := map[tsort.Action]func([]universe.ID) error{
		tsort.Deselect: m.Deselect, tsort.Configure: m.Configure, tsort.Remove: m.Remove,
		tsort.Unpack: func(packages []universe.ID) error {
			_, err := m.Unpack(packages)
			return err
		},
	}
	return m, !slices.ContainsFunc(moves, func(step move) bool { return calls[step.action](step.packages) != nil })
}

// With packages installed the planner is a heuristic, so it may miss a plan.
// This holds it to missing very few.
func TestUpgradeDeadlocksAreNearlyAllTrue(t *testing.T) {
	t.Parallel()
	planned, deadlocks, missed := 0, 0, 0
	for seed := *firstSeed; seed < *firstSeed+*systems; seed++ {
		s := fixture.RandomSystem(seed, 5)
		checker := check.New(fixture.Debs(s.New), fixture.Installed(s.Installed),
			check.Options{Arch: "amd64", Remove: s.Remove, AllowRemovals: s.AllowRemovals, Policies: markAll(s).Policies})
		if _, err := checker.Run(); err != nil {
			t.Fatal(err)
		}
		_, err := tsort.Sort(checker.Survivors(), tsort.Options{})
		if _, stuck := errors.AsType[*tsort.DeadlockError](err); !stuck {
			planned++
			continue
		}
		deadlocks++
		if plan, found := anyPlan(depgraph.Open(depgraph.Sealed(checker.Survivors()))); found {
			missed++
			t.Logf("seed %d: %v\n%v\nbut this works: %q", seed, err, s, plan)
		}
	}
	t.Logf("%d planned, %d deadlocks, of which %d have a plan", planned, deadlocks, missed)
	if deadlocks == 0 || missed*1000 > planned {
		t.Error("the planner misses more than one plan in 1,000")
	}
}
