package acceptance

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/model/change"
	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

var asidePlans = flag.Int("aside", 2, "how many plans in which a package steps aside go through dpkg")

// stepsAside reports whether a plan removes a package for a while to install the same version.
func stepsAside(result *order.Result) bool {
	for _, removal := range result.Plan.Temporary {
		old := removal.Package
		isTwin := func(p *control.Package) bool { return p.Name == old.Name && p.Version == old.Version }
		if slices.ContainsFunc(result.Packages, isTwin) {
			return true
		}
	}
	return false
}

// Without Essential packages, all that is in the way can be removed for a while. So an
// end state that a fresh install could reach has an order, if all of it is on offer.
func TestNothingIsLostThatCouldStepAside(t *testing.T) {
	t.Parallel()
	version := dpkgtest.Version(t)
	count := 0
	for seed := *firstSeed; seed < *firstSeed+*systems; seed++ {
		s := fixture.RandomTangle(seed)
		if strings.Contains(s.New+s.Installed, "Essential") || !isRefused(t, s.WithDpkg(version)) {
			continue
		}
		survivors, _ := survivorsOf(t, s)
		end := graphOf(survivors).Change()
		if fewestInstallments(endOf(end)) == 0 {
			continue
		}
		offered := s.Installed
		for _, p := range survivors.Packages() {
			offered += lineOf(s.New, p.Name)
		}
		options := order.Options{Arch: "amd64"}
		for _, old := range end.Having(change.Removed) {
			options.Remove = append(options.Remove, end.Universe().Name(old))
		}
		installed := fixture.Installed(s.WithDpkg(version).Installed)
		var result *order.Result
		for _, request := range []*job.Request{nil, {Install: strings.Fields(fixture.Names(survivors.Packages()))}} {
			options.Request = request
			var err error
			result, err = order.Run(fixture.Debs(offered), installed, options)
			if err != nil || result.Outcome != order.OK || len(result.Removed) != len(options.Remove) {
				t.Fatalf("seed %d, request %v: %v %+v\n%v", seed, request, err, result, s)
			}
		}
		if !stepsAside(result) {
			continue
		}
		count++
		if count <= *asidePlans {
			if err := dpkgtest.Prove(t, installed, result); err != nil {
				t.Errorf("seed %d: %v\n%v\n%s", seed, err, s, render(t, result, report.Text))
			}
		}
	}
	t.Logf("packages stepped aside in %d systems", count)
	if count == 0 {
		t.Error("the random systems are too easy")
	}
}

// lineOf returns the line of a package.
func lineOf(lines, name string) string {
	for line := range strings.Lines(lines) {
		if strings.HasPrefix(line, name+" ") {
			return line
		}
	}
	return ""
}
