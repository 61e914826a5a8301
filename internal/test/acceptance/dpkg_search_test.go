package acceptance

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/verify"
	"pkg-order/internal/test/dpkgsearch"
	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
	"pkg-order/pkg/tsort"
)

var (
	refusals      = flag.Int("refusals", 3, "on how many refused systems dpkg searches for an order")
	delicatePlans = flag.Int("delicate", 2, "how many plans that hang on dpkg's finer points go through it")
)

// survivorsOf returns what is left of a system's new packages once the end state is
// sound. Nothing is left out or removed for the sake of an order.
func survivorsOf(t *testing.T, s fixture.System) (survivors check.Survivors, isSound bool) {
	options := markAll(s)
	options.Policies[check.PreDepends] = check.Warn
	checker := check.New(fixture.Debs(s.New), fixture.Installed(s.Installed), options)
	if _, err := checker.Run(); err != nil {
		t.Fatal(err)
	}
	return checker.Survivors(), fixture.Consistent(endOf(graphOf(checker.Survivors()).Change()))
}

// endOf returns the packages that are there after a change.
func endOf(c *change.Change) (end []*control.Package) {
	for p := range c.Universe().Len() {
		if c.Present(p) {
			end = append(end, c.Universe().Package(p))
		}
	}
	return end
}

func graphOf(survivors check.Survivors) *depgraph.Graph {
	return depgraph.Open(depgraph.Sealed(survivors))
}

// isRefused reports whether pkg-order says that a sound end state has no order. With
// leave to remove, it would go on to lose packages.
func isRefused(t *testing.T, s fixture.System) bool {
	survivors, isSound := survivorsOf(t, s)
	if !isSound {
		return false
	}
	_, err := tsort.Sort(survivors, tsort.Options{})
	_, isStuck := errors.AsType[*tsort.DeadlockError](err)
	return isStuck || graphOf(survivors).Impossible != nil
}

// Where the planner finds no order, the real dpkg must find none either.
func TestDpkgFindsNoOrderWhereThePlannerHasNone(t *testing.T) {
	t.Parallel()
	version := dpkgtest.Version(t)
	var calls, unfinished atomic.Int64
	t.Run("systems", func(t *testing.T) {
		for seed, count := *firstSeed, 0; count < *refusals; seed++ {
			s := fixture.RandomTangle(seed).WithDpkg(version)
			if !isRefused(t, s) {
				continue
			}
			count++
			t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
				t.Parallel()
				survivors, _ := survivorsOf(t, s)
				outcome := dpkgsearch.Run(t, graphOf(survivors))
				calls.Add(int64(outcome.Tried))
				if outcome.GaveUp {
					unfinished.Add(1)
				}
				if outcome.Calls != nil {
					t.Errorf("%v\nhas no order, but dpkg takes %q", s, outcome.Calls)
				}
			})
		}
	})
	t.Logf("dpkg %s ran %d times on %d systems, and gave up on %d", version, calls.Load(), *refusals, unfinished.Load())
	if int(unfinished.Load()) > *refusals/10 {
		t.Error("too many searches were cut short")
	}
}

// The search is able to fail the test above. In one order of its lists, dpkg drops both a
// and b. In the other it leaves b, which must then be got rid of.
func TestDpkgSearchFindsWhatWorksForEveryOrder(t *testing.T) {
	t.Parallel()
	survivors, _ := survivorsOf(t, fixture.System{
		New:       "z 1",
		Installed: "a 1; Conflicts: z\nb 1; Depends: a; Conflicts: z\nu 1; Depends: b | z",
		Remove:    []string{"a", "b"},
	})
	got := dpkgsearch.Run(t, graphOf(survivors))
	if want := []string{"unpack z", "configure z", "remove b"}; !slices.Equal(got.Calls, want) {
		t.Errorf("got %+v, want %q", got, want)
	}
}

// isDelicate reports whether the order of dpkg's lists bears on a plan, dpkg overlooks a
// clash with an old version in it, or it unpacks a package twice.
func isDelicate(g *depgraph.Graph, plan *tsort.Plan) bool {
	m := verify.For(g)
	for _, step := range plan.Steps {
		packages := prose.Map(step.Packages, g.Universe().ID)
		if step.Action.Unpacks() && slices.ContainsFunc(packages, m.Present) {
			return true
		}
		_ = callOn(m, step.Action, packages) // the planner has verified it
	}
	return m.WasUnsure() || m.OverlookedAnUpgrade()
}

func TestDelicatePlansWorkForEveryOrderOfDpkgsLists(t *testing.T) {
	t.Parallel()
	version := dpkgtest.Version(t)
	for seed, count := *firstSeed, 0; count < *delicatePlans; seed++ {
		s := fixture.RandomTangle(seed).WithDpkg(version)
		survivors, isSound := survivorsOf(t, s)
		plan, err := tsort.Sort(survivors, tsort.Options{})
		if !isSound || err != nil || !isDelicate(graphOf(survivors), plan) {
			continue
		}
		count++
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			t.Parallel()
			installed := fixture.Installed(s.Installed)
			result, err := order.Run(fixture.Debs(s.New), installed, markAll(s))
			if err != nil {
				t.Fatal(err)
			}
			if !dpkgsearch.Confirms(t, graphOf(survivors), plan) {
				t.Errorf("in some order, dpkg fails on\n%v\n%s", s, render(t, result, report.Text))
			}
			if err := dpkgtest.Prove(t, installed, result); err != nil {
				t.Errorf("%v\n%v\n%s", err, s, render(t, result, report.Text))
			}
		})
	}
}
