package acceptance

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/check"
	"pkg-order/pkg/order"
)

// Each folder under testdata/reports is made after a public bug report of some
// other tool. Its file "about" has the report's address and the right answer.
func TestPublicBugReports(t *testing.T) {
	t.Parallel()
	// An answer is the steps parted by " / ", or else the one error.
	answers := map[string]string{
		"any-qualifier":      "install fetcher",
		"breaks-order":       "install libchime libchime-data",
		"conflicts-virtual":  "remove vendor-launcher / install boxd",
		"deep-order":         "install pebble moss fern canopy aerie",
		"depends-cycle":      "install libspoke libhub / install packtool",
		"epoch-filename":     "install libtide libebb tidegauge",
		"folded-field":       "install liba1 libb1 libc9 viewer",
		"lockstep-upgrade":   "install ledger-client ledger-server",
		"predepends-chain":   "install wren-core / install wren-mini / install wren wren-dev",
		"predepends-virtual": "install tinyscan / install groundwork",
		"versioned-provides": "install bridge-backend cipherkit",

		"predepends-loop": "no sequence of dpkg calls can install this loop: " +
			"libunwrap pre-depends on archglue, which depends on libroot, which depends on libunwrap; " +
			"offer another package that meets one of these relations",
		"status-words": "needs-gone 1.0 depends on libgone: " +
			"only the configuration files of libgone remain, and no new version is offered",
	}
	folders, err := os.ReadDir("../../../testdata/reports")
	if err != nil || len(folders) != len(answers) {
		t.Fatalf("%d reports for %d answers: %v", len(folders), len(answers), err)
	}
	for _, folder := range folders {
		t.Run(folder.Name(), func(t *testing.T) {
			s := readScenario(t, filepath.Join("../../../testdata/reports", folder.Name()), "")
			result := s.run(t)
			var parts []string
			for _, step := range result.Plan.Steps {
				parts = append(parts, step.Action.String()+" "+fixture.Names(step.Packages))
			}
			for _, f := range result.Findings {
				if f.Policy == check.Stop || f.Policy == check.Mark {
					parts = append(parts, f.Message)
				}
			}
			if got := strings.Join(parts, " / "); got != answers[folder.Name()] {
				t.Errorf("got  %s\nwant %s", got, answers[folder.Name()])
			}
			if result.Outcome == order.OK {
				if err := dpkgtest.Prove(t, s.installed, result); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestHalfOfALockStepUpgradeIsRefused(t *testing.T) {
	s := readScenario(t, "../../../testdata/reports/lockstep-upgrade", "")
	s.incoming.Remove("ledger-server")
	result := s.run(t)
	blamesServer := len(result.Findings) == 1 && result.Findings[0].Package.Name == "ledger-server"
	if result.Outcome != order.Stopped || !blamesServer {
		t.Errorf("the outcome is %v: %v", result.Outcome, result.Findings)
	}
}
