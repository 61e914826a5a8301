package build_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/build"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

var sets = flag.Int("sets", 150, "how many random sets of sources to hold against exhaustive search")

// randomSet returns four sources, each with one binary, and up to six that exist.
func randomSet(random *rand.Rand, withOld bool) (sources, binaries string) {
	name := func() string { return string("abcdabcdxyv"[random.IntN(11)]) }
	// field has each further relation once in so many odds, and alternatives if choices is set.
	field := func(field string, odds int, choices bool) string {
		var relations []string
		for len(relations) < 2 && random.IntN(odds) == 0 {
			relation := name()
			if relation < "v" && random.IntN(5) == 0 {
				relation += []string{" (>= 2)", " (<< 2)"}[random.IntN(2)]
			}
			if choices && random.IntN(2) == 0 {
				relation += " | " + name()
			}
			relations = append(relations, relation)
		}
		return "; " + field + ": " + strings.Join(relations, ", ")
	}
	binary := func() string {
		relations := field("Depends", 4, true) + field("Conflicts", 12, false)
		return relations + "; Provides: " + []string{"v", "", ""}[random.IntN(3)]
	}
	for _, name := range "abcd" {
		relations := field("B-D", 2, true) + field("Build-Conflicts", 12, false)
		sources += fmt.Sprintf("%c 2%s; / %c%s\n", name, relations, name, binary())
		if withOld && random.IntN(2) == 0 {
			binaries += fmt.Sprintf("%c 1%s\n", name, binary())
		}
	}
	return sources, binaries + "x 1" + binary() + "\ny 1" + binary()
}

// canBuild tries every subset of the binaries.
func canBuild(s *control.Source, binaries []*control.Package) bool {
	target := control.NewTarget("amd64")
	source := (&control.Package{Name: "source"}).WithRelations(control.RelationFields{
		control.Depends:   s.Relations(control.Depends, target),
		control.Conflicts: s.Relations(control.Conflicts, target),
	})
	for mask := range 1 << len(binaries) {
		if fixture.Consistent(append([]*control.Package{source}, fixture.Subset(binaries, mask)...)) {
			return true
		}
	}
	return false
}

// earliest builds all that it can in each wave, with whatever is there.
func earliest(sources []*control.Source, there []*control.Package) map[string]int {
	waves := make(map[string]int)
	for wave := 1; wave <= len(sources); wave++ {
		before := slices.Clone(there)
		for _, s := range sources {
			if waves[s.Name] == 0 && canBuild(s, before) {
				waves[s.Name] = wave
				there = append(there, binaryOf(s))
			}
		}
	}
	return waves
}

func binaryOf(s *control.Source) *control.Package {
	return s.Binaries(control.NewTarget("amd64"))[0].Package
}

func TestAgainstExhaustiveSearch(t *testing.T) {
	ordered := 0
	opened := 0
	for seed := range *sets {
		withOld := seed%3 > 0
		sourceLines, binaryLines := randomSet(rand.New(rand.NewPCG(uint64(seed), 0)), withOld)
		set := sources(t, sourceLines)
		existing := slices.Collect(fixture.New(binaryLines).All())
		plan, err := build.Order(t.Context(), set, fixture.New(binaryLines+"\nbuild-essential 1"), job.Options{})
		if err != nil {
			t.Fatal(err)
		}
		fail := func(format string, args ...any) {
			t.Fatalf("seed %d: %s\n%s%s\ngot %q, %v",
				seed, fmt.Sprintf(format, args...), sourceLines, binaryLines, waves(plan), plan.Findings)
		}
		best := earliest(set, existing)
		stops := slices.ContainsFunc(plan.Findings, func(f job.Finding) bool { return f.Policy == job.Stop })
		possible := len(best) == len(set)
		if possible == stops || possible != (plan.Waves != nil) {
			fail("exhaustive search builds %v", best)
		}
		there := slices.DeleteFunc(existing, func(p *control.Package) bool { return p.Name < "x" })
		for i, wave := range plan.Waves {
			before := slices.Clone(there)
			for _, b := range wave.Builds {
				s := set[b.Source.Name[0]-'a']
				if !canBuild(s, slices.Concat(before, b.Old)) {
					fail("%s has no environment", s.Name)
				}
				if !withOld && best[s.Name] != i+1 {
					fail("%s could be in wave %d", s.Name, best[s.Name])
				}
				there = append(there, binaryOf(s))
			}
		}
		ordered = ordered + min(len(plan.Waves), 1)
		opened = opened + min(len(plan.Loops), 1)
	}
	t.Logf("%d sets have an order, and %d a loop that is opened", ordered, opened)
	if ordered < *sets/5 || opened == 0 {
		t.Error("the sets are too poor to show anything")
	}
}

func TestPickingAgainstExhaustiveSearch(t *testing.T) {
	for seed := range *sets {
		sourceLines, binaryLines := randomSet(rand.New(rand.NewPCG(uint64(seed), 1)), seed%3 > 0)
		set := sources(t, sourceLines)
		existing := slices.Collect(fixture.New(binaryLines).All())
		options := job.Options{Build: job.BuildOptions{Sources: []string{"a"}}}
		plan, err := build.Order(t.Context(), set, fixture.New(binaryLines+"\nbuild-essential 1"), options)
		if err != nil {
			t.Fatal(err)
		}
		wave := earliest(set, existing)["a"]
		if (wave > 0) != (plan.Waves != nil) || wave == 1 && len(plan.Sources) > 1 {
			t.Errorf("seed %d: exhaustive search builds a in wave %d\n%s%s\ngot %q, %v",
				seed, wave, sourceLines, binaryLines, waves(plan), plan.Findings)
		}
	}
}
