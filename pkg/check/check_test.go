package check_test

import (
	"fmt"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/check"
)

var markDepends = check.Policies{check.Depends: check.Mark, check.PreDepends: check.Mark}

// brief writes each finding as "policy pass package", with its cause after "<".
func brief(findings []check.Finding) string {
	var lines []string
	for _, f := range findings {
		line := fmt.Sprint(f.Policy, " ", f.Pass, " ", f.Package.NameOn("amd64"))
		if f.Cause != nil {
			line += "<" + f.Cause.Name
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, ", ")
}

type checkCase struct {
	name, new, installed         string
	options                      check.Options
	findings, survivors, removed string
	says                         string // in one of the messages
}

func runCases(t *testing.T, cases []checkCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			c.options.Arch, c.options.Spell = "amd64", fixture.Flags
			checker := check.New(fixture.New(c.new), fixture.Installed(c.installed), c.options)
			findings, err := checker.Run()
			if err != nil {
				t.Fatal(err)
			}
			s := checker.Survivors()
			got := [...]string{brief(findings), fixture.Names(s.Packages()), fixture.Names(s.Removed())}
			if want := [...]string{c.findings, c.survivors, c.removed}; got != want {
				t.Errorf("findings, survivors and removed are\n%q, want\n%q", got, want)
			}
			text := fmt.Sprint(s.Skipped())
			for _, f := range findings {
				text += "\n" + f.Message
			}
			if !strings.Contains(text, c.says) {
				t.Errorf("no message says %q:\n%s", c.says, text)
			}
		})
	}
}

func TestWhatCountsAsNew(t *testing.T) {
	runCases(t, []checkCase{
		{
			name:      "the highest version",
			new:       "a 1:1\na 9\na:all 1:0",
			survivors: "a",
			says:      "the higher version 1:1 is offered too",
		},
		{name: "not the installed version", new: "a 1.0", installed: "a 0:1.0", says: "already installed"},
		{name: "reinstall", new: "a 1", installed: "a 1", options: check.Options{Reinstall: true}, survivors: "a"},
		{name: "not an older version", new: "a 1", installed: "a 2", says: "--allow-downgrade"},
		{name: "downgrade", new: "a 1", installed: "a 2", options: check.Options{AllowDowngrade: true}, survivors: "a"},
		{name: "not over a hold", new: "a 2", installed: "a 1; Status: hold ok installed", says: "--ignore-hold"},
		{
			name:      "hold ignored",
			new:       "a 2",
			installed: "a 1; Status: hold ok installed",
			options:   check.Options{IgnoreHold: true},
			survivors: "a",
		},
		{
			name:      "half-installed is unpacked again",
			new:       "a 1",
			installed: "a 1; Status: install reinstreq half-installed",
			survivors: "a",
		},
		{
			name:      "half-installed without its file stays",
			installed: "a 1; Status: install reinstreq half-installed",
			says:      "until its .deb file",
		},
		{
			name:      "unpacked but hopeless stays",
			new:       "b 1",
			installed: "a 1; Status: install ok unpacked; Depends: x",
			survivors: "b",
			says:      "cannot be configured",
		},
		{
			name:      "excluded version",
			new:       "a 1\na 2",
			options:   check.Options{Exclude: []string{"a=2"}},
			survivors: "a",
			says:      "excluded",
		},
		{
			name:      "change of architecture",
			new:       "a:i386 1",
			installed: "a 1",
			findings:  "warn replaces a:i386",
			survivors: "a:i386",
		},
	})
}

func TestDependencyMessages(t *testing.T) {
	for _, c := range []struct{ needs, new, installed, says string }{
		{"b (>= 2)", "", "b 1.4", "a 1 depends on b (>= 2): 1.4 is installed, and no new version is offered"},
		{"b (>= 2)", "b 1.5", "b 1.4", "1.4 is installed, and 1.5 is offered"},
		{"awk", "", "", "nothing provides the virtual package awk"},
		{"b | c (>= 2)", "c 1", "", "b is neither installed nor offered; c 1 is offered"},
		{"v (>= 1)", "b 1; Provides: v", "", "b 1 provides it without a version"},
		{"v (>= 2)", "b 9; Provides: v (= 1)", "", "b 9 provides version 1"},
		{"b", "b:i386 1", "", "b 1 is offered but is for the architecture i386"},
		{"b:any", "", "b 1", `is not "Multi-Arch: allowed"`},
		{"b (= 1)", "b 2", "b 1", "b 1 is to be replaced by b 2"},
		{"b", "", "b 1; Status: deinstall ok config-files", "only the configuration files of b remain"},
	} {
		findings, _ := check.New(fixture.New("a 1; Depends: "+c.needs+"\n"+c.new), fixture.Installed(c.installed),
			check.Options{Arch: "amd64"}).Run()
		if len(findings) != 1 || !strings.Contains(findings[0].Message, c.says) {
			t.Errorf("Depends: %s gives %v, want %q", c.needs, findings, c.says)
		}
	}
}

