package universe_test

import (
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/test/fixture"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
)

// A world is a universe whose packages can be had by their titles.
type world struct {
	*universe.Universe
	t *testing.T
}

func newWorld(t *testing.T, installed, offered string) world {
	return world{universe.New(fixture.New(offered), fixture.Installed(installed), &job.Options{Arch: "amd64"}), t}
}

func (w world) id(title string) universe.ID {
	w.t.Helper()
	for p := range w.Len() {
		if w.Title(p) == title {
			return p
		}
	}
	w.t.Fatalf("there is no %s", title)
	return universe.None
}

func (w world) expect(what string, got []universe.ID, want string) {
	w.t.Helper()
	if titles := strings.Join(prose.Map(got, w.Title), ", "); titles != want {
		w.t.Errorf("%s: got %q, want %q", what, titles, want)
	}
}

func (w world) those(test func(universe.ID) bool) (found []universe.ID) {
	for p := range w.Len() {
		if test(p) {
			found = append(found, p)
		}
	}
	return found
}

func TestNumbersDependOnlyOnContents(t *testing.T) {
	for _, offered := range []string{"b 2\na 1\nb 1", "b 1\nb 2\na 1"} {
		w := newWorld(t, "z 1", offered)
		w.expect("all", w.those(func(universe.ID) bool { return true }), "installed z 1, a 1, b 1, b 2")
	}
}

func TestARemovedPackageGetsNoNumber(t *testing.T) {
	w := newWorld(t, "a 1; Status: deinstall ok config-files\nb 1; Status: hold ok not-installed", "a 2\nb 2")
	if w.FirstNew() != 0 || len(w.Residue("a")) != 1 {
		t.Errorf("%d are installed, and a has the residue %v", w.FirstNew(), w.Residue("a"))
	}
	w.expect("held out", w.those(w.HeldOut), "b 2")
}

func TestARelationIsSharedWithinAnArchitecture(t *testing.T) {
	w := newWorld(t, "", "a 1; Depends: lib\nb 1; Depends: lib\nc:i386 1; Depends: lib\nlib 1\nlib:i386 1")
	native := w.Needs(w.id("a 1"))[0]
	w.expect("owners", w.Owners(native), "a 1, b 1")
	w.expect("native candidates", w.Candidates(native), "lib 1")
	w.expect("foreign candidates", w.Candidates(w.Needs(w.id("c:i386 1"))[0]), "lib:i386 1")
}

func TestCandidatesComeByAlternativeAndRealNamesFirst(t *testing.T) {
	w := newWorld(t, "", `
		app 1; Depends: z (>= 2) | y
		provider 1; Provides: z (= 2)
		unversioned 1; Provides: z
		y 1
		z 1
		z 2`)
	need := w.Needs(w.id("app 1"))[0]
	w.expect("candidates", w.Candidates(need), "z 2, provider 1, y 1")
	w.expect("matches", w.those(func(p universe.ID) bool { return w.Matches(p, need) }), "provider 1, y 1, z 2")
}

func TestAPredecessorHasTheSameNameAndArchitecture(t *testing.T) {
	w := newWorld(t, "doc:all 1\nlib 1", "doc 2\nlib 2\nlib:i386 2")
	hasPredecessor := func(p universe.ID) bool { return w.Predecessor(p) != universe.None }
	w.expect("upgrades", w.those(hasPredecessor), "doc 2, lib 2")
	w.expect("namesakes", slices.Collect(w.Namesakes(w.id("lib 2"))), "installed lib 1, lib:i386 2")
}

func TestASetFindsClashesFromEitherSide(t *testing.T) {
	w := newWorld(t, `
		breaker 1; Breaks: lib (>= 2)
		lib 1; Multi-Arch: same
		victim 1`, `
		lib 2; Multi-Arch: same; Conflicts: victim, mta; Provides: mta
		lib:i386 1; Multi-Arch: same`)
	set := w.NewSet()
	for old := range w.FirstNew() {
		set.Put(old, universe.Configured)
	}
	against := func(p universe.ID) (others []universe.ID) {
		for clash := range set.Clashes(p) {
			others = append(others, clash.Other(p))
		}
		return others
	}
	w.expect("an upgrade", against(w.id("lib 2")), "installed victim 1, installed breaker 1, installed lib 1")
	w.expect("a sibling of the same version", against(w.id("lib:i386 1")), "")
	set.Put(w.id("installed victim 1"), universe.Absent)
	w.expect("after a removal", against(w.id("lib 2")), "installed breaker 1, installed lib 1")
}

func TestVitalPackagesAreThoseThatEssentialOnesNeedTodayOrAtTheEnd(t *testing.T) {
	w := newWorld(t, "game 1\nlib1 1\nsh 1; Essential: yes; Depends: lib1",
		"lib2 1\nsh 2; Essential: yes; Depends: lib2")
	vital := w.Vital(w.IsNew)
	w.expect("vital", w.those(func(p universe.ID) bool { return vital[p] }),
		"installed lib1 1, installed sh 1, lib2 1, sh 2")
}

func TestPatternsNamePackagesAsInApt(t *testing.T) {
	w := newWorld(t, "gone 1", "lib 1.0; Section: libs\nlib 1.5\nlib 2\nlib:i386 2\nsh 1; Essential: yes")
	for text, want := range map[string]string{
		"LIB:i386":         "lib:i386 2",
		"lib=1.*":          "lib 1.0, lib 1.5",
		"lib:amd64 (>> 1)": "lib 1.0, lib 1.5, lib 2",
		"s*":               "sh 1",
		"?essential":       "sh 1",
		"~slibs":           "lib 1.0",
		"?obsolete":        "installed gone 1",
	} {
		w.expect(text, w.Find(universe.ParsePattern(text)), want)
	}
	for _, text := range []string{"?unknown", "lib[", "lib (>= 1) | sh", "?essential(x)"} {
		if universe.ParsePattern(text).Err == nil {
			t.Errorf("%q is taken", text)
		}
	}
}

func TestASuiteOfUpdatesBelongsToItsRelease(t *testing.T) {
	for name, want := range map[string]string{
		"trixie":                  "trixie",
		"trixie-security":         "trixie",
		"trixie-proposed-updates": "trixie",
		"cloud-sdk":               "cloud-sdk",
	} {
		if got := universe.NamedSuite(name).Release(); got != universe.NamedSuite(want) {
			t.Errorf("%s belongs to %v, want %s", name, got, want)
		}
	}
}
