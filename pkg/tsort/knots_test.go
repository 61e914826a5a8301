package tsort_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

// times repeats a text with each number in place of "#", and its neighbours in a
// ring in place of "#-" and "#+".
func times(n int, text string) string {
	var out strings.Builder
	for i := range n {
		before, after := strconv.Itoa((i+n-1)%n), strconv.Itoa((i+1)%n)
		out.WriteString(strings.NewReplacer("#-", before, "#+", after, "#", strconv.Itoa(i)).Replace(text))
	}
	return out.String()
}

const (
	deadlocked     = "a# 2; Essential: yes; Conflicts: b# (<< 2)\nb# 2; Essential: yes; Conflicts: a# (<< 2)\n"
	beforeDeadlock = "a# 1; Essential: yes\nb# 1; Essential: yes\n"
)

func TestLargeShapes(t *testing.T) {
	const same = "; Multi-Arch: same\n"
	const renamed = " 2; Provides: l# (= 2); Breaks: l# (<< 2); Replaces: l#; Multi-Arch: same\n"
	for _, c := range []struct {
		name, new, installed                   string
		installments, temporary, marked, loops int
	}{
		{name: "libraries renamed on two architectures", installments: 1,
			new:       times(200, "l#t"+renamed+"l#t:i386"+renamed+"v# 2; Depends: l#t\n"),
			installed: times(200, "l# 1"+same+"l#:i386 1"+same+"v# 1; Depends: l#\ng#:i386 1; Depends: l#\n")},
		{name: "separate knots", installments: 1, temporary: 300,
			new:       times(300, "a# 2; Conflicts: b# (<< 2)\nb# 2; Conflicts: a# (<< 2)\n"),
			installed: times(300, "a# 1\nb# 1\n")},
		{name: "a long circle of conflicts", installments: 1, temporary: 1,
			new:       times(1000, "p# 2; Conflicts: p#+ (<< 2)\n"),
			installed: times(1000, "p# 1\n")},
		{name: "separate deadlocks", marked: 600, new: times(300, deadlocked), installed: times(300, beforeDeadlock)},
		{name: "plug-ins that conflict with what their upgrades pre-depend on", installments: 2, temporary: 300,
			new:       "core 2\n" + times(300, "p# 2; Pre-Depends: core (>= 2)\n"),
			installed: "core 1\n" + times(300, "p# 1; Conflicts: core (>= 2)\n")},
		{name: "too many removals to prove them the fewest", installments: 1, temporary: 31,
			new:       "z 2; Conflicts: x; Replaces: x\n" + times(30, "u# 2; Depends: z\n"),
			installed: "dpkg 1.23.11\nz 1; Depends: x\nx 1\n" + times(30, "u# 1; Depends: z\n")},
		{name: "a ring with a way out", installments: 1,
			new: "x 1; Provides: p0\n" + times(300, "p# 1; Depends: p#- | p#+\n")},
		{name: "a ring of Pre-Depends with a way in", installments: 151,
			new: "x 1; Provides: p0\n" + times(300, "p# 1; Pre-Depends: p#- | p#+\n")},
		{name: "swaps that depend on the order of dpkg's lists", installments: 1,
			new:       times(100, "z# 1\n"),
			installed: times(100, "a# 1; Conflicts: z#\nb# 1; Depends: a#; Conflicts: z#\nu# 1; Depends: b# | z#\n")},
		{name: "a package absorbs one that many need", installments: 1,
			new:       "a 2; Conflicts: x; Replaces: x; Provides: x",
			installed: "a 1; Depends: x (= 1)\nx 1\n" + times(300, "u# 1; Depends: x\n")},
		{name: "and without", marked: 300, new: times(300, "p# 1; Pre-Depends: p#- | p#+\n")},
	} {
		t.Run(c.name, func(t *testing.T) {
			policies := job.Policies{job.PreDependsPass: job.Mark}
			options := order.Options{Arch: "amd64", AllowRemovals: true, Policies: policies}
			result, err := order.Run(fixture.New(c.new), fixture.Installed(c.installed), options)
			if err != nil {
				t.Fatal(err)
			}
			got := []int{result.Plan.Installments(), len(result.Plan.Temporary), len(result.Marked), len(result.Loops)}
			if want := []int{c.installments, c.temporary, c.marked, c.loops}; !slices.Equal(got, want) {
				t.Errorf("installments, temporary removals, marks and loops: got %v, want %v", got, want)
			}
		})
	}
}

func survivors(incoming, installed string, remove ...string) check.Survivors {
	options := check.Options{Arch: "amd64", Remove: remove}
	return check.New(fixture.New(incoming), fixture.Installed(installed), options).Survivors()
}

