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

// hits reports whether a field of one package matches another, by its real name or by any.
func hits(owner *control.Package, kind control.Kind, target *control.Package, byName bool) bool {
	if byName {
		target = &control.Package{Name: target.Name, Version: target.Version, Architecture: target.Architecture}
	}
	for relation := range owner.Relations(kind) {
		if len(fixture.Matching([]*control.Package{target}, owner, kind, relation)) > 0 {
			return owner.Name != target.Name
		}
	}
	return false
}

func slotOf(p *control.Package) string { return p.Name + ":" + string(p.Architecture.On("amd64")) }

func displaces(p, old *control.Package) bool {
	conflicts := hits(p, control.Conflicts, old, false) || hits(old, control.Conflicts, p, false)
	return conflicts && hits(p, control.Replaces, old, false)
}

// isHeir reports whether a new package makes a rename of an installed one's going. All
// offers are of one suite.
func (z puzzle) isHeir(p, old *control.Package) bool {
	serves := p.Architecture.On("amd64") == old.Architecture.On("amd64") || p.MultiArch == control.MultiArchForeign
	return serves && hits(p, control.Replaces, old, true) && inSlot(z.offered, old) == nil
}

// substitutes reports whether a newcomer takes an installed package's place in a full upgrade.
func (z puzzle) substitutes(p, old *control.Package) bool {
	provides := false
	for relation := range p.Relations(control.Provides) {
		provides = provides || strings.Fields(string(relation))[0] == old.Name
	}
	isFullUpgrade := z.request.Upgrade && z.options.AllowRemovals
	fits := p.Architecture.On("amd64") == old.Architecture.On("amd64") && inSlot(z.installed, p) == nil
	drivesOut := hits(p, control.Conflicts, old, false) || hits(p, control.Breaks, old, false)
	return isFullUpgrade && fits && provides && drivesOut && hits(p, control.Replaces, old, true)
}

// comes reports whether an end state has a new package that passes a test.
func (z puzzle) comes(end []*control.Package, test func(*control.Package) bool) bool {
	return slices.ContainsFunc(end, func(p *control.Package) bool { return slices.Contains(z.offered, p) && test(p) })
}

// mayGo reports whether an end state can be without an installed package.
func (z puzzle) mayGo(old *control.Package, end []*control.Package) bool {
	if old.Essential || old.Protected || old.Status.Held || slices.Contains(z.options.Keep, slotOf(old)) {
		return false
	}
	isForeignUpgrade := func(p *control.Package) bool {
		return p.Name == old.Name && p.Architecture == "i386" && inSlot(z.installed, p) != nil
	}
	if old.Architecture != "i386" && z.comes(end, isForeignUpgrade) {
		return false
	}
	return z.options.AllowRemovals || z.comes(end, func(p *control.Package) bool { return displaces(p, old) })
}

// allows reports whether an end state meets the request, and removes only what may go.
func (z puzzle) allows(end []*control.Package) bool {
	for _, old := range z.installed {
		now := inSlot(end, old)
		if old.Status.Held && now != old || now == nil && !z.mayGo(old, end) {
			return false
		}
	}
	for _, name := range z.request.Install {
		if !slices.ContainsFunc(end, func(p *control.Package) bool { return slotOf(p) == name }) {
			return false
		}
	}
	return true
}

// The goals, in order of rank.
const (
	askedKeptBack = iota
	lostUpgradable
	keptBack
	essentialsMissed
	lostOthers
	lostManual
	renames
	goals
)

// cost returns how far an end state misses each goal, or nil if it is not allowed.
func (z puzzle) cost(end []*control.Package) []int {
	if !z.allows(end) {
		return nil
	}
	cost := make([]int, goals)
	for _, old := range z.installed {
		now := inSlot(end, old)
		hasUpgrade := inSlot(z.offered, old) != nil && !old.Status.Held
		switch {
		case now == nil && z.comes(end, func(p *control.Package) bool { return z.isHeir(p, old) }):
			cost[renames]++
		case now == nil && hasUpgrade && !z.comes(end, func(p *control.Package) bool { return z.substitutes(p, old) }):
			cost[lostUpgradable]++
			if z.request.Upgrade {
				cost[keptBack]++
			}
		case now == nil:
			if hasUpgrade {
				cost[keptBack]++
			}
			cost[lostOthers]++
			if !slices.Contains(z.options.Automatic, slotOf(old)) {
				cost[lostManual]++
			}
		case now == old && hasUpgrade:
			if z.request.Upgrade {
				cost[keptBack]++
			}
			if slices.Contains(z.request.Install, slotOf(old)) {
				cost[askedKeptBack]++
			}
		}
	}
	for _, p := range z.offered {
		if z.wantsEssential(p) && !slices.Contains(end, p) {
			cost[essentialsMissed]++
		}
	}
	return cost
}

