package acceptance

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/build"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

var archiveDir = flag.String("archive", "",
	"a folder with Debian 12's Sources and Packages, and dose-builddebcheck's failures in dose.yaml")

func readArchive(t *testing.T, moreIndexes ...string) ([]*control.Source, *control.List) {
	if *archiveDir == "" {
		t.Skip("this test needs the flag -archive")
	}
	inArchive := func(name string) string { return filepath.Join(*archiveDir, name) }
	names := append([]string{"Sources", "Packages"}, moreIndexes...)
	files := order.Sources{Operands: prose.Map(names, inArchive), Reader: control.Reader{Lean: true}}
	sources, binaries, err := files.LoadBuild(&order.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return sources, binaries
}

func TestArchiveIsJudgedAsByDose(t *testing.T) { judgeBesideDose(t, "dose.yaml", "") }

func TestArchiveIsCrossBuiltAsByDose(t *testing.T) {
	judgeBesideDose(t, "dose-armhf.yaml", "armhf", "armhf-Packages")
}

func judgeBesideDose(t *testing.T, doseReport string, host control.Arch, moreIndexes ...string) {
	sources, binaries := readArchive(t, moreIndexes...)
	report, err := os.ReadFile(filepath.Join(*archiveDir, doseReport))
	if err != nil {
		t.Fatal(err)
	}
	failures := regexp.MustCompile(`(?m)^  package: (\S+)\n  version: (\S+)`).FindAllStringSubmatch(string(report), -1)
	theirs := prose.Map(failures, func(m []string) string { return m[1] + " " + m[2] })
	options := order.Options{Mode: order.Installable, Build: job.BuildOptions{HostArch: host}}
	result, err := order.Build(t.Context(), sources, binaries, options)
	if err != nil {
		t.Fatal(err)
	}
	slices.Sort(theirs)
	var ours []string
	for _, f := range result.Findings {
		label := f.Package.Name + " " + string(f.Package.Version)
		// dose lets the host's package stand for an Essential one, which the builder could not run.
		both := f.Others()
		isEssentialTwice := f.Kind == job.Clash && both[0].Name == both[1].Name && both[0].Essential
		if isEssentialTwice && !slices.Contains(theirs, label) {
			t.Logf("dose-builddebcheck passes this: %s", f.Message)
		} else {
			ours = append(ours, label)
		}
	}
	slices.Sort(ours)
	t.Logf("of %d sources, %d cannot be built", result.Offered, len(ours))
	if len(theirs) == 0 || !slices.Equal(ours, theirs) {
		t.Errorf("only we name %q, and only dose-builddebcheck %q", without(ours, theirs), without(theirs, ours))
	}
}

func without(some, sorted []string) []string {
	return slices.DeleteFunc(slices.Clone(some), func(item string) bool {
		_, found := slices.BinarySearch(sorted, item)
		return found
	})
}

// The order is made without the binaries. Debian's real ones then play the results
// of the builds, with relations that the order could not know.
func TestArchiveHaskellFromScratch(t *testing.T) {
	sources, binaries := readArchive(t)
	isLibrary := func(p *control.Package) bool { return strings.HasPrefix(p.Name, "libghc-") }
	makesNoLibrary := func(s *control.Source) bool { return !slices.ContainsFunc(binariesOf(s), isLibrary) }
	sources = slices.DeleteFunc(sources, makesNoLibrary)
	struck := &control.List{}
	struck.Add(slices.DeleteFunc(slices.Collect(binaries.All()), isLibrary)...)
	result, err := order.Build(t.Context(), sources, struck, order.Options{})
	if err != nil || result.Outcome != order.OK || len(result.Packages) != len(sources) || len(sources) < 1000 {
		t.Fatal(result.Findings, err)
	}
	t.Logf("%d sources in %d waves", len(sources), len(result.Builds.Waves))
	replay(t, sources, binaries, result.Builds, 1)
}

func TestArchiveIsOrderedWhole(t *testing.T) {
	sources, binaries := readArchive(t)
	options := order.Options{Policies: job.Policies{job.DependsPass: job.Mark}}
	result, err := order.Build(t.Context(), sources, binaries, options)
	if err != nil {
		t.Fatal(err)
	}
	accounted := len(result.Packages) + len(result.Marked) + len(result.Skipped)
	if result.Outcome == order.Stopped || accounted != len(sources) {
		t.Fatal(result.Findings)
	}
	t.Logf("%d sources in %d waves; left out: %d", len(result.Packages), len(result.Builds.Waves), len(result.Marked))
	replay(t, sources, binaries, result.Builds, 20)
}

func binariesOf(s *control.Source) []*control.Package {
	binaries := s.Binaries(control.NewTarget("amd64"))
	return prose.Map(binaries, func(b control.Binary) *control.Package { return b.Package })
}

// replay judges every so many waves against what is there by then: the binaries
// that no source makes, those of earlier waves, and the old ones that the wave names.
func replay(t *testing.T, sources []*control.Source, binaries *control.List, plan *build.Plan, every int) {
	byFile := make(map[string]*control.Source)
	due := make(map[string]int)
	for _, s := range sources {
		byFile[s.Filename] = s
	}
	for i, wave := range slices.Backward(plan.Waves) {
		for _, b := range wave.Builds {
			for _, p := range binariesOf(byFile[b.Source.Filename]) {
				due[p.Name] = i + 1
			}
		}
	}
	for i := 0; i < len(plan.Waves); i += every {
		there := &control.List{}
		for p := range binaries.All() {
			if due[p.Name] <= i {
				there.Add(p)
			}
		}
		var olds []*control.Package
		for _, b := range plan.Waves[i].Builds {
			olds = append(olds, b.Old...)
		}
		slices.SortFunc(olds, control.Compare)
		there.Add(slices.Compact(olds)...)
		sourceOf := func(b build.Build) *control.Source { return byFile[b.Source.Filename] }
		wave := prose.Map(plan.Waves[i].Builds, sourceOf)
		judged, err := build.Judge(t.Context(), wave, there, job.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range judged.Findings {
			t.Errorf("wave %d: %s", i+1, f.Message)
		}
	}
}
