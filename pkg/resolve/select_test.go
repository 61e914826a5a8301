package resolve_test

import (
	"fmt"
	"log"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/resolve"
)

func Example() {
	repository, err := control.ReadFile("../../testdata/example/Packages")
	if err != nil {
		log.Fatal(err)
	}
	installed, err := control.ReadStatusFile("../../testdata/example/status")
	if err != nil {
		log.Fatal(err)
	}
	selection, err := resolve.Select(repository, installed, resolve.Request{Install: []string{"wren"}},
		resolve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for p := range selection.Packages.All() {
		fmt.Printf("%s: %s\n", p.Name, selection.Why[p])
	}
	// Output:
	// wren: it was asked for
	// libwren: wren pre-depends on libwren (>= 2.0)
	// wren-data: wren depends on wren-data
}

func TestSelect(t *testing.T) {
	install := func(names string) resolve.Request { return resolve.Request{Install: strings.Fields(names)} }
	recommends, upgrade := resolve.Request{Install: []string{"a"}, WithRecommends: true}, resolve.Request{Upgrade: true}
	for _, c := range []struct {
		name, repository, installed string
		request                     resolve.Request
		allowRemovals               bool
		want                        string // name=version, or a part of the failure
	}{
		{"what is installed", "a 1; Depends: b | c\nb 1\nc 2", "c 1", install("a"), false, "a=1"},
		{
			"the first alternative",
			"a 1; Depends: c | b\nb 1; Priority: required\nc 1",
			"",
			install("a"),
			false,
			"a=1 c=1",
		},
		{
			"even if it needs an upgrade",
			"a 1; Depends: c | b\nb 1\nc 1; Depends: l (>= 2)\nl 2\nl 3",
			"l 1",
			install("a"),
			false,
			"a=1 c=1 l=3",
		},
		{
			"the higher Priority",
			"a 1; Depends: v\nb 1; Provides: v\nc 1; Provides: v; Priority: standard",
			"",
			install("a"),
			false,
			"a=1 c=1",
		},
		{
			"nothing needless",
			"a 1; Depends: b | c, d | e\nb 1\nc 1\nd 1; Depends: c\ne 1",
			"",
			install("a"),
			false,
			"a=1 c=1 d=1",
		},
		{"another version", "a 1\na 2; Depends: gone", "", install("a"), false, "a=1"},
		{
			"another provider",
			"a 1; Depends: v, x\nb 1; Provides: v; Depends: y\nc 1; Provides: v\nx 1\ny 1; Conflicts: x",
			"",
			install("a"),
			false,
			"a=1 c=1 x=1",
		},
		{
			"a version and an architecture",
			"a 1\na 2\nl 1; Multi-Arch: same\nl:i386 1; Multi-Arch: same",
			"",
			install("a=1 l:i386"),
			false,
			"a=1 l:i386=1",
		},
		{"a virtual name", "b 1; Provides: v", "", install("v"), false, "b=1"},
		{
			"a dependent is upgraded along",
			"l 2\nu 2; Depends: l (= 2)",
			"l 1\nu 1; Depends: l (= 1)",
			install("l"),
			false,
			"l=2 u=2",
		},
		{
			"a swap",
			"b 1; Provides: v; Conflicts: v; Replaces: v",
			"a 1; Provides: v\nu 1; Depends: v",
			install("b"),
			false,
			"b=1",
		},
		{
			"no removal unless allowed",
			"a 1; Depends: b\nb 1; Conflicts: x",
			"x 1",
			install("a"),
			false,
			"a 1 depends on b; b 1 conflicts with installed x 1; add --remove=x or --allow-removals",
		},
		{
			"nor if another way exists",
			"a 1; Depends: b | c\nb 1; Conflicts: x\nc 1",
			"x 1",
			install("a"),
			true,
			"a=1 c=1",
		},
		{"a removal", "a 1; Conflicts: x", "x 1", install("a"), true, "a=1"},
		{
			"never of a held package",
			"a 1; Conflicts: x",
			"x 1; Status: hold ok installed",
			install("a"),
			true,
			"x is held",
		},
		{
			"Recommends where they can be met",
			"a 1; Recommends: b, c, d, gone\nb 1; Depends: l (>= 2)\nc 1; Depends: gone\n" +
				"d 1; Conflicts: x; Replaces: x\nl 2",
			"l 1\nx 1",
			recommends,
			true,
			"a=1 b=1 l=2",
		},
		{
			"an upgrade with a new need",
			"a 2; Depends: n\nn 1\nh 2",
			"a 1\nh 1; Status: hold ok installed",
			upgrade,
			false,
			"a=2 n=1",
		},
		{"an upgrade is kept back", "a 2\nb 2", "a 1\nb 1\nu 1; Depends: a (= 1)", upgrade, false, "b=2"},
		{"unless removals are allowed", "a 2", "a 1\nu 1; Depends: a (= 1)", upgrade, true, "a=2"},
		{
			"an unfinished package gets its needs",
			"b 1",
			"a 1; Status: install ok unpacked; Depends: b",
			upgrade,
			false,
			"b=1",
		},
		{
			"all that must go is named",
			"a 1; Conflicts: x",
			"x 1\nu 1; Depends: x",
			install("a"),
			false,
			"add --remove=u,x or --allow-removals",
		},
		{"a named upgrade may remove", "a 2; Breaks: b", "a 1\nb 1", install("a"), true, "a=2"},
		{"or else is kept back", "a 2; Breaks: b", "a 1\nb 1", install("a"), false, ""},
		{
			"a lower Priority holds no upgrade back",
			"a 2\nu 2; Depends: n\nn 1; Breaks: o\ng 2",
			"a 1; Depends: g | x\nu 1; Depends: a (= 1)\ng 1; Priority: important\no 1",
			upgrade,
			false,
			"g=2",
		},
		{
			"a way out of an impossible loop",
			"a 1; Pre-Depends: b | c\nb 1; Depends: a\nc 1",
			"",
			install("a"),
			false,
			"a=1 c=1",
		},
		{
			"the shortest chain",
			"a 1; Depends: b, c\nb 1; Depends: c\nc 1; Depends: awk",
			"",
			install("a"),
			false,
			"a 1 depends on c, which depends on awk: nothing provides the virtual package awk",
		},
		{
			"both chains to a conflict",
			"a 1; Depends: b, c\nb 1; Depends: d\nc 1\nd 1; Breaks: c",
			"",
			install("a"),
			false,
			"a 1 depends on b, which depends on d; a 1 depends on c; d 1 breaks c 1",
		},
		{"a misspelt name", "nginx 1\nngircd 1", "", install("ngnix"), false, "did you mean nginx?"},
		{"a missing version", "a 1", "", install("a=2"), false, "a=2 is not offered; there is only a=1"},
		{"an older version", "a 1", "a 2", install("a=1"), false, "--allow-downgrade"},
	} {
		selection, err := resolve.Select(fixture.New(c.repository), fixture.Installed(c.installed), c.request,
			resolve.Options{Arch: "amd64", AllowRemovals: c.allowRemovals, Spell: fixture.Flags})
		if err != nil {
			t.Fatal(err)
		}
		var chosen []string
		for _, p := range slices.SortedFunc(selection.Packages.All(), control.Compare) {
			chosen = append(chosen, p.NameOn("amd64")+"="+string(p.Version))
		}
		failsRightly := len(selection.Failures) == 1 && strings.Contains(selection.Failures[0].Message, c.want)
		if got := strings.Join(chosen, " "); (got != c.want || len(selection.Failures) > 0) &&
			(!failsRightly || c.want == "") {
			t.Errorf("%s: got %q and %v, want %q", c.name, got, selection.Failures, c.want)
		}
	}
}

func TestInstallableOnABase(t *testing.T) {
	repository := fixture.New("a 1; Depends: x\nb 1; Depends: x, y\nc 1; Conflicts: e\nd 1; Depends: z\n" +
		"f 1; Depends: gone")
	base := fixture.Installed("e 1; Essential: yes\nx 1; Conflicts: y\ny 1\nz 1; Depends: lost")
	failures, err := resolve.Installable(repository, base, resolve.Options{})
	var failed []*control.Package
	for _, f := range failures {
		failed = append(failed, f.Package)
	}
	if err != nil || fixture.Names(failed) != "b c f" {
		t.Errorf("got %v, %v", failures, err)
	}
}

func TestUnneeded(t *testing.T) {
	installed := fixture.Installed(`
		app 1; Depends: lib, loop1, shared, advised, explicit, held, linux-image-6.1.0-9-amd64, spared, wanted; ` +
		`Recommends: extra
		other 1; Depends: gone | virtual; Suggests: advised
		lib 1; Depends: deep
		deep:all 1
		extra 1
		loop1 1; Depends: loop2
		loop2 1; Depends: loop1
		shared 1; Provides: virtual
		advised 1
		explicit 1
		held 1; Status: hold ok installed
		linux-image-6.1.0-9-amd64 1
		spared 1
		wanted 1
		orphan 1`)
	implicit := resolve.Implicit{
		Names: strings.Fields("lib:amd64 deep:amd64 extra loop1 loop2 shared advised held " +
			"linux-image-6.1.0-9-amd64 spared wanted orphan"),
		Except: []*regexp.Regexp{regexp.MustCompile("^spa")},
	}
	unneeded, err := resolve.Unneeded(fixture.New("new 1; Depends: wanted"), installed, implicit,
		resolve.Options{Remove: []string{"app"}})
	if got := fixture.Names(unneeded); err != nil || got != "deep extra lib loop1 loop2" {
		t.Errorf("got %q, %v", got, err)
	}
}
