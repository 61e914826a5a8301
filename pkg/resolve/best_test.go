package resolve_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/resolve"
)

var systems = flag.Uint64("systems", 3000, "how many random requests are held against brute force")

// A puzzle is a request on a small system. Its methods state the order of goals
// as plainly as can be.
type puzzle struct {
	system             fixture.System
	repository, status *control.List
	installed, offered []*control.Package
	options            resolve.Options
	request            resolve.Request
}

func sameSlot(p, q *control.Package) bool {
	return p.Name == q.Name && p.Architecture.On("amd64") == q.Architecture.On("amd64")
}

func inSlot(set []*control.Package, p *control.Package) *control.Package {
	if at := slices.IndexFunc(set, func(q *control.Package) bool { return sameSlot(p, q) }); at >= 0 {
		return set[at]
	}
	return nil
}

func hits(owner *control.Package, kind control.Kind, target *control.Package, byName bool) bool {
	for relation := range owner.Relations(kind) {
		bare := &control.Package{Name: target.Name, Version: target.Version, Architecture: target.Architecture}
		if len(fixture.Matching([]*control.Package{map[bool]*control.Package{true: bare, false: target}[byName]}, owner, kind, relation)) > 0 {
			return owner.Name != target.Name
		}
	}
	return false
}

// cost returns how far an end state misses each goal, or nil if it is not allowed.
func (z puzzle) cost(end []*control.Package) []int {
	comes := func(test func(*control.Package) bool) bool {
		return slices.ContainsFunc(end, func(p *control.Package) bool { return slices.Contains(z.offered, p) && test(p) })
	}
	var askedKeptBack, lostUpgradable, keptBack, essentialsMissed, lostOthers, lostManual int
	for _, old := range z.installed {
		now, upgrade := inSlot(end, old), inSlot(z.offered, old)
		if old.Status.Held {
			upgrade = nil
		}
		name := old.Name + ":" + string(old.Architecture.On("amd64"))
		displaced := comes(func(p *control.Package) bool {
			return hits(p, control.Replaces, old, false) && (hits(p, control.Conflicts, old, false) || hits(old, control.Conflicts, p, false))
		})
		renamed := comes(func(p *control.Package) bool {
			return hits(p, control.Replaces, old, true) && (p.Architecture.On("amd64") == old.Architecture.On("amd64") || p.MultiArch == control.MultiArchForeign)
		})
		foreignUpgraded := comes(func(p *control.Package) bool {
			return p.Name == old.Name && p.Architecture == "i386" && old.Architecture != "i386" && inSlot(z.installed, p) != nil
		})
		guarded := old.Essential || old.Protected || old.Status.Held || slices.Contains(z.options.Keep, name)
		switch {
		case old.Status.Held && now != old, now == nil && (guarded || foreignUpgraded || !z.options.AllowRemovals && !displaced):
			return nil
		case now == nil && upgrade != nil:
			lostUpgradable++
		case now == nil && !renamed:
			if lostOthers++; !slices.Contains(z.options.Automatic, name) {
				lostManual++
			}
		case now == old && upgrade != nil && slices.Contains(z.request.Install, name):
			askedKeptBack++
			fallthrough
		case now == old && upgrade != nil:
			keptBack++
		}
	}
	for _, name := range z.request.Install {
		if !slices.ContainsFunc(end, func(p *control.Package) bool { return p.Name+":"+string(p.Architecture.On("amd64")) == name }) {
			return nil
		}
	}
	for _, p := range z.offered {
		if p.Essential && p.Architecture != "i386" && z.options.AllowRemovals && !hasName(z.installed, p.Name) && !slices.Contains(end, p) {
			essentialsMissed++
		}
	}
	if !z.request.Upgrade {
		keptBack, essentialsMissed = 0, 0
	}
	return []int{askedKeptBack, lostUpgradable, keptBack, essentialsMissed, lostOthers, lostManual}
}

// ends calls visit with every consistent end state.
func ends(slots [][]*control.Package, end []*control.Package, visit func([]*control.Package)) {
	if len(slots) == 0 {
		if fixture.Consistent(end) {
			visit(end)
		}
		return
	}
	ends(slots[1:], end, visit)
	for _, p := range slots[0] {
		ends(slots[1:], append(end, p), visit)
	}
}

