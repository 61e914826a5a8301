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
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/check"
	"pkg-order/pkg/tsort"
)

// A trail is the verifier after some calls.
type trail struct {
	machine *verify.Machine
	calls   []string
}

// An exhaustiveSearch tries every sequence of dpkg calls on the verifier.
type exhaustiveSearch struct {
	c     *change.Change
	vital []bool
	// inPlace leaves out the sequences that remove an old version before its upgrade, and
	// those that the planner likes even less, in which dpkg overlooks a clash with one or
	// unpacks a package twice.
	inPlace bool
	inPlay  []universe.ID
	mayGo   []universe.ID
	seen    map[string]bool
	queue   []trail
}

// anyPlan returns the first sequence of calls that reaches the end state.
func anyPlan(g *depgraph.Graph, inPlace bool) (plan []string, found bool) {
	c := g.Change()
	s := exhaustiveSearch{c: c, vital: g.Vital(), inPlace: inPlace, seen: make(map[string]bool)}
	leaving := slices.Concat(c.Having(change.Removed), c.Having(change.Superseded))
	s.inPlay = slices.Concat(c.Having(change.Incoming), c.Having(change.Kept), leaving)
	start := verify.For(g)
	for _, old := range leaving {
		if start.Deselect([]universe.ID{old}) == nil {
			s.mayGo = append(s.mayGo, old)
		}
	}
	for s.queue = []trail{{machine: start}}; len(s.queue) > 0; s.queue = s.queue[1:] {
		from := s.queue[0]
		if from.machine.Finish(c.In) == nil {
			return from.calls, true
		}
		s.expand(from)
	}
	return nil, false
}

func (s *exhaustiveSearch) expand(from trail) {
	m := from.machine
	absent := among(s.c.Having(change.Incoming), func(p universe.ID) bool { return !m.Present(p) })
	for single := range slices.Chunk(absent, 1) {
		s.try(from, tsort.Unpack, single)
		s.try(from, tsort.Install, single)
	}
	if !s.inPlace {
		for again := range slices.Chunk(among(s.c.Having(change.Incoming), m.Present), 1) {
			s.try(from, tsort.Unpack, again)
		}
		// Only vital packages can need to be unpacked in one call.
		for _, packages := range sequences(nil, among(absent, func(p universe.ID) bool { return s.vital[p] })) {
			s.try(from, tsort.Unpack, packages)
		}
	}
	unconfigured := among(s.inPlay, func(p universe.ID) bool { return m.Present(p) && !m.Configured(p) })
	for _, packages := range subsets(unconfigured) {
		s.try(from, tsort.Configure, packages)
	}
	for _, packages := range subsets(among(s.mayGo, m.Present)) {
		s.try(from, tsort.Remove, packages)
	}
}

func (s *exhaustiveSearch) try(from trail, action tsort.Action, packages []universe.ID) {
	m := from.machine.Clone()
	if callOn(m, action, packages) != nil || s.inPlace && !s.isInPlace(m) {
		return
	}
	if key := fmt.Sprint(prose.Map(s.inPlay, m.Entry)); !s.seen[key] {
		s.seen[key] = true
		call := fmt.Sprint(action, " ", fixture.Names(s.c.Universe().Packages(packages)))
		s.queue = append(s.queue, trail{m, append(slices.Clip(from.calls), call)})
	}
}

func callOn(m *verify.Machine, action tsort.Action, packages []universe.ID) (err error) {
	switch action {
	case tsort.Install:
		_, err = m.Install(packages)
	case tsort.Unpack:
		_, err = m.Unpack(packages)
	case tsort.Configure:
		err = m.Configure(packages)
	case tsort.Deselect:
		err = m.Deselect(packages)
	case tsort.Remove:
		err = m.Remove(packages)
	}
	return err
}

func (s *exhaustiveSearch) isInPlace(m *verify.Machine) bool {
	mayBeGoneEarly := func(old universe.ID) bool { return m.MayBeGone(old) && !m.Present(s.c.Partner(old)) }
	return !m.OverlookedAnUpgrade() && !slices.ContainsFunc(s.c.Having(change.Superseded), mayBeGoneEarly)
}

func among(packages []universe.ID, keep func(universe.ID) bool) []universe.ID {
	return slices.DeleteFunc(slices.Clone(packages), func(p universe.ID) bool { return !keep(p) })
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
	random := rand.New(rand.NewPCG(seed, 5))
	from := slices.Concat(c.Having(change.Superseded), c.Having(change.Removed))
	to := c.Having(change.Incoming)
	for len(from) > 0 && len(to) > 0 && random.IntN(4) == 0 {
		h := change.Handover{From: from[random.IntN(len(from))], To: to[random.IntN(len(to))], Path: "/file"}
		c.Handovers = append(c.Handovers, h)
	}
}

func TestUpgradesHaveAnOrderWheneverThereIsOne(t *testing.T) {
	t.Parallel()
	planned, temporary, deadlocks := 0, 0, 0
	for seed := *firstSeed; seed < *firstSeed+*systems; seed++ {
		s := fixture.RandomSystem(seed, 5)
		if seed%2 == 1 {
			s = fixture.RandomTangle(seed)
		}
		s = s.WithRandomDpkg(seed)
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
				t.Errorf("seed %d: %s\n%v %v\nbut this works in place: %q",
					seed, plan.Temporary[0].Message, s, g.Change().Handovers, calls)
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
