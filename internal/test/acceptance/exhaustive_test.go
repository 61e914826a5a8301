package acceptance

import (
	"errors"
	"fmt"
	"math/rand/v2"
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

// A trail is the verifier after some calls.
type trail struct {
	machine *verify.Machine
	calls   []string
}

// anyPlan tries every sequence of dpkg calls on the verifier. It returns the first
// that reaches the end state, if need be only among those that remove no old
// version before its upgrade.
func anyPlan(g *depgraph.Graph, inPlace bool) (plan []string, found bool) {
	u, c := g.Universe(), g.Change()
	start, vital := verify.For(g), u.Vital(c.Present)
	var mayGo []universe.ID
	for _, old := range slices.Concat(c.Having(change.Removed), c.Having(change.Superseded)) {
		if start.Deselect([]universe.ID{old}) == nil {
			mayGo = append(mayGo, old)
		}
	}
	among := func(packages []universe.ID, keep func(universe.ID) bool) []universe.ID {
		return slices.DeleteFunc(slices.Clone(packages), func(p universe.ID) bool { return !keep(p) })
	}
	all := slices.Concat(c.Having(change.Incoming), c.Having(change.Kept), c.Having(change.Superseded), c.Having(change.Removed))
	seen := make(map[string]bool)
	for queue := []trail{{machine: start}}; len(queue) > 0; queue = queue[1:] {
		m := queue[0].machine
		if m.Finish(c.In) == nil {
			return queue[0].calls, true
		}
		try := func(action tsort.Action, lists [][]universe.ID, call func(*verify.Machine, []universe.ID) error) {
			for _, packages := range lists {
				next := m.Clone()
				goneEarly := func(old universe.ID) bool { return !next.Present(old) && !next.Present(c.Partner(old)) }
				if call(next, packages) != nil || inPlace && slices.ContainsFunc(c.Having(change.Superseded), goneEarly) {
					continue
				}
				if key := stateOf(next, all); !seen[key] {
					seen[key] = true
					queue = append(queue, trail{next, append(slices.Clip(queue[0].calls), fmt.Sprint(action, " ", fixture.Names(u.Packages(packages))))})
				}
			}
		}
		// Only vital packages can need to be unpacked in one call.
		absent := among(c.Having(change.Incoming), func(p universe.ID) bool { return !m.Present(p) })
		unpacks := slices.Collect(slices.Chunk(absent, 1))
		if !inPlace {
			unpacks = append(unpacks, sequences(nil, among(absent, func(p universe.ID) bool { return vital[p] }))...)
		}
		try(tsort.Unpack, unpacks, func(m *verify.Machine, packages []universe.ID) error {
			_, err := m.Unpack(packages)
			return err
		})
		try(tsort.Configure, subsets(among(all, func(p universe.ID) bool { return m.Present(p) && !m.Configured(p) })), (*verify.Machine).Configure)
		try(tsort.Remove, subsets(among(mayGo, m.Present)), (*verify.Machine).Remove)
	}
	return nil, false
}

func stateOf(m *verify.Machine, packages []universe.ID) string {
	var key []byte
	for _, p := range packages {
		switch {
		case m.Configured(p):
			key = append(key, "configured,"...)
		case m.Present(p):
			key = append(key, "unpacked "+m.ConfigVersion(p)+","...)
		default:
			key = append(key, ',')
		}
	}
	return string(key)
}

func subsets(packages []universe.ID) (all [][]universe.ID) {
	for mask := 1; mask < 1<<len(packages); mask++ {
		all = append(all, fixture.Subset(packages, mask))
	}
	return all
}

// sequences returns a beginning with some of the rest after it, in every order.
func sequences(begun, rest []universe.ID) (all [][]universe.ID) {
	for i, p := range rest {
		longer := append(slices.Clip(begun), p)
		all = append(append(all, longer), sequences(longer, slices.Concat(rest[:i], rest[i+1:]))...)
	}
	return all
}

// handOver lets a file move from an installed package to a new one, in some systems.
func handOver(c *change.Change, seed uint64) {
	random, from, to := rand.New(rand.NewPCG(seed, 5)), slices.Concat(c.Having(change.Superseded), c.Having(change.Removed)), c.Having(change.Incoming)
	for len(from) > 0 && len(to) > 0 && random.IntN(4) == 0 {
		c.Handovers = append(c.Handovers, change.Handover{From: from[random.IntN(len(from))], To: to[random.IntN(len(to))], Path: "/file"})
	}
}

func TestUpgradesHaveAnOrderWheneverThereIsOne(t *testing.T) {
	t.Parallel()
	planned, temporary, deadlocks := 0, 0, 0
	for seed := *firstSeed; seed < *firstSeed+*systems; seed++ {
		s := fixture.RandomSystem(seed, 5).WithRandomDpkg(seed)
		checker := check.New(fixture.Debs(s.New), fixture.Installed(s.Installed), markAll(s))
		if _, err := checker.Run(); err != nil {
			t.Fatal(err)
		}
		g := depgraph.Open(depgraph.Sealed(checker.Survivors()))
		handOver(g.Change(), seed)
		plan, err := tsort.Sort(checker.Survivors(), tsort.Options{})
		switch deadlock, stuck := errors.AsType[*tsort.DeadlockError](err); {
		case err == nil && len(plan.Temporary) == 0:
			planned++
		case err == nil:
			temporary++
			if calls, found := anyPlan(g, true); found {
				t.Errorf("seed %d: %s\n%v %v\nbut this works in place: %q", seed, plan.Temporary[0].Message, s, g.Change().Handovers, calls)
			}
		case !stuck || deadlock.Err != nil:
			t.Errorf("seed %d: %v\n%v %v", seed, err, s, g.Change().Handovers)
		default:
			deadlocks++
			if calls, found := anyPlan(g, false); found {
				t.Errorf("seed %d: %v\n%v %v\nbut this works: %q", seed, err, s, g.Change().Handovers, calls)
			}
		}
	}
	t.Logf("%d planned in place, %d with a temporary removal, %d without an order", planned, temporary, deadlocks)
	if temporary == 0 || deadlocks == 0 {
		t.Error("the random systems are too easy")
	}
}
