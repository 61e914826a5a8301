package tsort_test

import (
	"errors"
	"strings"
	"testing"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/check"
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

func TestPlans(t *testing.T) {
	const mta = "; Conflicts: mta; Replaces: mta; Provides: mta"
	for _, c := range []struct{ name, new, installed, remove, want string }{
		{"Essential comes first", "a 1\nz 1; Essential: yes", "", "", "install z a"},
		{"a loop stays together", "a 1; Depends: c\nb 1\nc 1; Depends: a, d\nd 1", "", "", "install d c a b"},
		{"an alternative spares a break", "a 1; Pre-Depends: b | c\nb 1; Pre-Depends: c\nc 1", "", "", "install c / install a b"},
		{"the old version meets a Pre-Depends", "a 2; Pre-Depends: b\nb 2; Depends: a (>= 2)", "a 1\nb 1", "", "install a b"},
		{"the old version opens a loop", "a 2; Pre-Depends: b (>= 2)\nb 2; Depends: a", "a 1\nb 1", "", "install b / install a"},
		{"a provider is used before its upgrade", "a 1; Pre-Depends: v\np 2; Provides: v", "p 1; Provides: v", "", "install a p"},
		{"an upgrade clears a conflict", "a 1; Conflicts: b (<< 2)\nb 2", "b 1", "", "install b a"},
		{"and one from the other side", "a 1\nb 2", "b 1; Conflicts: a", "", "install b a"},
		{"mutual Breaks", "a 2; Breaks: b (<< 2)\nb 2; Breaks: a (<< 2)", "a 1\nb 1", "", "install b a"},
		{"mutual Conflicts", "a 2; Conflicts: b (<< 2)\nb 2; Conflicts: a (<< 2)", "a 1\nb 1", "", "deselect a / unpack b / unpack a / configure b a"},
		{"never at the cost of what Essential needs", "a 2; Conflicts: b (<< 2)\nb 2; Conflicts: a (<< 2)", "a 1\nb 1\ne 1; Essential: yes; Depends: a", "", "deselect b / unpack a / unpack b / configure b a"},
		{"dpkg drops what is replaced by name", "b 1; Conflicts: a; Replaces: a; Provides: a", "a 1\nu 1; Depends: a", "", "install b"},
		{"a mail server swap", "b 1" + mta, "a 1" + mta + "\nu 1; Depends: mta", "", "deselect a / install b"},
		{"Provides first gets in the way of a swap", "b 1; Provides: mta; Conflicts: mta; Replaces: mta\nu 2", "a 1" + mta + "\nu 1; Depends: mta", "", "deselect a / unpack u / remove a / unpack b / configure u b"},
		{"dpkg ignores the Conflicts of what it deconfigures", "b 1; Breaks: a; Replaces: a", "a 1; Conflicts: b", "", "deselect a / unpack b / configure b / remove a"},
		{"but no upgrade builds on that", "a 2; Pre-Depends: b (>= 1); Provides: b\nb 1; Breaks: a (<< 2)", "a 1; Conflicts: b", "", "remove a / install b / install a"},
		{"a half-installed sibling is unpacked first", "l:i386 1; Multi-Arch: same; Pre-Depends: z\nz 1; Multi-Arch: foreign",
			"l 1; Multi-Arch: same; Status: install ok unpacked\nl:i386 1; Multi-Arch: same; Status: install reinstreq half-installed", "", "install z / unpack l:i386 / configure l:i386 l"},
		{"an entry written twice", "b 1; Conflicts: a, a; Replaces: a; Provides: a", "a 1\nu 1; Depends: a", "", "install b"},
		{"a package swallows two that it needed", "a 2; Conflicts: x, y; Replaces: x, y", "a 1; Depends: x, y\nx 1\ny 1", "", "deselect y / install a / remove y"},
		{"siblings move in lock-step", "l 2; Multi-Arch: same\nl:i386 2; Multi-Arch: same; Pre-Depends: z\nz 1; Multi-Arch: foreign",
			"l 1; Multi-Arch: same\nl:i386 1; Multi-Arch: same", "", "install z / install l:i386 l"},
		{"dependents are removed first", "", "a 1\nb 1; Depends: a\nc 1; Depends: b", "a b c", "remove c b a"},
		{"a removal waits for its replacement", "b 1; Provides: v", "a 1; Provides: v\nu 1; Depends: v", "a", "deselect a / install b / remove a"},
		{"a breaker goes before configuring", "u 2; Depends: b\nb 1", "a 1; Breaks: b\nu 1; Depends: a", "a", "deselect a / unpack b u / remove a / configure b u"},
		{"the library goes first, though it deconfigures", "e 2; Essential: yes; Depends: lib (>= 2)\nlib 2; Breaks: e (<< 2)", "e 1; Essential: yes; Depends: lib\nlib 1", "", "install lib e"},
		{"unless nothing vital is at stake", "e 2; Depends: lib (>= 2)\nlib 2; Breaks: e (<< 2)", "e 1; Depends: lib\nlib 1", "", "install e lib"},
		{"a vital loop opens where the old version does", "a 2; Essential: yes; Depends: b (>= 2)\nb 2; Depends: a", "a 1; Essential: yes\nb 1", "", "install b a"},
		{"a disabling upgrade goes alone", "init 2; Protected: yes; Pre-Depends: lib (= 2)\nlib 2\nother 2",
			"init 1; Protected: yes; Depends: lib (= 1)\nlib 1\nother 1", "", "install lib / install init other"},
		{"with its sibling", "init 2; Protected: yes; Pre-Depends: lib (= 2)\nlib 2; Multi-Arch: same\nlib:i386 2; Multi-Arch: same\nother 2",
			"init 1; Protected: yes; Depends: lib (= 1)\nlib 1; Multi-Arch: same\nlib:i386 1; Multi-Arch: same\nother 1", "", "install lib:i386 lib / install init other"},
		{"the target of a Pre-Depends gets the same care", "e 2; Depends: lib (>= 2)\nlib 2; Breaks: e (<< 2)", "e 1; Depends: lib\nlib 1\nu 1; Pre-Depends: e", "", "install lib e"},
		{"a package that goes meets a Pre-Depends first", "a 1; Pre-Depends: v\nnew 1; Provides: v", "old 1; Provides: v", "old", "deselect old / install new a / remove old"},
		{"an old dpkg is upgraded before Essential is deconfigured", "a 2; Essential: yes; Breaks: b (<< 2)\nb 2; Essential: yes; Breaks: a (<< 2)\ndpkg 1.20.13",
			"a 1; Essential: yes\nb 1; Essential: yes\ndpkg 1.19.8", "", "unpack dpkg / unpack b a / configure b a dpkg"},
		{"a new dpkg does not deconfigure the old version", "a 2; Conflicts: x; Replaces: x", "a 1; Depends: x\nx 1\ndpkg 1.23.11", "", "remove a x / install a"},
		{"so its upgrade waits", "z 2; Conflicts: x; Replaces: x\ndpkg 1.23.11; Essential: yes", "z 1; Depends: x\nx 1\ndpkg 1.22.22; Essential: yes", "", "install z dpkg"},
		{"another's drop spares a temporary removal", "a 2; Conflicts: x\nz 1; Conflicts: x; Replaces: x", "a 1; Depends: x\nx 1\ndpkg 1.23.11", "", "install z a"},
		{"unfinished packages are finished", "b 1; Depends: a", "a 1; Status: install ok unpacked", "", "unpack b / configure a b"},
		{"a crash in a loop", "a 1; Pre-Depends: b", "b 2; Status: install ok unpacked; Config-Version: 1; Depends: a", "", "unpack a / configure a b"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			installed := fixture.Installed(c.installed)
			result, err := order.Run(fixture.Debs(c.new), installed, order.Options{Arch: "amd64", Remove: strings.Fields(c.remove)})
			if err != nil {
				t.Fatal(err)
			}
			if got := steps(result.Plan); got != c.want {
				t.Errorf("got  %s\nwant %s\n%v", got, c.want, result.Findings)
			}
			if err := dpkgtest.Prove(t, installed, result); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestOrderByAddsPreferencesButNoBreak(t *testing.T) {
	survivors := check.New(fixture.New("a 1; Recommends: b; Suggests: c\nb 1; Recommends: z\nc 1\nd 1; Depends: e\ne 1; Recommends: d\nz 1; Pre-Depends: c"), nil, check.Options{}).Survivors()
	for _, c := range []struct {
		by   []control.Kind
		want string
	}{
		{nil, "install a b c e d / install z"},
		{[]control.Kind{control.PreDepends}, "install a b c d e / install z"},
		{[]control.Kind{control.Recommends}, "install b a c e d / install z"},
		{[]control.Kind{control.Depends, control.Recommends, control.Suggests}, "install b c a e d / install z"},
	} {
		if plan, err := tsort.Sort(survivors, tsort.Options{OrderBy: c.by}); err != nil || steps(plan) != c.want {
			t.Errorf("by %v: got %s, %v; want %s", c.by, steps(plan), err, c.want)
		}
	}
}

func TestDeadlockNamesEachEdge(t *testing.T) {
	survivors := check.New(
		fixture.New("a 2; Essential: yes; Conflicts: b (<< 2)\nb 2; Essential: yes; Conflicts: a (<< 2)"),
		fixture.Installed("a 1; Essential: yes\nb 1; Essential: yes"), check.Options{}).Survivors()
	_, err := tsort.Sort(survivors, tsort.Options{})
	deadlock, ok := errors.AsType[*tsort.DeadlockError](err)
	if !ok || fixture.Names(deadlock.Packages) != "a b" || !strings.Contains(err.Error(), "installed b 1 (b is Essential); b 2 conflicts with a (<< 2)") {
		t.Fatal(err)
	}
	if plan, err := tsort.Sort(survivors, tsort.Options{BestEffort: true}); err != nil || plan.Caveat == nil || steps(plan) != "install a b" {
		t.Errorf("the best effort is %+v, %v", plan, err)
	}
}

func TestAFailureThatWasLetThroughIsNoPlan(t *testing.T) {
	if plan, err := tsort.Sort(check.New(fixture.New("a 1; Depends: gone"), nil, check.Options{}).Survivors(), tsort.Options{}); err == nil {
		t.Errorf("got %s", steps(plan))
	}
}

func TestEveryAttemptEnds(t *testing.T) {
	result, err := order.Run(
		fixture.New("a 2; Essential: yes; Depends: b (>= 2)\nb 2; Conflicts: a (<< 2)\nc 2; Pre-Depends: d\nd 2; Pre-Depends: c"),
		fixture.Installed("a 1\nb 1; Conflicts: c (>= 2)\nd 1; Breaks: c"), order.Options{})
	if err != nil || result.Outcome != order.Stopped {
		t.Errorf("got %+v, %v", result, err)
	}
}
