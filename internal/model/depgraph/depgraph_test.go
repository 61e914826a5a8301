package depgraph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/test/fixture"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// graphOf returns the graph of the change in which all new packages come.
func graphOf(incoming, installed string) *depgraph.Graph {
	c := change.New(fixture.New(incoming), fixture.Installed(installed), job.Options{Arch: "amd64"})
	c.TakeAll()
	return depgraph.New(c)
}

// newPackage returns the new package that has a name.
func newPackage(g *depgraph.Graph, name string) universe.ID {
	return slices.Max(slices.Collect(g.Universe().Bearers(name)))
}

func names(g *depgraph.Graph, packages []universe.ID) string {
	return fixture.Names(g.Universe().Packages(packages))
}

// ring returns packages p0, p1 and so on, each of which needs either neighbour.
func ring(size int, field string) string {
	var lines strings.Builder
	for i := range size {
		fmt.Fprintf(&lines, "p%d 1; %s: p%d | p%d\n", i, field, (i+size-1)%size, (i+1)%size)
	}
	return lines.String()
}

func TestALevelIsTheEarliestInstallment(t *testing.T) {
	for _, c := range []struct {
		name, incoming, installed string
		want                      int32 // for the package a
	}{
		{"a Depends costs nothing", "a 1; Depends: b\nb 1", "", 1},
		{"nor does a loop of them", "a 1; Depends: b\nb 1; Depends: a", "", 1},
		{"each Pre-Depends costs one", "a 1; Pre-Depends: b\nb 1; Pre-Depends: c\nc 1", "", 3},
		{"a Depends hands its level on", "a 1; Depends: b\nb 1; Pre-Depends: c\nc 1", "", 2},
		{"the earliest alternative counts", "a 1; Pre-Depends: b | c\nb 1; Pre-Depends: c\nc 1", "", 2},
		{"the old version will do", "a 1; Pre-Depends: b\nb 2", "b 1", 1},
		{"unless it is too old", "a 1; Pre-Depends: b (>= 2)\nb 2", "b 1", 2},
		{"a package meets its own Pre-Depends", "a 1; Pre-Depends: v; Provides: v", "", 1},
		{"an alternative opens a loop", "a 1; Pre-Depends: b\nb 1; Depends: a | c\nc 1", "", 2},
		{
			"an unpacked package will do if it was configured once",
			"a 1; Pre-Depends: b", "b 2; Status: install ok unpacked; Config-Version: 1", 1,
		},
		{"but not if it never was", "a 1; Pre-Depends: b", "b 2; Status: install ok unpacked", 2},
		{
			"a large ring is entered from both sides",
			"a 1; Depends: p100\nx 1; Provides: p0\n" + ring(200, "Pre-Depends"), "", 101,
		},
	} {
		g := graphOf(c.incoming, c.installed)
		if got := g.Level(newPackage(g, "a")); got != c.want || g.Impossible != nil {
			t.Errorf("%s: the level is %d, want %d; impossible loops: %v", c.name, got, c.want, g.Impossible)
		}
	}
}

