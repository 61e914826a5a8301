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
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

var scenarios = flag.String("scenarios", "../../../testdata/scenarios", "a folder of folders, each with Packages.xz, status.xz and remove")

// known gives what the real package sets take.
var known = map[string]struct {
	installments, temporary int
	// obsolete packages are among those to remove. If they stay there is no order.
	obsolete string
}{
	"base-12-to-13": {installments: 4}, "bootstrap-bookworm": {installments: 4}, "gnome-on-base": {installments: 3},
	"server-on-base": {installments: 3}, "swap-mail-server": {installments: 1}, "wine-multiarch": {installments: 1},
	"i386-13-to-next": {installments: 3},
	"gnome-12-to-13":  {installments: 5, temporary: 6},
	"server-11-to-12": {installments: 5, temporary: 1},
	"wine-12-to-13":   {5, 1, "libavcodec59:i386 libcups2:i386 libjxl0.7:i386 libldap-2.5-0:i386 libsoup2.4-1:i386"},
}

const (
	mostInstallments = 6   // of any other set
	mostByDefault    = 500 // packages that go through dpkg, unless a folder is named
)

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
			result, want := s.run(t), known[name]
			if want.obsolete != "" {
				var advised []string
				fewer := s
				fewer.remove = slices.DeleteFunc(slices.Clone(s.remove), func(name string) bool { return slices.Contains(strings.Fields(want.obsolete), name) })
				for _, f := range fewer.run(t).Findings {
					if f.Kind == job.NoOrder {
						advised = append(advised, f.Remedies()[0].Values...)
					}
				}
				if slices.Sort(advised); strings.Join(slices.Compact(advised), " ") != want.obsolete {
					t.Fatalf("the advice is to remove %v", advised)
				}
			}
			if result.Outcome != order.OK {
				t.Fatalf("the outcome is %v: %v", result.Outcome, result.Findings)
			}
			got := result.Plan.Installments()
			t.Logf("%d packages, %d installments, %d dpkg calls", len(result.Packages), got, len(result.Plan.Steps))
			if got > mostInstallments || want.installments > 0 && (got != want.installments || len(result.Plan.Temporary) != want.temporary) {
				t.Errorf("the plan has %d installments and %d temporary removals", got, len(result.Plan.Temporary))
			}
			if removed := strings.Fields(fixture.Names(result.Removed)); !slices.Equal(slices.Sorted(slices.Values(removed)), slices.Sorted(slices.Values(s.remove))) {
				t.Errorf("the plan removes %v, want %v", removed, s.remove)
			}
			if len(result.Packages) > mostByDefault && *scenarios == flag.Lookup("scenarios").DefValue {
				return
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
