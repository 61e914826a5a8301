package resolve_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/resolve"
)

func TestWhatBreaksIsTheDifferenceOfTwoJudgements(t *testing.T) {
	const size = 10
	failing := func(repository, base []string, options job.Options) (names []string) {
		findings, err := resolve.Judge(t.Context(), fixture.New(strings.Join(repository, "\n")),
			fixture.New(strings.Join(base, "\n")), options)
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range findings {
			names = append(names, f.Package.Name+"="+string(f.Package.Version))
		}
		return names
	}
	broken := 0
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		relation := func() string {
			return fmt.Sprintf([]string{"p%d", "p%d", "p%d (<< 2)", "v%d"}[random.IntN(4)], random.IntN(size))
		}
		line := func(i, version int) string {
			text := fmt.Sprintf("p%d %d; Provides: v%d", i, version, random.IntN(size))
			for _, field := range []string{
				"Depends: " + relation() + " | " + relation(), "Pre-Depends: " + relation(),
				"Conflicts: " + relation(),
			} {
				if random.IntN(3) == 0 {
					text += "; " + field
				}
			}
			if random.IntN(size) == 0 {
				text += "; Essential: yes"
			}
			return text
		}
		var base []string
		for i := range size {
			base = append(base, line(i, 1))
		}
		upload := []string{line(0, 2), line(1, 2)}
		before := failing(base, nil, job.Options{})
		want := slices.DeleteFunc(failing(slices.Concat(upload, base[3:]), nil, job.Options{}),
			func(name string) bool { return slices.Contains(before, name) })
		got := failing(upload, base, job.Options{WhatBreaks: true, Remove: []string{"p2"}})
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
		broken += len(want)
	}
	if broken < 100 {
		t.Errorf("only %d packages broke", broken)
	}
}

// oneSuite offers every package.
type oneSuite string

func (s oneSuite) Origin(*control.Package) job.Origin { return job.Origin{Suite: string(s)} }

func TestAnUploadRemovesBySuite(t *testing.T) {
	for remove, want := range map[string]int{"lib/stable": 1, "lib/other": 0} {
		options := job.Options{WhatBreaks: true, Remove: []string{remove}, Origins: oneSuite("stable")}
		findings, err := resolve.Judge(t.Context(), nil, fixture.New("app 1; Depends: lib\nlib 1"), options)
		if err != nil || len(findings) != want {
			t.Errorf("without %s: got %v, %v; want %d findings", remove, findings, err, want)
		}
	}
}
