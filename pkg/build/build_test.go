package build_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/build"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// sources reads one source a line, as "name version; Field: value". Each makes its
// namesake unless it has a Binary field. " / " begins a stanza of debian/control.
func sources(t testing.TB, lines string) []*control.Source {
	t.Helper()
	var text strings.Builder
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		head, rest, _ := strings.Cut(strings.TrimSpace(line), "; ")
		name, version, _ := strings.Cut(head, " ")
		fmt.Fprintf(&text, "Source: %s\nVersion: %s\n", name, version)
		if !strings.Contains(rest, "Binary: ") && !strings.Contains(rest, "/ ") {
			fmt.Fprintf(&text, "Binary: %s\n", name)
		}
		shorthand := strings.NewReplacer("; ", "\n", "/ ", "\n\nPackage: ", "B-D", "Build-Depends")
		text.WriteString(shorthand.Replace(rest) + "\n\n")
	}
	list, err := control.Reader{}.ReadSourcesFrom(strings.NewReader(text.String()), "sources")
	if err != nil {
		t.Fatal(err)
	}
	return list
}

// waves writes "a(old=1) b | c".
func waves(plan *build.Plan) string {
	describeWave := func(w build.Wave) string { return strings.Join(prose.Map(w.Builds, describeBuild), " ") }
	return strings.Join(prose.Map(plan.Waves, describeWave), " | ")
}

func describeBuild(b build.Build) string {
	if len(b.Old) == 0 {
		return b.Source.Name
	}
	olds := prose.Map(b.Old, func(p *control.Package) string { return p.Name + "=" + string(p.Version) })
	return b.Source.Name + "(" + strings.Join(olds, ",") + ")"
}

func messages(plan *build.Plan) string {
	return strings.Join(prose.Map(plan.Findings, func(f job.Finding) string { return f.Message }), "\n")
}