func TestALoopWithoutAWayInIsShownAtItsShortestAndWaived(t *testing.T) {
	g := graphOf("a 1; Pre-Depends: b\nb 1; Depends: c, a\nc 1; Depends: a\nz 1; Pre-Depends: c", "")
	u := g.Universe()
	if len(g.Impossible) != 1 {
		t.Fatalf("the impossible loops are %v, want one", g.Impossible)
	}
	got := prose.Map(g.Impossible[0], func(e depgraph.Edge) string { return u.Name(e.From) + " " + u.Phrase(e.Rel) })
	if want := []string{"a pre-depends on b", "b depends on a"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if !g.Waived(u.Needs(newPackage(g, "a"))[0]) {
		t.Error("the Pre-Depends inside the loop is not waived")
	}
	if z := newPackage(g, "z"); g.Waived(u.Needs(z)[0]) || g.Level(z) != 2 {
		t.Error("the Pre-Depends on the loop does not count as usual")
	}
}

func TestTheSatisfierCostsTheLeast(t *testing.T) {
	for _, c := range []struct{ name, incoming, installed, want string }{
		{"the first of equals", "a 1; Depends: c | b\nb 1\nc 1", "", "c 1"},
		{"one that stays", "a 1; Depends: b | c\nb 1", "c 1", "c 1"},
		{"the new version, not the old", "a 1; Depends: b\nb 2", "b 1", "b 2"},
		{"one that needs no break", "a 1; Depends: b | c\nb 1; Pre-Depends: c\nc 1", "", "c 1"},
		{"one that makes no loop", "a 1; Depends: b | c\nb 1; Depends: a\nc 1", "", "c 1"},
		{"the first, if all do", "a 1; Depends: c | b\nb 1; Depends: a\nc 1; Depends: a", "", "c 1"},
	} {
		g := graphOf(c.incoming, c.installed)
		need := g.Universe().Needs(newPackage(g, "a"))[0]
		if got := g.Universe().Label(g.Satisfier(need)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestANeedThatNothingMeetsIsWaived(t *testing.T) {
	g := graphOf("a 1; Depends: gone", "")
	if need := g.Universe().Needs(0)[0]; !g.Waived(need) || g.Satisfier(need) != universe.None {
		t.Error("the need counts, or has a satisfier")
	}
}

func TestOneWayOutFreesAWholeRing(t *testing.T) {
	for _, size := range []int{5, 500} {
		if loops := graphOf("x 1; Provides: p0\n"+ring(size, "Depends"), "").Loops(); loops != nil {
			t.Errorf("a ring of %d has the loops %v", size, loops)
		}
	}
}

func TestGroupsHaveDependenciesFirstAndLoopsTogether(t *testing.T) {
	g := graphOf("a 1; Depends: c\nb 1\nc 1; Depends: a, d\nd 1\nup 2\nz 1; Essential: yes", "up 1\nstays 1")
	groups := g.Groups()
	var got []string
	for i := range groups.Len() {
		got = append(got, names(g, groups.At(i)))
	}
	if want := []string{"z", "up", "d", "c a", "b"}; !slices.Equal(got, want) {
		t.Errorf("the groups are %q, want %q", got, want)
	}
	if loops := g.Loops(); len(loops) != 1 || names(g, loops[0]) != "a c" {
		t.Errorf("the loops are %v, want that of a and c", loops)
	}
}

func TestNoArrowLeadsToALaterInstallment(t *testing.T) {
	g := graphOf("a 1; Depends: b, c\nb 2; Pre-Depends: c\nc 1", "b 1")
	arrows := g.Arrows(control.Depends)
	if got := names(g, arrows.At(newPackage(g, "a"))); got != "c" {
		t.Errorf("a points to %q, want only c", got)
	}
}

func TestVitalIsAllThatEssentialNeedsTodayOrAtTheEnd(t *testing.T) {
	g := graphOf("e 2; Essential: yes; Depends: b | c\nb 2\nc 1\nother 1", "e 1; Essential: yes; Depends: a\na 1\nb 1")
	var got []string
	for p, isVital := range g.Vital() {
		if isVital {
			got = append(got, g.Universe().Label(universe.ID(p)))
		}
	}
	if want := []string{"a 1", "b 1", "e 1", "b 2", "c 1", "e 2"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestADependencyThatBreaksItsOldDependentIsInItsVitalLoop(t *testing.T) {
	for lib, want := range map[string]bool{
		"lib 2":                   false,
		"lib 2; Depends: e":       true,
		"lib 2; Breaks: e (<< 2)": true,
	} {
		g := graphOf("e 2; Essential: yes; Depends: lib\n"+lib, "e 1; Essential: yes")
		loops := depgraph.VitalLoops(g.Universe(), g.Vital())
		if got := loops[newPackage(g, "e")] == loops[newPackage(g, "lib")]; got != want {
			t.Errorf("%q: in one loop is %v, want %v", lib, got, want)
		}
	}
}
