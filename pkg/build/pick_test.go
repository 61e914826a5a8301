package build_test

import (
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/build"
	"pkg-order/pkg/job"
)

func TestPickingAndForecasts(t *testing.T) {
	const loop = "a 1; B-D: b, dev\nb 1; B-D: a, dev"
	for name, c := range map[string]struct {
		sources, binaries, later string
		build, rebuildFor        string
		want, says               string
	}{
		"an old binary will do": {
			sources:  "a 1; B-D: b, c (>= 2)\nb 2\nc 2; B-D: d\nd 1\ne 1",
			binaries: "b 1\nc 1",
			build:    "a",
			want:     "d | c | a",
		},
		"an alternative will do": {sources: "a 1; B-D: b | x\nb 1", binaries: "x 1", build: "a", want: "a"},
		"both are named":         {sources: "a 1; B-D: b\nb 2", binaries: "b 1", build: "a b", want: "b | a"},
		"a binary's name":        {sources: "a 1; Binary: liba\nb 1", build: "liba", want: "a"},
		"none is spare":          {sources: "a 1; B-D: b | c, c | d\nb 1\nc 1\nd 1", build: "a", want: "c | a"},
		"a hopeless alternative": {
			sources: "a 1; B-D: b | c\nb 1; B-D: d\nc 1\nd 1; B-D: gone",
			build:   "a",
			want:    "c | a",
		},
		"a Breaks calls for more": {
			sources:  "a 1; B-D: b, x\nb 1; / b; Breaks: x (<< 2)\nx 2",
			binaries: "x 1",
			build:    "a",
			want:     "b x | a",
		},
		"Essential stays old": {
			sources:  "a 1; B-D: b\nb 1\nsh 2",
			binaries: "sh 1; Essential: yes",
			build:    "a",
			want:     "b | a",
		},
		"the real cause is named": {
			sources: "a 1; B-D: b\nb 1; B-D: c, gone\nc 1",
			build:   "a",
			says:    "src:b 1 build-depends on gone: gone is neither installed nor offered$",
		},
		"a way out of a loop": {sources: "a 1; B-D: b\nb 1; B-D: a | c\nc 1", build: "a", want: "c | b | a"},
		"a way round a loop":  {sources: "a 1; B-D: b | c\nb 1; B-D: a\nc 1", build: "a", want: "c | a"},
		"a closed loop":       {sources: "a 1; B-D: b\nb 1; B-D: a", build: "a", says: "no existing binary opens"},

		"a crate's needs": {
			sources:  "a 1; B-D: b-1-dev\nb 1; Binary: b-dev\nc 2; Binary: c-dev",
			binaries: "c-dev 1; Provides: c-1-dev",
			build:    "a",
			want:     "b c | a",
			later:    "b-dev 1; Source: b; Provides: b-1-dev; Depends: c-2-dev\nc-dev 2; Source: c; Provides: c-2-dev",
		},
		"no shared libraries": {
			sources:  "a 1; B-D: dev\nb 1~bpo; Binary: dev, libb1\nc 2; Binary: libc6, zlib1g",
			binaries: "libc6 1",
			build:    "a",
			want:     "b | a",
			later: "dev 1+b1; Source: b (1); Depends: libb1 (= 1+b1)\n" +
				"libb1 1+b1; Source: b (1); Depends: libc6 (>= 2), zlib1g\nzlib1g 2; Section: libs",
		},
		"no trace of an interpreter": {
			sources: "a 1; B-D: b\nb 1\npy 3", binaries: "py 2", build: "a", want: "b | a",
			later: "b 1; Depends: py (<< 4), py (>= 3~), pyapi-3\npy 3; Provides: pyapi-3",
		},
		"a forecast offers nothing": {sources: "a 1; B-D: b", later: "b 1", says: "b is neither"},

		"versions of their own": {
			sources:  "a 1; B-D: dev (>= 2:3.0-2)\nb 1.0-2; / dev; Depends: lib (= ${binary:Version}); / lib",
			binaries: "dev 2:3.0-1; Source: b (1.0-1); Depends: lib (= 2:3.0-1)\nlib 2:3.0-1; Source: b (1.0-1)",
			want:     "b | a",
		},
		"and a new upstream": {
			sources:  "a 1; B-D: dev (>= 2:3)\nb 1.1-1; Binary: dev",
			binaries: "dev 2:3.0-1; Source: b (1.0-1)",
			want:     "b | a",
		},
		"an epoch of its own": {
			sources:  "a 1; B-D: dev (>= 1:2)\nb 2-1; Binary: dev",
			binaries: "dev 1:1-1; Source: b (1-1)",
			want:     "b | a",
		},
		"a variable bound": {
			sources: "a 1; B-D: b\nb 1; / base; Breaks: b (<< ${Upstream}~); / b; Depends: base",
			want:    "b | a",
		},

		"through a binary": {
			sources:    "m 1; Binary: dev\na 1; B-D: dev\nb 1; B-D: a\nc 1",
			binaries:   "dev 1\na 1; Depends: dev",
			rebuildFor: "dev",
			want:       "a | b",
		},
		"a virtual name": {sources: "a 1; B-D: x\nb 1", binaries: "x 1; Provides: v", rebuildFor: "v", want: "a"},
		"the old library is gone": {
			sources:    "a 1; B-D: dev\nb 1; B-D: a, dev",
			binaries:   "dev 2\na 1; Depends: libm1",
			rebuildFor: "dev",
			want:       "a | b",
		},
		"a loop is not opened with the old library": {
			sources:    loop,
			binaries:   "dev 2\nlibm1 1\na 1\nb 1; Depends: libm1",
			rebuildFor: "dev libm1",
			want:       "b(a=1) | a",
		},
		"however it is named": {
			sources:    loop,
			binaries:   "dev 2\nlibm1 1\na 1\nb 1; Depends: libm1",
			rebuildFor: "dev libm*:amd64",
			want:       "b(a=1) | a",
		},
		"unless it must be": {
			sources:    loop,
			binaries:   "dev 2\nlibm1 1\na 1; Depends: libm1\nb 1; Depends: libm1",
			rebuildFor: "dev libm1",
			want:       "a(b=1) | b",
		},
	} {
		t.Run(name, func(t *testing.T) {
			options := job.Options{Arch: "amd64", Build: job.BuildOptions{
				Sources:    strings.Fields(c.build),
				RebuildFor: strings.Fields(c.rebuildFor),
				Forecast:   fixture.New(c.later),
			}}
			binaries := fixture.New(c.binaries + "\nbuild-essential:all 1")
			plan, err := build.Order(t.Context(), sources(t, c.sources), binaries, options)
			if err != nil {
				t.Fatal(err)
			}
			said := messages(plan) + "$"
			got := waves(plan)
			if got != c.want || !strings.Contains(said, c.says) {
				t.Errorf("got %q, want %q, and the findings should say %q:\n%s", got, c.want, c.says, said)
			}
		})
	}
}
