package acceptance

import (
	"math/rand/v2"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/check"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
	"pkg-order/pkg/resolve"
)

// Whatever state dpkg has left and whatever the options, Run gives a result: it
// neither hangs, panics nor makes a plan that the verifier refuses.
func TestRandomStatesAndOptionsGiveAResult(t *testing.T) {
	t.Parallel()
	states := []string{
		"install ok unpacked",
		"install ok unpacked; Config-Version: 1",
		"install ok half-configured",
		"install reinstreq half-installed",
		"install reinstreq installed",
		"deinstall ok installed",
		"deinstall ok config-files",
		"install ok triggers-pending",
	}
	seeds := []uint64{94597} // a package that cannot be configured is both in the way and needed
	for seed := range *systems {
		seeds = append(seeds, *firstSeed+seed)
	}
	for _, seed := range seeds {
		s := fixture.RandomSystem(seed, 7).WithRandomDpkg(seed)
		random := rand.New(rand.NewPCG(seed, 3))
		sometimes := func() bool { return random.IntN(5) == 0 }
		lines := strings.Split(strings.TrimSpace(s.Installed), "\n")
		for i, line := range lines {
			if sometimes() && line != "" && !strings.Contains(line, "Status") {
				lines[i] += "; Status: " + states[random.IntN(len(states))]
			}
			if sometimes() {
				s.New += strings.Replace(line, "; Status: hold ok installed", "", 1) + "\n"
			}
		}
		s.Installed = strings.Join(lines, "\n") + "\n"
		options := markAll(s)
		options.Reinstall = sometimes()
		options.IgnoreHold = sometimes()
		for _, pass := range check.Passes() {
			if sometimes() {
				options.Policies[pass] = check.Stop + check.Policy(random.IntN(4))
			}
		}
		if sometimes() {
			options.Request = &resolve.Request{Install: []string{"p0"}, Upgrade: sometimes()}
		}
		result, err := order.Run(fixture.Debs(s.New), fixture.Installed(s.Installed), options)
		if err != nil {
			t.Fatalf("seed %d: %v\n%v\n%+v", seed, err, s, options)
		}
		render(t, result, report.JSON)
	}
}