func TestOrder(t *testing.T) {
	policy := func(pass job.Pass, policy job.Policy) job.Options {
		return job.Options{Policies: job.Policies{pass: policy}}
	}
	for name, c := range map[string]struct {
		sources, binaries string
		options           job.Options
		want, says        string
	}{
		"direct": {
			sources: "a 1; B-D: b\nb 1; B-D-Arch: c\nc 1; B-D-Indep: d\nd 1\ne 1",
			want:    "d e | c | b | a",
		},
		"an old binary is due": {sources: "a 1; B-D: b\nb 2", binaries: "b 1", want: "b | a"},
		"through a binary":     {sources: "a 1; B-D: x\nb 1", binaries: "x 1; Depends: b", want: "b | a"},
		"through an old one": {
			sources:  "a 1; B-D: b\nb 2\nc 1; B-D: d\nd 1",
			binaries: "b 1; Depends: c",
			want:     "b d | c | a",
		},
		"old Provides": {
			sources:  "a 1; B-D: v (>= 2)\nb 2",
			binaries: "b 1; Provides: v (= 1)",
			want:     "b | a",
		},
		"control's Provides": {
			sources: "a 1; B-D: v (>= 2)\nb 2; / b; Provides: v (= ${binary:Version})",
			want:    "b | a",
		},
		"control beats the old": {
			sources:  "a 1; B-D: b\nb 2; / b; Depends: ${misc:Depends}",
			binaries: "b 1; Depends: gone",
			want:     "b | a",
		},
		"Provides of the build": {
			sources:  "a 1; B-D: v\nb 2; / b; Provides: ${x:Provides}",
			binaries: "b 1; Provides: v",
			want:     "b | a",
		},
		"versions follow": {
			sources:  "a 1; B-D: dev (>= 2), lib (>= 2)\nb 2; Binary: dev, lib",
			binaries: "dev 1; Depends: lib (= 1), lib (<< 1.1); Breaks: lib (>> 1)\nlib 1", want: "b | a",
		},
		"a version of its own": {
			sources:  "a 1; B-D: cc (>= 4:1)\nb 1; Binary: cc",
			binaries: "cc 4:12; Source: b (1)",
			want:     "b | a",
		},
		"only the old fits": {sources: "a 1; B-D: b (<< 2)\nb 2", binaries: "b 1", want: "a(b=1) b"},
		"Essential": {
			sources:  "a 1\nsh 2",
			binaries: "sh 1; Essential: yes",
			want:     "sh(sh=1) | a",
			says:     "src:sh needs its own binaries",
		},
		"build-essential": {
			sources:  "a 1\ncc 2",
			binaries: "cc 1\nbuild-essential 2; Depends: cc",
			want:     "cc(cc=1) | a",
		},

		"an alternative exists":    {sources: "a 1; B-D: b | x\nb 1", binaries: "x 1", want: "a b"},
		"an alternative is sooner": {sources: "a 1; B-D: c | b\nb 1\nc 1; B-D: b", want: "b | a c"},
		"the first one is rebuilt": {sources: "a 1; B-D: b | x\nb 2", binaries: "b 1\nx 1", want: "b | a"},
		"a conflict decides": {
			sources:  "a 1; B-D: x | b; Build-Conflicts: x\nb 1",
			binaries: "x 1",
			want:     "b | a",
		},
		"a conflict with the base": {
			sources:  "a 1; Build-Conflicts: mawk\ngawk 1",
			binaries: "sh 1; Essential: yes; Depends: mawk | gawk\nmawk 1",
			want:     "gawk | a",
		},
		"any and native": {
			sources:  "a 1; B-D: b:any, c:native, x:any\nb 1\nc 1",
			binaries: "x 1; Multi-Arch: allowed",
			want:     "b c | a",
		},
		"any is not allowed": {
			sources:  "a 1; B-D: x:any",
			binaries: "x 1",
			says:     `is not "Multi-Arch: allowed"`,
		},
		"native is not foreign": {
			sources:  "a 1; B-D: x:native",
			binaries: "x 1; Multi-Arch: foreign",
			says:     `does not take for ":native"`,
		},
		"architectures": {
			sources: "a 1; B-D: b [any-arm], c [!linux-any]\nb 1\nc 1\nd 1; Architecture: i386",
			options: job.Options{Arch: "armhf"},
			want:    "b c | a",
		},
		"profiles": {
			sources: "a 1; B-D: b <!nocheck>\nb 1; B-D: a <nocheck>",
			options: job.Options{BuildProfiles: []string{"nocheck"}},
			want:    "a | b",
		},
		"the highest version": {
			sources: "a 1; B-D: gone\na 2\na 3; B-D: gone; Extra-Source-Only: yes",
			want:    "a",
		},
		"an excluded source": {
			sources:  "a 1; B-D: b\nb 2",
			binaries: "b 1",
			options:  job.Options{Exclude: []string{"b"}},
			want:     "a",
		},
		"an excluded binary": {
			sources:  "a 1; B-D: x | b\nb 2",
			binaries: "x 1",
			options:  job.Options{Exclude: []string{"x"}},
			want:     "b | a",
		},
		"a loop opens once": {
			sources:  "a 2; B-D: b\nb 2; B-D: a",
			binaries: "a 1\nb 1",
			want:     "a(b=1) | b",
			says:     "stand in for the build of src:a",
		},
		"a loop opens where it can": {
			sources:  "a 2; B-D: b (>= 2)\nb 2; B-D: a",
			binaries: "a 1\nb 1",
			want:     "b(a=1) | a",
		},
		"a loop opens at once":     {sources: "a 2; B-D: a\nb 1\nc 1; B-D: b", binaries: "a 1", want: "a(a=1) b | c"},
		"rather by an alternative": {sources: "a 1; B-D: b\nb 2; B-D: a | x", binaries: "b 1\nx 1", want: "b | a"},
		"no loop is allowed": {
			sources:  "a 2; B-D: a",
			binaries: "a 1",
			options:  policy(job.LoopsPass, job.Stop),
			says:     "needs its own",
		},

		"a closed loop": {
			sources: "a 1; B-D: b, x\nb 1; B-D: c\nc 1; B-D: d\nd 1; B-D: a", binaries: "x 1; Depends: d",
			says: "loop: src:a 1 build-depends on x, which depends on d, which src:d builds; " +
				"src:d 1 build-depends on a, which src:a builds; no build profile",
		},
		"a profile cuts it": {
			sources:  "a 1; B-D: b <!nocheck>, x <!nodoc>\nb 1; B-D: a",
			binaries: "x 1",
			says:     "--build-profiles=nocheck cuts it at src:a",
		},
		"two profiles cut it": {
			sources:  "a 1; B-D: b <!nocheck>, x <!nodoc>, x <!zz>, gone <cross>\nb 1; B-D: a",
			binaries: "x 1; Depends: b",
			says:     "=nocheck,nodoc,zz cuts it",
		},
		"a profile does not": {
			sources:  "a 1; B-D: b <!nocheck>, x\nb 1; B-D: a",
			binaries: "x 1; Depends: b",
			says:     "no build profile",
		},
		"a closed loop is marked": {
			sources: "a 1; B-D: b\nb 1; B-D: a\nc 1; B-D: b\nd 1",
			options: policy(job.LoopsPass, job.Mark),
			want:    "d",
			says:    "b 1 is left out",
		},
		"a closed loop, unasked": {
			sources: "a 1; B-D: b <!nocheck>, gone\nb 1; B-D: a",
			options: policy(job.DependsPass, job.Ignore),
			says:    "=nocheck cuts it",
		},

		"unmet": {
			sources:  "a 1; B-D: x",
			binaries: "x 1; Depends: gone",
			says:     "src:a 1 build-depends on x, which depends on gone: gone is neither",
		},
		"a clash": {
			sources:  "a 1; B-D: x; Build-Conflicts: y",
			binaries: "x 1; Depends: y\ny 1",
			says:     "src:a 1 build-conflicts with y",
		},
		"marks spread": {
			sources: "a 1; B-D: gone\nb 1; B-D: a\nc 1; B-D: b\nd 1",
			options: policy(job.DependsPass, job.Mark),
			want:    "d",
			says:    "b 1 is left out",
		},
		"a mark spares the old": {
			sources:  "a 2; B-D: gone\nb 1; B-D: a",
			binaries: "a 1",
			options:  policy(job.DependsPass, job.Mark),
			want:     "b(a=1)",
		},
		"a warning": {
			sources: "a 1; B-D: gone, b\nb 1",
			options: policy(job.DependsPass, job.Warn),
			want:    "b | a",
			says:    "gone is neither",
		},
	} {
		t.Run(name, func(t *testing.T) {
			c.options.Spell = fixture.Flags
			if c.options.Arch == "" {
				c.options.Arch = "amd64"
			}
			if !strings.Contains(c.binaries, "build-essential") {
				c.binaries += "\nbuild-essential:all 1"
			}
			plan, err := build.Order(t.Context(), sources(t, c.sources), fixture.New(c.binaries), c.options)
			if err != nil {
				t.Fatal(err)
			}
			said := messages(plan)
			got := waves(plan)
			if got != c.want || !strings.Contains(said, c.says) {
				t.Errorf("got %q, want %q, and the findings should say %q:\n%s", got, c.want, c.says, said)
			}
		})
	}
}

