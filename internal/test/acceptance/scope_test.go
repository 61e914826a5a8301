package acceptance

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

// randomRequest asks for some of the names, now and then misspelt, under random options.
func randomRequest(random *rand.Rand, names []string) order.Options {
	name := func() string { return names[random.IntN(len(names))] + strings.Repeat("x", random.IntN(12)/11) }
	chance := func(oneIn int) bool { return random.IntN(oneIn) == 0 }
	options := order.Options{
		AllowRemovals: chance(2),
		Request:       &job.Request{Upgrade: chance(6), WithRecommends: chance(3)},
		Policies:      job.Policies{},
	}
	for range 1 + random.IntN(2) {
		options.Request.Install = append(options.Request.Install, name())
	}
	if chance(4) {
		options.Exclude = []string{name()}
	}
	if chance(4) {
		options.Remove = []string{name()}
	}
	for _, pass := range []job.Pass{job.RecommendsPass, job.SuggestsPass} {
		if chance(5) {
			options.Policies[pass] = job.Warn
		}
	}
	return options
}

// wantSameAnswer runs a request with and without skimming, and returns how many
// stanzas that spared.
func wantSameAnswer(t *testing.T, sources order.Sources, options order.Options) (unparsed int) {
	t.Helper()
	answer := func(skim bool) string {
		options := options
		sources.Reader = control.Reader{Lean: true, Skim: skim}
		incoming, installed, err := sources.Load(&options)
		if err != nil {
			t.Fatal(err)
		}
		result, err := order.Run(incoming, installed, options)
		if err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		if err := report.Write(&out, result, report.JSON); err != nil {
			t.Fatal(err)
		}
		unparsed = incoming.Unparsed()
		return fmt.Sprintln(out.String(), result.Notes, result.Offered)
	}
	if whole, skimmed := answer(false), answer(true); whole != skimmed {
		t.Fatalf("%+v with %+v gives\n%s\nbut after skimming\n%s", *options.Request, options, whole, skimmed)
	}
	return unparsed
}

func writeSources(t *testing.T, dir, incoming, installed string) order.Sources {
	paths := []string{filepath.Join(dir, "Packages"), filepath.Join(dir, "status")}
	for i, text := range []string{fixture.Index(incoming), fixture.Status(installed)} {
		if err := os.WriteFile(paths[i], []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return order.Sources{Operands: paths}
}

func TestAnUnreachedPackageDoesNotDecideWhichLackIsNamed(t *testing.T) {
	sources := writeSources(t, t.TempDir(), "a 1; Depends: y\nb 1; Depends: x, y", "")
	options := order.Options{Request: &job.Request{Install: []string{"b"}}}
	if unparsed := wantSameAnswer(t, sources, options); unparsed != 1 {
		t.Errorf("%d stanzas were not parsed", unparsed)
	}
}

func TestSkimmingChangesNoAnswerOnRandomSystems(t *testing.T) {
	t.Parallel()
	const names = 14
	dir := t.TempDir()
	unparsed := 0
	for seed := *firstSeed; seed < *firstSeed+20*uint64(*requests); seed++ {
		random := rand.New(rand.NewPCG(seed, 6))
		system := fixture.RandomSystem(seed, names)
		// With few packages installed, more of the index is out of reach.
		installed := ""
		for line := range strings.Lines(system.Installed) {
			if random.IntN(3) == 0 {
				installed += line
			}
		}
		sources := writeSources(t, dir, system.New, installed)
		unparsed += wantSameAnswer(t, sources, randomRequest(random, strings.Fields("p0 p1 p2 p3")))
	}
	if unparsed == 0 {
		t.Error("every stanza was parsed")
	}
}

func TestSkimmingChangesNoAnswerOnScenarios(t *testing.T) {
	t.Parallel()
	folders, _ := filepath.Glob(filepath.Join(*scenarios, "*-to-*"))
	unparsed := 0
	for _, folder := range folders {
		random := rand.New(rand.NewPCG(*firstSeed, 7))
		offers := slices.Collect(readScenario(t, folder, ".xz").incoming.All())
		names := prose.Map(offers, func(p *control.Package) string { return p.Name })
		for i := range *requests / 2 {
			status := []string{filepath.Join(folder, "status.xz"), os.DevNull}[i%2]
			sources := order.Sources{Operands: []string{filepath.Join(folder, "Packages.xz"), status}}
			unparsed += wantSameAnswer(t, sources, randomRequest(random, names))
		}
	}
	if unparsed == 0 {
		t.Error("every stanza was parsed")
	}
}
