package tsort_test

import (
	"errors"
	"os"
	"strings"
	"testing"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

func steps(plan *tsort.Plan) string {
	var parts []string
	for _, step := range plan.Steps {
		parts = append(parts, step.Action.String()+" "+fixture.Names(step.Packages))
	}
	return strings.Join(parts, " / ")
}

// linesOf returns, without that word, the lines of a text that begin with a word.
func linesOf(text, word string) string {
	var lines []string
	for line := range strings.SplitSeq(text, "\n") {
		if rest, found := strings.CutPrefix(line, word+" "); found {
			lines = append(lines, rest)
		}
	}
	return strings.Join(lines, "\n")
}

// Each paragraph of plans.txt has a title, the installed and the offered packages, those
// that are named for removal, and the plan. The real dpkg runs that.
func TestPlans(t *testing.T) {
	text, err := os.ReadFile("testdata/plans.txt")
	if err != nil {
		t.Fatal(err)
	}
	for paragraph := range strings.SplitSeq(string(text), "\n\n") {
		t.Run(linesOf(paragraph, "#"), func(t *testing.T) {
			t.Parallel()
			installed := fixture.Installed(linesOf(paragraph, "installed"))
			options := order.Options{Arch: "amd64", Remove: strings.Fields(linesOf(paragraph, "named"))}
			result, err := order.Run(fixture.Debs(linesOf(paragraph, "offered")), installed, options)
			if err != nil {
				t.Fatal(err)
			}
			if got, want := steps(result.Plan), linesOf(paragraph, "plan"); got != want {
				t.Errorf("got  %s\nwant %s\n%v", got, want, result.Findings)
			}
			if err := dpkgtest.Prove(t, installed, result); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestOrderByAddsPreferencesButNoBreak(t *testing.T) {
	s := survivors(`
		a 1; Recommends: b; Suggests: c
		b 1; Recommends: z
		c 1
		d 1; Depends: e
		e 1; Recommends: d
		z 1; Pre-Depends: c`, "")
	for _, c := range []struct {
		by   []control.Kind
		want string
	}{
		{nil, "install a b c e d / install z"},
		{[]control.Kind{control.PreDepends}, "install a b c d e / install z"},
		{[]control.Kind{control.Recommends}, "install b a c e d / install z"},
		{[]control.Kind{control.Depends, control.Recommends, control.Suggests}, "install b c a e d / install z"},
	} {
		if plan, err := tsort.Sort(s, tsort.Options{OrderBy: c.by}); err != nil || steps(plan) != c.want {
			t.Errorf("by %v: got %s, %v; want %s", c.by, steps(plan), err, c.want)
		}
	}
}

func TestDeadlockNamesEachEdge(t *testing.T) {
	s := survivors(times(1, deadlocked), times(1, beforeDeadlock))
	_, err := tsort.Sort(s, tsort.Options{})
	deadlock, ok := errors.AsType[*tsort.DeadlockError](err)
	const edges = "installed b0 1 (b0 is Essential); b0 2 conflicts with a0 (<< 2)"
	if !ok || fixture.Names(deadlock.Packages) != "a0 b0" || !strings.Contains(err.Error(), edges) {
		t.Fatal(err)
	}
	plan, err := tsort.Sort(s, tsort.Options{BestEffort: true})
	if err != nil || plan.Caveat == nil || steps(plan) != "install a0 b0" {
		t.Errorf("the best effort is %+v, %v", plan, err)
	}
}

func TestAFailureThatWasLetThroughIsNoPlan(t *testing.T) {
	if plan, err := tsort.Sort(survivors("a 1; Depends: gone", ""), tsort.Options{}); err == nil {
		t.Errorf("got %s", steps(plan))
	}
}

func TestEveryAttemptEnds(t *testing.T) {
	incoming := fixture.New(`
		a 2; Essential: yes; Depends: b (>= 2)
		b 2; Conflicts: a (<< 2)
		c 2; Pre-Depends: d
		d 2; Pre-Depends: c`)
	installed := fixture.Installed("a 1\nb 1; Conflicts: c (>= 2)\nd 1; Breaks: c")
	result, err := order.Run(incoming, installed, order.Options{})
	if err != nil || result.Outcome != order.Stopped {
		t.Errorf("got %+v, %v", result, err)
	}
}