func TestMarksNameTheirFirstCause(t *testing.T) {
	chain := sources(t, "a 1; B-D: gone\nb 1; B-D: a\nc 1; B-D: b")
	options := job.Options{Policies: job.Policies{job.DependsPass: job.Mark}}
	plan, err := build.Order(t.Context(), chain, fixture.New("build-essential 1"), options)
	if err != nil || fixture.Names(plan.Marked) != "a b c" {
		t.Fatal(plan, err)
	}
	f := plan.Findings
	first := plan.Marked[0]
	if f[0].Cause != nil || f[1].Cause != first || f[2].Cause != first || f[2].Package != plan.Marked[2] {
		t.Errorf("got %+v", f)
	}
}

func TestJudgeUsesOnlyWhatExists(t *testing.T) {
	judged := sources(t, "a 1; B-D: b\nb 1; B-D: x\nb 0; B-D: broken\nc 1; Build-Conflicts: sh")
	binaries := fixture.New("build-essential 1\nx 1\nbroken 1; Depends: gone\nsh 1; Essential: yes")
	plan, err := build.Judge(t.Context(), judged, binaries, job.Options{})
	if err != nil {
		t.Fatal(err)
	}
	got := prose.Map(plan.Findings, func(f job.Finding) string { return f.Package.Name + string(f.Package.Version) })
	if fmt.Sprint(got) != "[a1 b0 c1]" {
		t.Errorf("got %v", got)
	}
}

func TestLongChainsAndRings(t *testing.T) {
	const size = 5000
	var ring strings.Builder
	for i := range size {
		fmt.Fprintf(&ring, "p%d 2; B-D: p%d\n", i, (i+1)%size)
	}
	for binaries, want := range map[string]int{"": 0, "p7 1": size} {
		existing := fixture.New("build-essential 1\n" + binaries)
		plan, err := build.Order(t.Context(), sources(t, ring.String()), existing, job.Options{})
		if err != nil || len(plan.Waves) != want || len(plan.Findings) != 1 || len(plan.Findings[0].Others()) != size {
			t.Errorf("with %q: %d waves, %d findings, %v", binaries, len(plan.Waves), len(plan.Findings), err)
		}
	}
}

func TestNothingAndCancelling(t *testing.T) {
	plan, err := build.Order(t.Context(), nil, nil, job.Options{})
	if err != nil || plan.Waves != nil {
		t.Error(plan, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := build.Order(ctx, sources(t, "a 1"), nil, job.Options{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