func (z puzzle) wantsEssential(p *control.Package) bool {
	isLacking := p.Essential && p.Architecture != "i386" && !hasName(z.installed, p.Name)
	return isLacking && z.request.Upgrade && z.options.AllowRemovals
}

// hasStranger reports whether an end state has newcomers that are there for no reason
// of their own: the rest holds together and works without them. An heir has a reason
// only if it is what lets the old package go.
func (z puzzle) hasStranger(end []*control.Package, works func([]*control.Package) bool) bool {
	hasReason := func(p *control.Package) bool {
		letsGo := func(old *control.Package) bool { return z.isHeir(p, old) && displaces(p, old) }
		switch {
		case inSlot(z.installed, p) != nil, slices.Contains(z.request.Install, slotOf(p)), z.wantsEssential(p):
			return true
		}
		return !z.options.AllowRemovals && slices.ContainsFunc(z.installed, letsGo)
	}
	var rest []*control.Package
	var newcomers [][]*control.Package
	for _, p := range end {
		if hasReason(p) {
			rest = append(rest, p)
		} else {
			newcomers = append(newcomers, []*control.Package{p})
		}
	}
	found := false
	ends(newcomers, rest, func(part []*control.Package) { found = found || len(part) < len(end) && works(part) })
	return found
}

// hasNeedlessUpgrade reports whether an end state has an upgrade that nobody asks for,
// and that it is allowed and works without.
func (z puzzle) hasNeedlessUpgrade(end []*control.Package, works func([]*control.Package) bool) bool {
	for i, p := range end {
		old := inSlot(z.installed, p)
		if old == nil || old == p || z.request.Upgrade || slices.Contains(z.request.Install, slotOf(p)) {
			continue
		}
		without := slices.Clone(end)
		without[i] = old
		if fixture.Consistent(without) && z.allows(without) && works(without) {
			return true
		}
	}
	return false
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
	random := rand.New(rand.NewPCG(seed, 4))
	z.system = fixture.RandomSystem(seed, 5)
	z.repository = fixture.New(z.system.New)
	z.status = fixture.Installed(z.system.Installed)
	z.installed = slices.Collect(z.status.All())
	z.offered = slices.Collect(z.repository.All())
	z.options = resolve.Options{Arch: "amd64", AllowRemovals: random.IntN(4) > 0}
	z.request.Upgrade = random.IntN(3) == 0
	for _, p := range slices.Concat(z.installed, z.offered) {
		name := slotOf(p)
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
	return fmt.Sprintf("%+v, keep %v, automatic %v, removals %v\n%v",
		z.request, z.options.Keep, z.options.Automatic, z.options.AllowRemovals, z.system)
}

// best returns the lowest cost of an end state that works, or nil. One does not count if
// something is in it only to make a rename.
func (z puzzle) best(slots [][]*control.Package, works func(end []*control.Package) bool) (best []int) {
	ends(slots, nil, func(end []*control.Package) {
		cost := z.cost(end)
		isBetter := cost != nil && (best == nil || slices.Compare(cost, best) < 0)
		if isBetter && works(end) && !z.hasStranger(end, works) && !z.hasNeedlessUpgrade(end, works) {
			best = cost
		}
	})
	return best
}

// end returns the end state in which some packages come and some go.
func (z puzzle) end(coming []*control.Package, removals []job.Removal) []*control.Package {
	end := slices.Clone(coming)
	for _, old := range z.installed {
		crossgraded := slices.ContainsFunc(coming, func(p *control.Package) bool {
			return p.Name == old.Name && p.MultiArch != control.MultiArchSame
		})
		removed := slices.ContainsFunc(removals, func(r job.Removal) bool { return r.Package == old })
		if inSlot(end, old) == nil && !crossgraded && !removed {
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
		failed := len(selection.Findings) > 0
		if failed != (best == nil) || failed && selection.Findings[0].Message == "" {
			t.Errorf("got %v, want the cost %v\n%s", selection.Failures, best, describe)
			continue
		}
		if failed {
			seen["impossible"]++
			continue
		}
		end := z.end(slices.Collect(selection.Packages.All()), selection.Removals)
		if got := z.cost(end); !fixture.Consistent(end) || !slices.Equal(got, best) {
			t.Errorf("%s costs %v, want %v\n%s", fixture.Names(end), got, best, describe)
		}
		// Nothing changes that need not: no single package can be put back or left
		// out.
		for p := range selection.Packages.All() {
			less := slices.DeleteFunc(slices.Clone(end), func(q *control.Package) bool { return q == p })
			if old := inSlot(z.installed, p); old != nil {
				less = append(less, old)
			}
			if fixture.Consistent(less) && slices.Equal(z.cost(less), best) {
				t.Errorf("%s can do without %s\n%s", fixture.Names(end), p.Name, describe)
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
	for kind := range strings.FieldsSeq("impossible goal0 goal1 goal2 goal3 goal4 goal5 goal6 renamed lost") {
		if seen[kind] == 0 {
			t.Errorf("no random request is of the kind %s", kind)
		}
	}
}
