package order_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/check"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

func TestChoosing(t *testing.T) {
	install := func(names string) *job.Request { return &job.Request{Install: strings.Fields(names)} }
	upgrade := &job.Request{Upgrade: true}
	generous := &job.Request{
		Install:        []string{"a"},
		Upgrade:        true,
		WithRecommends: true,
	}
	mend := &job.Request{FixBroken: true}
	automatic := func(names string) *job.Implicit { return &job.Implicit{Names: strings.Fields(names)} }
	const knot = "x 1; Essential: yes\ny 1; Essential: yes"
	const successor = " 2; Multi-Arch: same; Provides: l; Breaks: l (<< 2); Replaces: l"
	const twins = "l64" + successor + "\nl64:i386" + successor
	const twinUsers = "l 1; Multi-Arch: same\n" +
		"l:i386 1; Multi-Arch: same\nview 1; Depends: l\nplay:i386 1; Depends: l"
	const knotted = "\nx 2; Essential: yes; Conflicts: y (<< 2)\ny 2; Essential: yes; Conflicts: x (<< 2)"
	for _, c := range []struct {
		name, new, installed string
		options              order.Options
		want                 string // what comes, and after a slash what goes
		says, neverSays      string
	}{
		{
			name:      "an automatic package is lost first",
			new:       "a 1; Depends: b | c\nb 1; Conflicts: x\nc 1; Conflicts: y",
			installed: "x 1\ny 1",
			options:   order.Options{Request: install("a"), AllowRemovals: true, Automatic: []string{"y"}},
			want:      "a c / lost y",
		},
		{
			name:      "equal losses go by preference",
			new:       "a 1; Depends: c | b\nb 1; Conflicts: x\nc 1; Conflicts: y",
			installed: "x 1\ny 1",
			options:   order.Options{Request: install("a"), AllowRemovals: true},
			want:      "a c / lost y",
		},
		{
			name:      "the first alternative, though another need has the old version",
			new:       "a 1; Depends: l, c | b\nb 1\nc 1; Depends: l (>= 2)\nl 2",
			installed: "l 1",
			options:   order.Options{Request: install("a")},
			want:      "a c l /",
		},
		{
			name:    "of equal providers, the one that changes least",
			new:     "a 1; Depends: v\nb 1; Provides: v; Depends: n\nc 1; Provides: v\nn 1",
			options: order.Options{Request: install("a")},
			want:    "a c /",
		},
		{
			name:      "an upgrade that a later one makes needless",
			new:       "a 1; Depends: x (>= 2) | y (>= 2), l (>= 2)\nx 2\ny 2\ny 3\nl 2",
			installed: "x 1\ny 1; Depends: l (= 1)\nl 1",
			options:   order.Options{Request: install("a")},
			want:      "a l y /",
		},
		{
			name:      "the new name comes in for the old",
			new:       "a 1; Breaks: lib; Depends: lib64\nlib64 1; Replaces: lib",
			installed: "lib 1",
			options:   order.Options{Request: install("a"), AllowRemovals: true},
			want:      "a lib64 / renamed lib",
			says:      "1 package will be renamed: lib to lib64",
		},
		{name: "Replaces alone renames nothing", new: "a 1; Replaces: lib", installed: "lib 1",
			options: order.Options{Request: install("a"), AllowRemovals: true}, want: "a /"},
		{
			name:      "a foreign upgrade never costs the native instance",
			new:       "l:i386 2; Multi-Arch: same",
			installed: "l 1; Multi-Arch: same\nl:i386 1; Multi-Arch: same",
			options:   order.Options{Request: upgrade, AllowRemovals: true},
			want:      "/",
			says:      "kept back",
		},
		{
			name:      "a new Essential package",
			new:       "e 1; Essential: yes\nother 1",
			installed: "x 1",
			options:   order.Options{Request: upgrade, AllowRemovals: true},
			want:      "e /",
		},
		{
			name:      "but only in a full upgrade",
			new:       "e 1; Essential: yes",
			installed: "x 1",
			options:   order.Options{Request: upgrade},
			want:      "/",
		},
		{
			name:      "what is kept is named",
			new:       "l 2\nm 2; Depends: l (= 2)",
			installed: "l 1\nm 1; Depends: l (= 1)\nk 1; Depends: m (= 1)",
			options:   order.Options{Request: upgrade, AllowRemovals: true, Keep: []string{"k"}},
			want:      "/",
			says:      "k is to be kept",
		},
		{name: "and kept in a plain list", new: "l 2\nz 1", installed: "l 1\nm 1; Depends: l (= 1)\nk 1; Depends: m",
			options: order.Options{AllowRemovals: true, Keep: []string{"k"}}, want: "z /", says: "left out l"},
		{
			name:      "and against a removal",
			installed: "k 1",
			options:   order.Options{Keep: []string{"k"}, Remove: []string{"k"}},
			want:      "/",
			says:      "take k out of --keep",
		},
		{
			name:      "a recommendation holds no upgrade back",
			new:       "a 1; Recommends: r\nr 1; Depends: l (= 1)\nl 2",
			installed: "l 1",
			options:   order.Options{Request: generous},
			want:      "a l /",
		},
		{
			name:    "nor stops a plan",
			new:     "a 1; Recommends: r, s\nr 1; Pre-Depends: q\nq 1; Depends: r\ns 1",
			options: order.Options{Request: generous},
			want:    "a s /",
		},
		{
			name:      "a choice without an order is tried another way",
			new:       "a 1; Depends: b | c\nb 1; Depends: x (>= 2)\nc 1" + knotted,
			installed: knot,
			options:   order.Options{Request: install("a")},
			want:      "a c /",
		},
		{
			name:      "an upgrade without an order is kept back",
			new:       "z 2" + knotted,
			installed: knot + "\nz 1",
			options:   order.Options{Request: upgrade},
			want:      "z /",
			says:      "has no order",
		},
		{
			name:      "a library that is renamed on two architectures frees one of them",
			new:       twins + "\nplay:i386 2; Depends: l64\nview 2; Depends: l64",
			installed: twinUsers,
			options:   order.Options{Request: install("l64"), AllowRemovals: true},
			want:      "l64 l64:i386 play:i386 / renamed l renamed l:i386",
			says:      "not the first choice",
		},
		{
			name:      "at the least loss",
			new:       twins,
			installed: twinUsers + "\ngame:i386 1; Depends: l",
			options:   order.Options{Request: install("l64"), AllowRemovals: true},
			want:      "l64 l64:i386 / renamed l renamed l:i386 lost view",
		},
		{
			name:      "unless there is no other way",
			new:       knotted,
			installed: knot,
			options:   order.Options{Request: install("x=2")},
			want:      "/",
			says:      "error [pre-depends]",
		},
		{name: "advice names only what has no upgrade", new: "a 1; Breaks: x, u (<< 2)\nu 2", installed: "x 1\nu 1",
			options: order.Options{Request: install("a")}, want: "/", says: "add --remove=x or --allow-removals"},
		{
			name:      "and points to an excluded upgrade",
			new:       "a 1; Breaks: u (<< 2)\nu 2",
			installed: "u 1",
			options:   order.Options{Exclude: []string{"u"}},
			want:      "/",
			says:      "take u out of --exclude",
			neverSays: "--remove",
		},
		{
			name: "what a lost metapackage needed stays",
			new:  "a 1; Conflicts: meta",
			installed: "meta 1; Section: contrib/metapackages; Depends: app; Suggests: extra\napp 1; Depends: lib\n" +
				"lib 1\nextra 1",
			options: order.Options{AllowRemovals: true, Autoremove: automatic("app lib extra")},
			want:    "a / unneeded extra lost meta",
		},
		{
			name:      "unless it is asked to go",
			installed: "meta 1; Section: tasks; Depends: app\napp 1",
			options:   order.Options{Remove: []string{"meta"}, Autoremove: automatic("app")},
			want:      "/ unneeded app asked meta",
		},
		{
			name:    "of equal providers, the one that recommends least",
			new:     "a 1; Depends: v\nb 1; Provides: v; Recommends: font\nc 1; Provides: v\nfont 1",
			options: order.Options{Request: generous},
			want:    "a c /",
		},
		{
			name: "a first alternative goes with all that only it needs",
			new: "a 1; Depends: cron | init, v\ncron 1; Depends: spool\nspool 1; Depends: cron\ninit 1\n" +
				"b 1; Provides: v; Depends: init\nc 1; Provides: v; Depends: init",
			options: order.Options{Request: install("a")},
			want:    "a b init /",
		},
		{
			name:      "an excluded part is missed",
			new:       "a 2; Recommends: part\npart 2; Replaces: a (<< 2)",
			installed: "a 1",
			options:   order.Options{Request: upgrade, Exclude: []string{"part"}},
			want:      "a /",
			says:      "moved to part, which a 2 only recommends; the system loses that part, as it is excluded",
		},
		{
			name:      "what was recommended before is not split off",
			new:       "a 2; Recommends: part (= 2)\npart 2; Breaks: a (<< 2)",
			installed: "a 1; Recommends: part (= 1)",
			options:   order.Options{Request: upgrade},
			want:      "a /",
			neverSays: "part",
		},
		{
			name:      "another build of the installed version",
			new:       "a 1; Depends: new\nnew 1",
			installed: "a 1",
			options:   order.Options{Request: upgrade},
			want:      "a new /",
		},
		{
			name:      "does not come again",
			new:       "a 1; Depends: l (>=0:1), m",
			installed: "a 1; Depends: l (>= 1), m\nl 1\nm 1",
			options:   order.Options{Request: upgrade},
			want:      "/",
		},
		{
			name:      "nor take turns with the first",
			new:       "a 1; Depends: l\na 1",
			installed: "a 1\nl 1",
			options:   order.Options{Request: upgrade},
			want:      "/",
		},
		{
			name:      "and is pointed out in a plain list",
			new:       "a 1; Depends: l",
			installed: "a 1\nl 1",
			want:      "/",
			says:      "with other relations",
		},
		{
			name:      "mending upgrades what cannot stay as it is",
			new:       "a 2\nb 2\nz 2",
			installed: "a 1; Depends: gone\nb 1\nc 1; Breaks: b (<< 2)\nz 1",
			options:   order.Options{Request: mend},
			want:      "a b /",
		},
		{
			name:      "and removes only with leave",
			installed: "a 1; Depends: gone",
			options:   order.Options{Request: mend},
			want:      "/",
			says:      "add --remove=a or --allow-removals",
		},
		{name: "and then the least", installed: "a 1; Depends: gone\nb 1; Conflicts: c\nc 1\nd 1; Depends: c",
			options: order.Options{Request: mend, AllowRemovals: true}, want: "/ lost a lost b"},
		{
			name:      "a failed request names a broken system too",
			installed: "a 1; Depends: gone",
			options:   order.Options{Request: install("b")},
			want:      "/",
			says:      "--fix-broken",
		},
		{
			name:      "an old record's Conflicts is avoided",
			new:       "a 1; Depends: h (>= 2)\nh 2; Pre-Depends: s | t; Provides: w\ns 1; Provides: w\nt 1",
			installed: "h 1; Conflicts: w",
			options:   order.Options{Request: install("a")},
			want:      "a h t /",
			neverSays: "record",
		},
		{
			name:      "the price of the other upgrades is named",
			new:       "l 2; Breaks: x\nx 2\na 2; Depends: l (>= 2)\nb 2; Depends: l (>= 2)",
			installed: "a 1\nb 1\nl 1\nx 1",
			options:   order.Options{Request: upgrade, AllowRemovals: true},
			want:      "x /",
			says: "2 upgrades are kept back so as not to lose 1 package that the new release still has; " +
				"--remove=x takes them",
		},
		{
			name:      "a reinstall that cannot be had is noted",
			new:       "b 1",
			installed: "a 1\nb 1",
			options:   order.Options{Request: install("a b"), Reinstall: true},
			want:      "b /",
			says:      "note: a 1 cannot be reinstalled",
		},
		{
			name:      "a glob tells what it passes over",
			new:       "la 2\nlb 2",
			installed: "la 1; Status: hold ok installed",
			options:   order.Options{Request: install("l*=2")},
			want:      "lb /",
			says:      "l*=2 passes over la; la 2 is ruled out as",
		},
		{
			name:      "an upgrade is not said to be kept back by its old version",
			new:       "a 2\nb 2; Breaks: a\nc 2\nd 2; Depends: b (>= 2)",
			installed: "a 1\nb 1; Depends: a (= 1)\nc 1\nd 1",
			options:   order.Options{Request: upgrade},
			want:      "c /",
			says:      "b 2 breaks",
			neverSays: "only one of",
		},
		{
			name:      "a marked choice costs nothing",
			new:       "a 1; Conflicts: x; Recommends: gone",
			installed: "x 1",
			options: order.Options{
				Request:       install("a"),
				AllowRemovals: true,
				Policies:      check.Policies{check.Recommends: check.Mark},
			},
			want: "/",
		},
		{
			name:    "a policy that cannot apply is noted",
			new:     "a 1; Depends: gone",
			options: order.Options{Mode: order.OrderOnly, Policies: check.Policies{check.Depends: check.Mark}},
			want:    "a /",
			says:    "--depends=mark has no effect",
		},
	} {
		c.options.Arch, c.options.Spell = "amd64", fixture.Flags
		result, err := order.Run(fixture.New(c.new), fixture.Installed(c.installed), c.options)
		if err != nil {
			t.Fatal(c.name, err)
		}
		got, said := fixture.Names(result.Packages)+" /", &strings.Builder{}
		for _, removal := range result.Removals {
			got += fmt.Sprint(" ", removal.Kind, " ", removal.Package.NameOn("amd64"))
		}
		err = errors.Join(report.WriteFindings(said, result, report.Style{}),
			report.WriteNotes(said, result, report.Style{}))
		if err != nil || strings.TrimSpace(got) != c.want || !strings.Contains(said.String(), c.says) ||
			c.neverSays != "" && strings.Contains(said.String(), c.neverSays) {
			t.Errorf("%s: got %q, want %q and %q\n%s", c.name, got, c.want, c.says, said)
		}
	}
}