func TestAllDeadlocksAreFoundAtOnce(t *testing.T) {
	// Those that break a member do not blow up the search.
	incoming := times(3, deadlocked) + times(40, "n# 1; Breaks: a0 (<< 2)\n")
	plan, err := tsort.Sort(survivors(incoming, times(3, beforeDeadlock)), tsort.Options{BestEffort: true})
	if err != nil || len(plan.Findings) != 3 {
		t.Fatal(plan, err)
	}
	for i, f := range plan.Findings {
		want := strings.ReplaceAll("a# b#", "#", strconv.Itoa(i))
		if f.Kind != job.NoOrder || f.Err != nil || fixture.Names(f.Others()) != want || len(f.Remedies()) != 2 {
			t.Errorf("got %+v, want a knot of %s", f, want)
		}
	}
}

func TestASearchThatGivesUpSaysSo(t *testing.T) {
	// Each n# could make dpkg drop x, which a member of the knot names.
	incoming := times(1, deadlocked) + times(30, "n# 1; Conflicts: x\n")
	installed := "a0 1; Essential: yes; Depends: x | y\nb0 1; Essential: yes\nx 1\ny 1"
	result, err := order.Run(fixture.New(incoming), fixture.Installed(installed), order.Options{Remove: []string{"x"}})
	if err != nil || result.Outcome != order.Stopped || len(result.Findings) != 1 {
		t.Fatal(result, err)
	}
	f := result.Findings[0]
	if f.Kind != job.GaveUp || !errors.Is(f.Err, tsort.ErrGaveUp) || strings.Contains(f.Message, "no safe order") {
		t.Errorf("got %+v", f)
	}
}

func TestSortEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := tsort.SortContext(ctx, survivors("a 1", ""), tsort.Options{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestAFileChangesOwnersOnceTheOldOneIsGone(t *testing.T) {
	for _, c := range []struct{ new, remove, want string }{
		{"a 1\nz 2", "", "install z a"},
		{"a 1", "z", "remove z / install a"},
		{"a 1\nz 2; Pre-Depends: a", "", "remove z / install a / install z"},
	} {
		s := survivors(c.new, "z 1", strings.Fields(c.remove)...)
		g := depgraph.Open(depgraph.Sealed(s))
		g.Change().Handovers = []change.Handover{{From: 0, To: 1, Path: "/usr/bin/a"}}
		if plan, err := tsort.Sort(s, tsort.Options{}); err != nil || steps(plan) != c.want {
			t.Fatalf("%q: got %v, %v; want %s", c.new, plan, err, c.want)
		}
		err := tsort.Verify(s, []tsort.Step{{Action: tsort.Unpack, Packages: s.Packages()[:1]}})
		if err == nil || !strings.Contains(err.Error(), "/usr/bin/a") {
			t.Errorf("%q: the verifier says %v", c.new, err)
		}
	}
}

func TestZstdWaitsForADpkgThatReadsIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.deb")
	deb := dpkgtest.Deb(slices.Collect(fixture.New("a 1; Essential: yes").All())[0])
	deb = bytes.Replace(deb, []byte("data.tar    "), []byte("data.tar.zst"), 1)
	if err := os.WriteFile(path, deb, 0o644); err != nil {
		t.Fatal(err)
	}
	incoming, err := control.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	incoming.Add(slices.Collect(fixture.New("dpkg 1.21.22").All())...)
	s := check.New(incoming, fixture.Installed("dpkg 1.20.13"), check.Options{}).Survivors()
	plan, err := tsort.Sort(s, tsort.Options{})
	if err != nil || steps(plan) != "unpack dpkg / unpack a / configure a dpkg" {
		t.Fatal(plan, err)
	}
	err = tsort.Verify(s, []tsort.Step{{Action: tsort.Install, Packages: s.Packages()}})
	if err == nil || !strings.Contains(err.Error(), "zstd") {
		t.Errorf("the verifier says %v", err)
	}
}

func TestVerify(t *testing.T) {
	s := survivors("a 1; Pre-Depends: b\nb 1", "")
	a, b := s.Packages()[:1], s.Packages()[1:]
	for want, steps := range map[string][]tsort.Step{
		"":                            {{Packages: b}, {Packages: a}},
		"in step 1, a 1 cannot be":    {{Packages: a}, {Packages: b}},
		"a 1 does not end":            {{Packages: b}},
		"neither new nor installed":   {{Packages: []*control.Package{{Name: "c"}, nil}}},
		"in step 1, the action":       {{Action: 9}},
		"in step 1, b 1 cannot be co": {{Action: tsort.Configure, Packages: b}},
	} {
		err := tsort.Verify(s, steps)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestZeroValues(t *testing.T) {
	plan, err := tsort.Sort(check.Survivors{}, tsort.Options{})
	if err != nil || len(plan.Steps) != 0 || (*tsort.Plan)(nil).Installments() != 0 {
		t.Error(plan, err)
	}
	if err := tsort.Verify(check.Survivors{}, nil); err != nil {
		t.Error(err)
	}
}
