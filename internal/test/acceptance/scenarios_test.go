package acceptance

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

var scenarios = flag.String("scenarios", "../../../testdata/scenarios", "a folder of folders, each with Packages.xz, status.xz and remove")

// fewest gives the installments of the real package sets that are known.
var fewest = map[string]int{"bootstrap-bookworm": 4, "server-on-base": 3, "gnome-on-base": 3, "wine-multiarch": 1}

const mostInstallments = 6

type scenario struct {
	incoming, installed *control.List
	remove              []string
}

func readScenario(t testing.TB, dir, suffix string) (s scenario) {
	t.Helper()
	var err error
	if s.incoming, err = control.ReadFile(filepath.Join(dir, "Packages"+suffix)); err != nil {
		t.Fatal(err)
	}
	if s.installed, err = control.ReadStatusFile(filepath.Join(dir, "status"+suffix)); err != nil {
		t.Fatal(err)
	}
	names, _ := os.ReadFile(filepath.Join(dir, "remove")) // the file is optional
	s.remove = strings.Fields(string(names))
	return s
}

func (s scenario) run(t testing.TB) *order.Result {
	t.Helper()
	result, err := order.Run(s.incoming, s.installed, order.Options{Remove: s.remove})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestScenariosPassDpkg(t *testing.T) {
	t.Parallel()
	indexes, _ := filepath.Glob(filepath.Join(*scenarios, "*", "Packages.xz"))
	if len(indexes) == 0 {
		t.Fatalf("%s holds no scenario", *scenarios)
	}
	for _, index := range indexes {
		name := filepath.Base(filepath.Dir(index))
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := readScenario(t, filepath.Dir(index), ".xz")
			result := s.run(t)
			if result.Outcome != order.OK {
				t.Fatalf("the outcome is %v: %v", result.Outcome, result.Findings)
			}
			got := result.Plan.Installments()
			t.Logf("%d packages, %d installments, %d dpkg calls", len(result.Packages), got, len(result.Plan.Steps))
			if want, known := fewest[name]; got > mostInstallments || known && got != want {
				t.Errorf("the plan has %d installments", got)
			}
			if removed := strings.Fields(fixture.Names(result.Removed)); !slices.Equal(slices.Sorted(slices.Values(removed)), slices.Sorted(slices.Values(s.remove))) {
				t.Errorf("the plan removes %v, want %v", removed, s.remove)
			}
			if err := dpkgtest.Prove(t, s.installed, result); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestARealUpgradeIsFinishedAfterAStop(t *testing.T) {
	t.Parallel()
	s := readScenario(t, "../../../testdata/scenarios/base-12-to-13", ".xz")
	result := s.run(t)
	unpack := slices.IndexFunc(result.Plan.Steps, func(step tsort.Step) bool { return step.Action.Unpacks() })
	if err := resume(t, s.installed, result, unpack, len(result.Plan.Steps[unpack].Packages)/2); err != nil {
		t.Error(err)
	}
}