func TestMarks(t *testing.T) {
	runCases(t, []checkCase{
		{
			name:      "knock-on marks ignore their own policy",
			new:       "a 1; Conflicts: x\nb 1; Depends: a\nc 1; Pre-Depends: b\nd 1",
			installed: "x 1",
			findings:  "mark pre-depends c<a, mark conflicts a, mark depends b<a",
			survivors: "d",
		},
		{
			name:      "an alternative saves a dependent",
			new:       "a 1; Conflicts: x\nb 1; Depends: a | x",
			installed: "x 1",
			findings:  "mark conflicts a",
			survivors: "b",
		},
		{name: "a fault of its own still stops", new: "a 1; Conflicts: x\nb 1; Depends: a, gone", installed: "x 1",
			findings: "mark conflicts a, mark depends b<a, stop depends b"},
		{
			name:      "the old version comes back",
			new:       "a 2; Breaks: x\nb 1; Depends: a (= 1)",
			installed: "a 1\nx 1",
			findings:  "mark breaks a",
			survivors: "b",
		},
		{
			name:      "and clashes again",
			new:       "a 2; Depends: gone\nb 1; Conflicts: a (<< 2)",
			installed: "a 1",
			options:   check.Options{Policies: check.Policies{check.Depends: check.Mark, check.Conflicts: check.Stop}},
			findings:  "mark conflicts b<a, mark depends a",
		},
		{
			name:      "and needs its old library",
			new:       "a 2; Breaks: x\nlib 2",
			installed: "a 1; Depends: lib (= 1)\nlib 1\nx 1",
			findings:  "mark breaks a, mark depends lib<a",
		},
		{
			name:      "no mark for clashing with the left out",
			new:       "a 1; Priority: required; Conflicts: b; Depends: gone\nb 1",
			options:   check.Options{Policies: markDepends},
			findings:  "mark depends a",
			survivors: "b",
		},
		{
			name: "nor when the winner falls later",
			new: "a 1; Priority: required; Conflicts: b; Depends: c\nb 1\nc 1\n" +
				"d 1; Priority: important; Conflicts: c",
			findings:  "mark conflicts c, mark depends a<c",
			survivors: "b d",
		},
		{
			name:      "a mark that closes a loop",
			new:       "a 1; Pre-Depends: b | c\nb 1; Depends: a\nc 1; Conflicts: x",
			installed: "x 1",
			findings:  "mark pre-depends a<c, mark pre-depends b<c, mark conflicts c",
		},
		{
			name:      "two matches make one finding",
			new:       "a 2; Depends: m | v\nm 2; Provides: v; Conflicts: z",
			installed: "z 1",
			findings:  "mark conflicts m, mark depends a<m",
		},
		{
			name:      "a refused removal passes its cause on",
			new:       "a 2; Depends: v\nb 2; Conflicts: c (<< 2)",
			installed: "a 1; Depends: c\nc 1",
			options:   check.Options{Remove: []string{"c"}, Policies: markDepends},
			findings:  "mark conflicts b<a, mark depends a, mark depends c<a",
		},
		{
			name:      "what is broken already does not count",
			new:       "a 1",
			installed: "x 1; Depends: gone; Conflicts: y\ny 1",
			survivors: "a",
		},
	})
}

func TestWhoWinsAClash(t *testing.T) {
	runCases(t, []checkCase{
		{
			name:      "Essential",
			new:       "a 2; Conflicts: b\nb 1; Essential: yes",
			installed: "a 1",
			findings:  "mark conflicts a",
			survivors: "b",
		},
		{
			name:      "an upgrade",
			new:       "a 1; Priority: required; Conflicts: b (>= 2)\nb 2",
			installed: "b 1",
			findings:  "mark conflicts a",
			survivors: "b",
		},
		{
			name:      "Priority",
			new:       "a 1; Breaks: b\nb 1; Priority: standard\nc 1; Depends: a | b, a | c",
			findings:  "mark breaks a",
			survivors: "b c",
		},
		{
			name:      "dependents",
			new:       "a 1; Conflicts: b\nb 1\nc 1; Depends: b",
			findings:  "mark conflicts a",
			survivors: "b c",
		},
		{
			name:      "name",
			new:       "b 1; Conflicts: a\na 1",
			findings:  "mark conflicts b",
			survivors: "a",
			says:      "--exclude=a keeps b",
		},
		{name: "a successor", new: "a 1\nb 1; Conflicts: a; Replaces: a", findings: "mark conflicts a", survivors: "b"},
		{
			name:      "siblings of two versions",
			new:       "l 2; Multi-Arch: same",
			installed: "l 1; Multi-Arch: same\nl:i386 1; Multi-Arch: same",
			findings:  "mark conflicts l",
			says:      "offer l:i386 2 too",
		},
		{
			name:      "residue of a sibling",
			new:       "l 2",
			installed: "l 1; Multi-Arch: same\nl:i386 1; Multi-Arch: same; Status: deinstall ok config-files",
			findings:  "mark conflicts l",
			says:      "dpkg --purge l:i386",
		},
	})
}

