package acceptance

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
	"pkg-order/pkg/tsort"
)

var (
	firstSeed = flag.Uint64("seed", 0, "the first seed of the random systems")
	systems   = flag.Uint64("systems", 10000, "how many random systems go through the verifier")
	plans     = flag.Int("plans", 40, "how many random plans go through dpkg")
)

func markAll(s fixture.System) order.Options {
	return order.Options{
		Arch: "amd64", Remove: s.Remove, AllowRemovals: s.AllowRemovals,
		Policies: check.Policies{check.PreDepends: check.Mark, check.Depends: check.Mark},
	}
}

func render(t testing.TB, result *order.Result, format report.Format) string {
	t.Helper()
	var out bytes.Buffer
	if err := report.Write(&out, result, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// Run fails if the verifier refuses a plan.
func TestRandomPlansPassTheVerifier(t *testing.T) {
	t.Parallel()
	actions := make(map[tsort.Action]int)
	temporary := 0
	for seed := *firstSeed; seed < *firstSeed+*systems; seed++ {
		s := fixture.RandomSystem(seed, 8).WithRandomDpkg(seed)
		installed := fixture.Installed(s.Installed)
		result, err := order.Run(fixture.Debs(s.New), installed, markAll(s))
		if err != nil {
			t.Fatalf("seed %d: %v\n%v", seed, err, s)
		}
		if end := endState(installed, result); !fixture.Consistent(end) {
			t.Fatalf("seed %d: the end state %s is not sound\n%v", seed, fixture.Names(end), s)
		}
		for _, step := range result.Plan.Steps {
			actions[step.Action]++
		}
		temporary += len(result.Plan.Temporary)
	}
	t.Logf("steps %v, temporary removals %d", actions, temporary)
	if len(actions) != 5 || temporary == 0 {
		t.Error("the random systems do not call for every kind of step")
	}
}

func endState(installed *control.List, result *order.Result) []*control.Package {
	end := &control.List{}
	for old := range installed.All() {
		supersedes := func(p *control.Package) bool {
			bothSame := p.MultiArch == control.MultiArchSame && old.MultiArch == control.MultiArchSame
			return p.Name == old.Name && (p.Architecture == old.Architecture || !bothSame)
		}
		if !slices.Contains(result.Removed, old) && !slices.ContainsFunc(result.Packages, supersedes) {
			end.Add(old)
		}
	}
	return append(slices.Collect(end.All()), result.Packages...)
}

func TestResultIsTheSameForAnyOrderOfInput(t *testing.T) {
	t.Parallel()
	for seed := range uint64(2000) {
		s := fixture.RandomSystem(seed, 8)
		random := rand.New(rand.NewPCG(seed, 1))
		var outputs []string
		for range 2 {
			shuffled := func(text string) string {
				lines := strings.Split(text, "\n")
				random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
				return strings.Join(lines, "\n")
			}
			incoming := fixture.Debs(shuffled(s.New))
			installed := fixture.Installed(shuffled(s.Installed))
			result, err := order.Run(incoming, installed, markAll(s))
			if err != nil {
				t.Fatal(err)
			}
			outputs = append(outputs, render(t, result, report.JSON))
		}
		if outputs[0] != outputs[1] {
			t.Fatalf("seed %d:\n%v\n%s\n%s", seed, s, outputs[0], outputs[1])
		}
	}
}

// Each plan runs to its end. It is also stopped at a random point, planned again
// from the status as it then is, and must come to the same end.
func TestRandomPlansPassDpkg(t *testing.T) {
	t.Parallel()
	version := dpkgtest.Version(t)
	t.Logf("dpkg %s", version)
	for seed, count := *firstSeed, 0; count < *plans; seed++ {
		s := fixture.RandomSystem(seed, 8).WithDpkg(version)
		installed := fixture.Installed(s.Installed)
		result, err := order.Run(fixture.Debs(s.New), installed, markAll(s))
		if err != nil {
			t.Fatal(err)
		}
		// One plain step proves little, so only a few of those are run.
		isOnePlainStep := len(result.Plan.Steps) == 1 && len(result.Removed) == 0
		if len(result.Plan.Steps) == 0 || isOnePlainStep && seed%8 != 0 {
			continue
		}
		count++
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			t.Parallel()
			if err := dpkgtest.Prove(t, installed, result); err != nil {
				t.Fatalf("%v\n%v\n%s", err, s, render(t, result, report.Text))
			}
			random := rand.New(rand.NewPCG(seed, 2))
			step := random.IntN(len(result.Plan.Steps))
			packages := random.IntN(len(result.Plan.Steps[step].Packages) + 1)
			if err := resume(t, installed, result, step, packages); err != nil {
				t.Fatalf("%v\n%v\n%s", err, s, render(t, result, report.Text))
			}
		})
	}
}

