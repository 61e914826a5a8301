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

var scenarios = flag.String("scenarios", "../../../testdata/scenarios",
	"a folder of folders, each with Packages.xz, status.xz and remove")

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

func readScenario(t testing.TB, dir, suffix string) scenario {
	t.Helper()
	incoming, err := control.ReadFile(filepath.Join(dir, "Packages"+suffix))
	if err != nil {
		t.Fatal(err)
	}
	installed, err := control.ReadStatusFile(filepath.Join(dir, "status"+suffix))
	if err != nil {
		t.Fatal(err)
	}
	names, _ := os.ReadFile(filepath.Join(dir, "remove")) // the file is optional
	return scenario{incoming: incoming, installed: installed, remove: strings.Fields(string(names))}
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
		dir := filepath.Dir(index)
		t.Run(filepath.Base(dir), func(t *testing.T) {
			t.Parallel()
			judgeScenario(t, dir)
		})
	}
}

func judgeScenario(t *testing.T, dir string) {
	s := readScenario(t, dir, ".xz")
	want, isKnown := known[filepath.Base(dir)]
	if want.obsolete != "" {
		if advised := s.adviceWithout(t, strings.Fields(want.obsolete)); advised != want.obsolete {
			t.Fatalf("the advice is to remove %s", advised)
		}
	}

	result := s.run(t)
	if result.Outcome != order.OK {
		t.Fatalf("the outcome is %v: %v", result.Outcome, result.Findings)
	}
	installments := result.Plan.Installments()
	temporary := len(result.Plan.Temporary)
	t.Logf("%d packages, %d installments, %d dpkg calls", len(result.Packages), installments, len(result.Plan.Steps))
	isAsKnown := installments == want.installments && temporary == want.temporary
	if installments > mostInstallments || isKnown && !isAsKnown {
		t.Errorf("the plan has %d installments and %d temporary removals", installments, temporary)
	}
	removed := slices.Sorted(strings.FieldsSeq(fixture.Names(result.Removed)))
	if !slices.Equal(removed, slices.Sorted(slices.Values(s.remove))) {
		t.Errorf("the plan removes %v, want %v", removed, s.remove)
	}

	if len(result.Packages) > mostByDefault && *scenarios == flag.Lookup("scenarios").DefValue {
		return
	}
	if err := dpkgtest.Prove(t, s.installed, result); err != nil {
		t.Error(err)
	}
}

// adviceWithout returns the names that a run advises to remove, if some are not removed.
func (s scenario) adviceWithout(t *testing.T, staying []string) string {
	s.remove = slices.DeleteFunc(slices.Clone(s.remove), func(name string) bool {
		return slices.Contains(staying, name)
	})
	var advised []string
	for _, f := range s.run(t).Findings {
		if f.Kind == job.NoOrder {
			advised = append(advised, f.Remedies()[0].Values...)
		}
	}
	slices.Sort(advised)
	return strings.Join(slices.Compact(advised), " ")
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