// randomPuzzle returns a request, and the packages that compete for each name and
// architecture. It returns no slots if the system is too large, or has one version twice.
func randomPuzzle(seed uint64) (z puzzle, slots [][]*control.Package) {
	s, random := fixture.RandomSystem(seed, 5), rand.New(rand.NewPCG(seed, 4))
	repository, installed := fixture.New(s.New), fixture.Installed(s.Installed)
	z = puzzle{system: s, repository: repository, status: installed, installed: slices.Collect(installed.All()), offered: slices.Collect(repository.All())}
	z.options = resolve.Options{Arch: "amd64", AllowRemovals: random.IntN(4) > 0}
	z.request.Upgrade = random.IntN(3) == 0
	for _, p := range slices.Concat(z.installed, z.offered) {
		name := p.Name + ":" + string(p.Architecture.On("amd64"))
		if at := slices.IndexFunc(slots, func(slot []*control.Package) bool { return sameSlot(slot[0], p) }); at >= 0 {
			slots[at] = append(slots[at], p)
		} else {
			slots = append(slots, []*control.Package{p})
		}
		switch dice := random.IntN(12); {
		case slices.Contains(z.offered, p) && dice < 5 && (!z.request.Upgrade || dice == 0):
			z.request.Install = append(z.request.Install, name)
		case dice < 6:
			z.options.Automatic = append(z.options.Automatic, name)
		case dice == 6:
			z.options.Keep = append(z.options.Keep, name)
		}
	}
	if len(slots) > 6 || slices.ContainsFunc(slots, func(slot []*control.Package) bool {
		return len(slot) > 1 && slot[0].Version == slot[1].Version || len(slot) > 2
	}) {
		return z, nil
	}
	z.options.Request = &z.request
	return z, slots
}

func (z puzzle) String() string {
	return fmt.Sprintf("%+v, keep %v, automatic %v, removals %v\n%v", z.request, z.options.Keep, z.options.Automatic, z.options.AllowRemovals, z.system)
}

// best returns the lowest cost of an end state that passes a test, or nil.
func (z puzzle) best(slots [][]*control.Package, passes func(end []*control.Package) bool) (best []int) {
	ends(slots, nil, func(end []*control.Package) {
		if cost := z.cost(end); cost != nil && (best == nil || slices.Compare(cost, best) < 0) && passes(end) {
			best = cost
		}
	})
	return best
}

// end returns the end state in which some packages come and some go.
func (z puzzle) end(coming []*control.Package, removals []job.Removal) []*control.Package {
	end := slices.Clone(coming)
	for _, old := range z.installed {
		crossgraded := slices.ContainsFunc(coming, func(p *control.Package) bool { return p.Name == old.Name && p.MultiArch != control.MultiArchSame })
		if inSlot(end, old) == nil && !crossgraded && !slices.ContainsFunc(removals, func(r job.Removal) bool { return r.Package == old }) {
			end = append(end, old)
		}
	}
	return end
}

func TestTheChoiceIsTheBestByBruteForce(t *testing.T) {
	t.Parallel()
	seen := make(map[string]int)
	for seed := range *systems {
		z, slots := randomPuzzle(seed)
		if slots == nil {
			continue
		}
		best := z.best(slots, func([]*control.Package) bool { return true })
		selection, err := resolve.Choose(t.Context(), z.repository, z.status, z.options)
		if err != nil {
			t.Fatal(err)
		}
		describe := fmt.Sprint("seed ", seed, ": ", z)
		if failed := len(selection.Findings) > 0; failed != (best == nil) || failed && selection.Findings[0].Message == "" {
			t.Fatalf("got %v, want the cost %v\n%s", selection.Failures, best, describe)
		} else if failed {
			seen["impossible"]++
			continue
		}
		end := z.end(slices.Collect(selection.Packages.All()), selection.Removals)
		if got := z.cost(end); !fixture.Consistent(end) || !slices.Equal(got, best) {
			t.Fatalf("%s costs %v, want %v\n%s", fixture.Names(end), got, best, describe)
		}
		// Nothing changes that need not: no single package can be put back or left
		// out.
		for p := range selection.Packages.All() {
			less := slices.DeleteFunc(slices.Clone(end), func(q *control.Package) bool { return q == p })
			if old := inSlot(z.installed, p); old != nil {
				less = append(less, old)
			}
			if fixture.Consistent(less) && slices.Equal(z.cost(less), best) {
				t.Fatalf("%s can do without %s\n%s", fixture.Names(end), p.Name, describe)
			}
		}
		for goal, missed := range best {
			seen[fmt.Sprint("goal", goal)] += min(missed, 1)
		}
		for _, removal := range selection.Removals {
			seen[string(removal.Kind)]++
		}
	}
	t.Log(seen)
	for kind := range strings.FieldsSeq("impossible goal0 goal1 goal2 goal3 goal4 goal5 renamed lost") {
		if seen[kind] == 0 {
			t.Errorf("no random request is of the kind %s", kind)
		}
	}
}
