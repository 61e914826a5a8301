// Package dpkgsearch lets the real dpkg search for a sequence of calls that makes a small
// change. It knows none of dpkg's rules, only those that pkg-order adds to them.
//
// dpkg's internal lists follow the order of its status file. So each call that unpacks is
// made on several orders of that file, must succeed on all, and may leave several worlds.
package dpkgsearch

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/tsort"
)

type id = universe.ID

const (
	mostTried = 1500 // runs of dpkg for one search
	// The search uses a status file and its reverse. What it finds is tried on more orders.
	ordersToSearch  = 2
	ordersToConfirm = 12
)

// An Outcome is what a search has found.
type Outcome struct {
	Calls  []string // the shortest sequence, or nil
	Tried  int      // how often dpkg ran
	GaveUp bool
}

type call struct {
	action   tsort.Action
	packages []id
}

// A position is some calls, and all worlds that they may lead to, in order.
type position struct {
	calls  []call
	worlds []world
}

type search struct {
	system
	root  *dpkgtest.Root
	tried int
	// mindsOurRules is not set for a plan, which the verifier has held to them.
	mindsOurRules bool
}

// Run searches breadth first for calls that lead to the end state of a graph's change.
func Run(t testing.TB, g *depgraph.Graph) Outcome {
	s := search{system: newSystem(g), root: dpkgtest.NewRoot(t, nil), mindsOurRules: true}
	start := position{worlds: []world{s.firstWorld()}}
	seen := map[string]bool{fmt.Sprint(start.worlds): true}
	for queue := []position{start}; len(queue) > 0; queue = queue[1:] {
		for _, next := range s.successors(queue[0]) {
			if s.isGoal(next.worlds) && s.confirms(next.calls) {
				return Outcome{Calls: s.describe(next.calls), Tried: s.tried}
			}
			if key := fmt.Sprint(next.worlds); !seen[key] {
				seen[key] = true
				queue = append(queue, next)
			}
		}
		if s.tried > mostTried {
			return Outcome{Tried: s.tried, GaveUp: true}
		}
	}
	return Outcome{Tried: s.tried}
}

// successors tries to configure or remove each set of packages, and to unpack each new
// one, even again.
func (s *search) successors(from position) (next []position) {
	try := func(action tsort.Action, packages []id) []world {
		c := call{action, packages}
		worlds := s.apply(from.worlds, c, ordersToSearch)
		if worlds != nil {
			next = append(next, position{append(slices.Clip(from.calls), c), worlds})
		}
		return worlds
	}
	for _, packages := range s.linkedSets(s.unconfigured(from.worlds)) {
		try(tsort.Configure, packages)
	}
	for _, packages := range s.linkedSets(s.removable(from.worlds)) {
		try(tsort.Remove, packages)
	}
	for single := range slices.Chunk(s.incoming, 1) {
		if worlds := try(tsort.Unpack, single); len(worlds) > 1 {
			try(tsort.Install, single) // otherwise it is the same as two calls
		}
	}
	return next
}

// Confirms reports whether a plan leads to the end state of a graph's change, in every
// order of dpkg's lists that is tried.
func Confirms(t testing.TB, g *depgraph.Graph, plan *tsort.Plan) bool {
	s := search{system: newSystem(g), root: dpkgtest.NewRoot(t, nil)}
	var calls []call
	for _, step := range plan.Steps {
		if step.Action != tsort.Deselect { // all that may go is deselected anyway
			calls = append(calls, call{step.Action, prose.Map(step.Packages, s.u.ID)})
		}
	}
	return s.confirms(calls)
}

func (s *search) confirms(calls []call) bool {
	worlds := []world{s.firstWorld()}
	for _, c := range calls {
		worlds = s.apply(worlds, c, ordersToConfirm)
	}
	return s.isGoal(worlds)
}

// apply returns the worlds that a call can lead to, or nil if it can fail.
func (s *search) apply(worlds []world, c call, orders int) (after []world) {
	if !c.action.Unpacks() {
		orders = 1
	}
	for _, before := range worlds {
		for order := range orders {
			s.tried++
			s.root.SetDatabase(inOrder(order, s.records(before)))
			if s.root.Call(c.action, s.u.Packages(c.packages)) != nil {
				return nil
			}
			w := s.worldOf(s.root.Installed())
			if s.mindsOurRules && !s.keepsOurRules(before, c, w) {
				return nil
			}
			after = append(after, w)
		}
	}
	slices.SortFunc(after, compareWorlds)
	return slices.CompactFunc(after, slices.Equal)
}

// inOrder shuffles records. Each odd order is the reverse of the one before it.
func inOrder(order int, records []dpkgtest.Record) []dpkgtest.Record {
	random := rand.New(rand.NewPCG(uint64(order/2), 0))
	random.Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
	if order%2 == 1 {
		slices.Reverse(records)
	}
	return records
}

func (s *search) describe(calls []call) (words []string) {
	for _, c := range calls {
		words = append(words, c.action.String()+" "+fixture.Names(s.u.Packages(c.packages)))
	}
	return words
}