// resume runs a plan up to a step, and of that step only the first few packages.
// It then plans what is left under the default policies, and runs that.
func resume(t *testing.T, installed *control.List, whole *order.Result, step, packages int) error {
	part := *whole
	part.Plan = &tsort.Plan{Steps: slices.Clone(whole.Plan.Steps[:step])}
	last := whole.Plan.Steps[step]
	if packages > 0 && (last.Action.Unpacks() || packages == len(last.Packages)) {
		last.Packages = last.Packages[:packages]
		if last.Action == tsort.Install {
			last.Action = tsort.Unpack
		}
		part.Plan.Steps = append(part.Plan.Steps, last)
	}
	root := dpkgtest.NewRoot(t, installed)
	if err := root.Run(&part); err != nil {
		return fmt.Errorf("the first part: %w", err)
	}
	incoming := &control.List{}
	options := order.Options{Arch: "amd64"}
	incoming.Add(whole.Packages...)
	for _, p := range whole.Removed {
		options.Remove = append(options.Remove, p.Name+":"+string(p.Architecture))
	}
	rest, err := order.Run(incoming, root.Installed(), options)
	if err == nil && rest.Outcome != order.OK {
		err = fmt.Errorf("the outcome is %v: %v", rest.Outcome, rest.Findings)
	}
	if err == nil {
		err = root.Run(rest)
	}
	if err == nil {
		err = root.Holds(installed, whole)
	}
	if err != nil {
		return fmt.Errorf("after a stop in step %d, package %d: %w", step+1, packages, err)
	}
	return nil
}

// fewestInstallments tries every way to install packages on an empty system. It
// returns 0 if there is none.
func fewestInstallments(packages []*control.Package) int {
	all := 1<<len(packages) - 1
	maskOf := func(owner *control.Package, kind control.Kind) (masks []int) {
		for relation := range owner.Relations(kind) {
			mask := 0
			for _, p := range fixture.Matching(packages, owner, kind, relation) {
				mask |= 1 << slices.Index(packages, p)
			}
			masks = append(masks, mask)
		}
		return masks
	}
	var preDepends, depends [][]int
	for _, p := range packages {
		preDepends = append(preDepends, maskOf(p, control.PreDepends))
		depends = append(depends, maskOf(p, control.Depends))
	}
	// A set of packages is a mask, and so is each relation: that of the packages which meet it.
	areMet := func(relations []int, have int) bool {
		return !slices.ContainsFunc(relations, func(mask int) bool { return mask&have == 0 })
	}
	works := func(before, after int) bool {
		for i := range packages {
			isAdded := (after&^before)&(1<<i) != 0
			if isAdded && !(areMet(preDepends[i], before|1<<i) && areMet(depends[i], after)) {
				return false
			}
		}
		return true
	}
	distance := map[int]int{0: 0}
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for after := range all + 1 {
			_, seen := distance[after]
			if !seen && after&queue[0] == queue[0] && works(queue[0], after) {
				distance[after] = distance[queue[0]] + 1
				queue = append(queue, after)
			}
		}
	}
	return distance[all]
}

func TestFreshInstallsTakeTheFewestInstallments(t *testing.T) {
	t.Parallel()
	seen := make(map[int]int)
	for seed := *firstSeed; seed < *firstSeed+*systems; seed++ {
		lines := fixture.RandomFresh(seed, 7)
		incoming := fixture.New(lines)
		result, err := order.Run(incoming, nil, order.Options{})
		if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, lines)
		}
		want := fewestInstallments(slices.Collect(incoming.All()))
		got := result.Plan.Installments()
		if got != want || len(result.Plan.Steps) != want {
			t.Fatalf("seed %d: %d installments in %d steps, want %d plain ones\n%s%v",
				seed, got, len(result.Plan.Steps), want, lines, result.Findings)
		}
		seen[want]++
	}
	t.Logf("systems by installments: %v", seen)
	if seen[0] == 0 || seen[4] == 0 {
		t.Error("the random systems have no impossible case, or no long one")
	}
}
