package resolve_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/resolve"
)

// solutions returns every set of the packages that can be installed together.
func solutions(packages []*control.Package) (sets [][]*control.Package) {
	for mask := range 1 << len(packages) {
		if set := fixture.Subset(packages, mask); fixture.Consistent(set) {
			sets = append(sets, set)
		}
	}
	return sets
}

func hasName(set []*control.Package, name string) bool {
	return slices.ContainsFunc(set, func(p *control.Package) bool { return p.Name == name })
}

func TestSearchAgreesWithBruteForce(t *testing.T) {
	t.Parallel()
	possible, impossible := 0, 0
	for seed := range uint64(2500) {
		lines := fixture.RandomRepository(seed, 7)
		repository := fixture.New(lines)
		sets := solutions(slices.Collect(repository.All()))

		failures, err := resolve.Installable(repository, nil, resolve.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for p := range repository.All() {
			want := slices.ContainsFunc(sets, func(set []*control.Package) bool { return slices.Contains(set, p) })
			got := !slices.ContainsFunc(failures, func(f resolve.Failure) bool { return f.Package == p })
			if got != want {
				t.Fatalf("seed %d: %s %s is installable: %v, want %v\n%s", seed, p.Name, p.Version, got, want, lines)
			}
		}

		selection, err := resolve.Select(repository, nil, resolve.Request{Install: []string{"p0", "p1"}},
			resolve.Options{})
		if err != nil {
			t.Fatal(err)
		}
		meets := func(set []*control.Package) bool { return hasName(set, "p0") && hasName(set, "p1") }
		chosen := slices.Collect(selection.Packages.All())
		if !slices.ContainsFunc(sets, meets) {
			if impossible++; len(selection.Failures) == 0 {
				t.Fatalf("seed %d: an impossible request gave %s\n%s", seed, fixture.Names(chosen), lines)
			}
		} else if possible++; !meets(chosen) || !fixture.Consistent(chosen) {
			t.Fatalf("seed %d: got %q and %v\n%s", seed, fixture.Names(chosen), selection.Failures, lines)
		}
	}
	if possible < 200 || impossible < 200 {
		t.Errorf("the requests are one-sided: %d possible, %d impossible", possible, impossible)
	}
}

// Whatever is installed must stay, in some version.
func TestSearchOnASystemAgreesWithBruteForce(t *testing.T) {
	t.Parallel()
	for seed := range uint64(1500) {
		// Without Replaces, no package may go.
		lines := strings.Split(strings.ReplaceAll(fixture.RandomRepository(seed, 7), "; Replaces: ", "; Enhances: "),
			"\n")
		repository := fixture.New(strings.Join(lines, "\n"))
		packages := slices.Collect(repository.All())
		sets := solutions(packages)
		before, status := sets[int(seed)%len(sets)], ""
		for _, p := range before {
			status += lines[slices.Index(packages, p)] + "\n"
		}
		meets := func(set []*control.Package) bool {
			return hasName(set, "p0") &&
				!slices.ContainsFunc(before, func(p *control.Package) bool { return !hasName(set, p.Name) })
		}
		request := resolve.Request{Install: []string{"p0"}, Upgrade: seed%3 == 0}
		selection, err := resolve.Select(repository, fixture.Installed(status), request,
			resolve.Options{AllowDowngrade: true})
		if err != nil {
			t.Fatal(err)
		}
		after := slices.Collect(selection.Packages.All())
		for _, p := range before {
			if !hasName(after, p.Name) {
				after = append(after, p)
			}
		}
		want := slices.ContainsFunc(sets, meets)
		if got := len(selection.Failures) == 0; got != want || got && !(meets(after) && fixture.Consistent(after)) {
			t.Fatalf("seed %d: got %q and %v, possible %v\n%s\ninstalled:\n%s", seed, fixture.Names(after),
				selection.Failures, want, strings.Join(lines, "\n"), status)
		}
	}
}

// pigeonholes returns a repository in which "flock" needs a hole for each pigeon.
func pigeonholes(pigeons, holes int) *control.List {
	var lines, flock []string
	for pigeon := range pigeons {
		for hole := range holes {
			lines = append(lines,
				fmt.Sprintf("p%d-in-%d 1; Provides: pigeon%[1]d, hole%[2]d; Conflicts: hole%[2]d", pigeon, hole))
		}
		flock = append(flock, fmt.Sprint("pigeon", pigeon))
	}
	return fixture.New(strings.Join(append(lines, "flock 1; Depends: "+strings.Join(flock, ", ")), "\n"))
}

func TestAHardInstanceEndsAtTheEffortLimit(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		pigeons, holes int
		failures       int
		err            error
	}{{14, 14, 0, nil}, {6, 5, 1, nil}, {14, 13, 1, resolve.ErrTooHard}} {
		selection, err := resolve.Select(pigeonholes(c.pigeons, c.holes), nil,
			resolve.Request{Install: []string{"flock"}}, resolve.Options{})
		if err != nil || len(selection.Failures) != c.failures ||
			c.failures > 0 && !errors.Is(selection.Failures[0].Err, c.err) {
			t.Errorf("%d pigeons in %d holes: %v, %v", c.pigeons, c.holes, selection.Failures, err)
		}
	}
}

// Keeping "nest" would take its upgrade, which needs the whole flock.
func TestAHardImprovementEndsEarlyAndSaysSo(t *testing.T) {
	t.Parallel()
	repository := pigeonholes(14, 13)
	repository.Merge(fixture.New("a 1; Breaks: nest (<< 2), perch (<< 2)\nnest 2; Depends: flock\nperch 2"))
	selection, err := resolve.Select(repository, fixture.Installed("nest 1\nperch 1\nother 1"),
		resolve.Request{Install: []string{"a"}}, resolve.Options{AllowRemovals: true})
	if err != nil {
		t.Fatal(err)
	}
	chosen := fixture.Names(slices.Collect(selection.Packages.All()))
	if chosen != "a perch" || len(selection.Removals) != 1 || !selection.Unproven || len(selection.Notes) != 1 {
		t.Errorf("got %q and %+v", chosen, selection)
	}
}

func TestManyIndependentClashesAreAllDecided(t *testing.T) {
	t.Parallel()
	const pairs = 3000
	var offered, installed strings.Builder
	for i := range pairs {
		fmt.Fprintf(&offered, "a%d 2; Depends: lib (>= 2); Conflicts: b%[1]d (>= 2)\nb%[1]d 2; Depends: lib (>= 2)\n",
			i)
		fmt.Fprintf(&installed, "a%d 1; Depends: lib\nb%[1]d 1; Depends: lib\n", i)
	}
	selection, err := resolve.Select(fixture.New(offered.String()+"lib 2"),
		fixture.Installed(installed.String()+"lib 1"), resolve.Request{Upgrade: true}, resolve.Options{})
	if err != nil || selection.Unproven || selection.Packages.Len() != pairs+1 || len(selection.KeptBack) != pairs {
		t.Errorf("%d come and %d are kept back; unproven: %v, %v", selection.Packages.Len(), len(selection.KeptBack),
			selection.Unproven, err)
	}
}