func TestAFindingIsData(t *testing.T) {
	result, err := order.Run(fixture.New("a 1; Conflicts: x"), fixture.Installed("x 1"), order.Options{})
	if err != nil || len(result.Findings) != 1 {
		t.Fatal(result, err)
	}
	f := result.Findings[0]
	if got := fmt.Sprint(f.Kind, " ", fixture.Names(f.Others()), " ", f.Remedies()); got != "clash a x [{set remove "+
		"[x]} {set allow-removals []}]" || strings.Contains(f.Message, "--") {
		t.Errorf("got %s: %s", got, f.Message)
	}
}

func TestAFailedUpgradeIsAboutAPackageInItsWay(t *testing.T) {
	result, err := order.Run(fixture.New("c 1; Conflicts: e"),
		fixture.Installed("aaa 1\nb 1\ne 1\nm 1; Depends: b | c"),
		order.Options{Request: &job.Request{Upgrade: true}, Remove: []string{"b"}})
	if err != nil || len(result.Findings) != 1 || result.Findings[0].Package.Name != "m" {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestACancelledRunEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, options := range []order.Options{
		{}, {Mode: order.Installable}, {Request: &job.Request{Install: []string{"a"}}},
	} {
		if _, err := order.RunContext(ctx, fixture.New("a 1"), nil, options); !errors.Is(err, context.Canceled) {
			t.Errorf("%+v: got %v", options, err)
		}
	}
}