func TestRemovals(t *testing.T) {
	const swap = "b 1; Conflicts: a; Replaces: a"
	allow := check.Options{AllowRemovals: true}
	runCases(t, []checkCase{
		{
			name:      "Conflicts plus Replaces",
			new:       swap,
			installed: "a 1",
			findings:  "warn replaces b",
			survivors: "b",
			removed:   "a",
		},
		{name: "Replaces alone", new: "b 1; Replaces: a", installed: "a 1", survivors: "b"},
		{
			name:      "not Essential",
			new:       swap,
			installed: "a 1; Essential: yes",
			options:   allow,
			findings:  "mark conflicts b",
			says:      "a is Essential",
		},
		{
			name:      "not held",
			new:       swap,
			installed: "a 1; Status: hold ok installed",
			options:   allow,
			findings:  "mark conflicts b",
			says:      "a is held",
		},
		{
			name:      "not what is needed",
			new:       swap,
			installed: "a 1\nu 1; Depends: a",
			findings:  "mark conflicts b",
			says:      "while installed u 1 needs it; add --remove=u",
		},
		{
			name:      "unless its user may go",
			new:       swap,
			installed: "a 1\nu 1; Depends: a",
			options:   allow,
			findings:  "warn replaces b, warn replaces u",
			survivors: "b",
			removed:   "a u",
		},
		{
			name:      "not what a new package needs",
			new:       "b 1; Breaks: a\nc 1; Depends: u",
			installed: "a 1\nu 1; Depends: a",
			options:   allow,
			findings:  "mark breaks b",
			survivors: "c",
		},
		{
			name:      "not for a package that is left out",
			new:       swap + "; Breaks: x",
			installed: "a 1\nx 1",
			findings:  "mark breaks b",
		},
		{
			name:      "an upgrade strands a user",
			new:       "a 2",
			installed: "a 1\nu 1; Depends: a (= 1)",
			findings:  "stop depends u",
			survivors: "a",
			says:      "--remove=u or --allow-removals",
		},
		{
			name:      "a needed removal is refused",
			installed: "a 1\nu 1; Depends: a",
			options:   check.Options{Remove: []string{"a"}},
			findings:  "stop depends u",
			removed:   "a",
		},
		{
			name:      "and under mark undone",
			installed: "a 1\nb 1\nu 1; Depends: a",
			options:   check.Options{Remove: []string{"a", "b"}, Policies: markDepends},
			findings:  "mark depends a",
			removed:   "b",
		},
		{
			name:      "a cascade stops at Protected",
			installed: "a 1\nu 1; Depends: a\np 1; Protected: yes; Depends: u",
			options:   check.Options{Remove: []string{"a"}, AllowRemovals: true},
			findings:  "stop depends u",
			removed:   "a",
			says:      "since installed p 1 needs it",
		},
		{
			name:      "no policy lets Essential go",
			installed: "a 1; Essential: yes",
			options:   check.Options{Remove: []string{"a"}, Policies: check.Policies{check.Replaces: check.Ignore}},
			findings:  "stop replaces a",
		},
		{
			name:      "an interrupted cascade is finished",
			installed: "a 2\nu 1; Status: deinstall ok installed; Depends: a (= 1)",
			options:   allow,
			findings:  "warn replaces u",
			removed:   "u",
		},
	})
}

func TestSatisfierCostsNoBreakAndMakesNoLoop(t *testing.T) {
	for _, c := range []struct{ new, installed, want string }{
		{"a 1; Depends: b | c\nb 1\nc 1", "", "b"},
		{"a 1; Depends: b | c\nb 1", "c 1", "c"},
		{"a 1; Depends: b | c\nb 1; Depends: a\nc 1", "", "c"},
		{"a 1; Depends: b | c\nb 1; Pre-Depends: c\nc 1", "", "c"},
		{"a 1; Depends: b | c\nb 1; Depends: d\nc 1; Depends: d | e\nd 1; Depends: a\ne 1", "", "c"},
	} {
		s := check.New(fixture.New(c.new), fixture.Installed(c.installed), check.Options{}).Survivors()
		for link := range s.Links() {
			if link.Package.Name == "a" && link.Satisfier.Name != c.want || len(s.Loops()) > 0 {
				t.Errorf("%q: a is met by %s with %d loops, want %s", c.new, link.Satisfier.Name, len(s.Loops()),
					c.want)
			}
		}
	}
}

func TestMarksAreKeptAcrossInstalledLists(t *testing.T) {
	checker := check.New(fixture.New("a 1; Conflicts: x\nb 1; Conflicts: y\nc 1; Depends: z"),
		fixture.Installed("x 1"), check.Options{})
	first, _ := checker.Run(check.Conflicts)
	checker.SetInstalled(fixture.Installed("y 1\nz 1"))
	second, _ := checker.Run()
	got := brief(first) + " / " + brief(second) + " / " + fixture.Names(checker.Survivors().Packages())
	if got != "mark conflicts a / mark conflicts b / c" {
		t.Error(got)
	}
}
