package choose_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/choose"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A request is put to a host that is written as for package fixture. An offer that
// begins with "suite: " is from that suite, and any other from "stable".
type request struct {
	installed, offers string
	install           string
	upgrade, removals bool
}

// suites ranks versions as apt does without pins: the highest is the candidate, but a
// backport only if there is no other.
type suites map[*control.Package]string

func (s suites) priority(p *control.Package) int {
	if strings.HasSuffix(s[p], "-backports") {
		return 100
	}
	return 500
}

func (s suites) Origin(p *control.Package) job.Origin {
	if s[p] == "" {
		return job.Origin{}
	}
	origin := job.Origin{Suite: s[p], Priority: s.priority(p), Standing: job.Candidate}
	for other := range s {
		isHigher := s.priority(other) == s.priority(p) && other.Version.Compare(p.Version) > 0
		if other.Name == p.Name && (isHigher || s.priority(other) > s.priority(p)) {
			origin.Standing = job.Outranked
		}
	}
	return origin
}

func (r request) first(t *testing.T) *choose.Choice {
	t.Helper()
	offers := &control.List{}
	origins := make(suites)
	for line := range strings.Lines(r.offers) {
		suite, stanza, _ := strings.Cut(strings.TrimSpace(line), ": ")
		if strings.Contains(suite, " ") {
			suite, stanza = "stable", line
		}
		for p := range fixture.New(stanza).All() {
			offers.Add(p)
			origins[p] = suite
		}
	}
	choice, err := choose.First(t.Context(), offers, fixture.Installed(r.installed), job.Options{
		Arch:          "amd64",
		Origins:       origins,
		AllowRemovals: r.removals,
		Request:       &job.Request{Install: strings.Fields(r.install), Upgrade: r.upgrade},
	})
	if err != nil {
		t.Fatal(err)
	}
	return choice
}

// describe lists what comes, and then what goes.
func describe(choice *choose.Choice) string {
	if choice == nil || choice.Change == nil {
		return "nothing can be done"
	}
	u := choice.Change.Universe()
	var parts []string
	for _, p := range choice.Change.Having(change.Incoming) {
		parts = append(parts, u.Label(p))
	}
	for _, old := range choice.Change.Having(change.Removed) {
		kind, _ := choice.Change.Removal(old)
		parts = append(parts, u.Name(old)+" is "+string(kind))
	}
	return strings.Join(parts, ", ")
}

func (r request) gives(t *testing.T, want string) {
	t.Helper()
	if got := describe(r.first(t)); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheFirstAlternativeIsTakenUnlessItCostsAPackage(t *testing.T) {
	r := request{install: "app", removals: true, offers: `
		app 1; Depends: first | second
		first 1; Conflicts: tool
		second 1`}
	r.gives(t, "app 1, first 1")
	r.installed = "tool 1"
	r.gives(t, "app 1, second 1")
}

func TestARenameGoesByTheSuccessorsOwnSuite(t *testing.T) {
	const successor = "lib64 2; Breaks: lib; Replaces: lib\n"
	for offers, want := range map[string]string{
		successor:                             "renamed",
		successor + "lib 1":                   "lost",
		successor + "old-security: lib 1.1":   "renamed",
		"lib 1\nstable-updates: " + successor: "renamed",
		// The update's suite lacks the old name, but its release has both.
		"lib 1\nlib64 1\nstable-updates: " + successor: "lost",
	} {
		request{installed: "lib 1", offers: offers, install: "lib64", removals: true}.gives(t, "lib64 2, lib is "+want)
	}
}

func TestEachIndexThatIsNamedByHandIsASuite(t *testing.T) {
	offers := &control.List{}
	for name, lines := range map[string]string{
		"security": "lib 1.1",
		"next":     "lib64 2; Breaks: lib; Replaces: lib\napp 2; Depends: lib64",
	} {
		list, err := control.Reader{}.Read(strings.NewReader(fixture.Index(lines)), name)
		if err != nil {
			t.Fatal(err)
		}
		offers.Merge(list)
	}
	options := job.Options{Request: &job.Request{Upgrade: true}, AllowRemovals: true}
	choice, err := choose.First(t.Context(), offers, fixture.Installed("lib 1\napp 1; Depends: lib"), options)
	if got := describe(choice); err != nil || got != "app 2, lib64 2, lib is renamed" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestNoPackageComesOnlyToMakeARename(t *testing.T) {
	request{installed: "lib 1", install: "app", removals: true, offers: `
		app 1; Breaks: lib
		lib64 1; Replaces: lib`}.gives(t, "app 1, lib is lost")
}

func TestAnHeirThatDoesNotComeMakesNoLossCheaper(t *testing.T) {
	request{installed: "x 1\ny 1\nz 1", install: "app", removals: true, offers: `
		app 1; Depends: first | second
		first 1; Conflicts: x, y
		second 1; Conflicts: z
		heir 1; Replaces: x, y`}.gives(t, "app 1, second 1, z is lost")
}

func TestNoRivalComesOnlyToLetAPackageGo(t *testing.T) {
	r := request{installed: "init 1", install: "shim", offers: `
		init 1
		shim 1; Conflicts: init
		rival 1; Conflicts: init; Replaces: init`}
	r.gives(t, "nothing can be done")
	r.install = "shim rival"
	r.gives(t, "rival 1, shim 1, init is lost")
}

func TestAnUpdateFromAReleaseThatIsLeftKeepsNothingBack(t *testing.T) {
	const next = "next: app 2; Breaks: gone\nnext: tool 2\n"
	for offers, want := range map[string]string{
		next + "old-security: gone 1.1":                                       "app 2, tool 2, gone is lost",
		next + "old: app 1\nold: tool 1\nold: gone 1\nold-security: gone 1.1": "app 2, tool 2, gone is lost",
		// Nobody is leaving the vendor, so its package has a future.
		next + "vendor: gone 1.1": "gone 1.1, tool 2",
	} {
		request{installed: "app 1\ngone 1\ntool 1", offers: offers, upgrade: true, removals: true}.gives(t, want)
	}
}

func TestAReleaseIsStillLeftWhenMostOfTheUpgradeIsDone(t *testing.T) {
	request{installed: "app 1\ngone 1\nx 2\ny 2\nz 2", upgrade: true, removals: true, offers: `
		old: app 1
		old: x 1
		old: y 1
		old: z 1
		old-security: gone 1.1
		next: app 2; Breaks: gone
		next: x 2
		next: y 2
		next: z 2`}.gives(t, "app 2, gone is lost")
}

func TestASubstituteMayTakeOverIfThatFreesUpgrades(t *testing.T) {
	const users = "\nntfs 2; Depends: fs3\nportal 2; Depends: fs3"
	for offers, want := range map[string]string{
		"fs3 1; Provides: fs; Breaks: fs; Replaces: fs" + users: "fs3 1, ntfs 2, portal 2, fs is lost",
		"fs3 1; Provides: fs; Breaks: fs; Replaces: fs":         "fs 2",
		"fs3 1; Breaks: fs; Replaces: fs" + users:               "fs 2",
	} {
		r := request{installed: "fs 1\nntfs 1\nportal 1", offers: "fs 2\n" + offers, upgrade: true, removals: true}
		r.gives(t, want)
	}
}

func TestAnUpgradeComesBeforeARival(t *testing.T) {
	r := request{installed: "bus 1\nsession 1; Depends: bus (= 1) | rival | other", install: "bus", offers: `
		bus 2
		session 2; Depends: bus (= 2) | rival | other
		rival 1
		other 1`}
	r.gives(t, "bus 2, session 2")
	r.install = "bus rival" // then the upgrade is needless
	r.gives(t, "bus 2, rival 1")
}

func TestASuiteIsOpenedForAsLittleAsFitsAndLosesLeast(t *testing.T) {
	r := request{installed: "lib 1\nuser 1; Depends: lib (= 1)\nother 1", removals: true, offers: `
		lib 1
		user 1; Depends: lib (= 1)
		other 1
		helper 1
		stable-backports: lib 2; Depends: helper
		stable-backports: user 2; Depends: lib (= 2)
		stable-backports: other 2
		stable-backports: helper 2`}
	r.install = "lib/stable-backports"
	r.gives(t, "helper 1, lib 2, user 2")
	r.install = "lib=2" // a version opens no suite
	r.gives(t, "helper 1, lib 2, user is lost")
}

func TestAnOvertakenBackportIsNoReasonToFailOrGoBack(t *testing.T) {
	r := request{installed: "web 3", offers: "web 1\nstable-security: web 3\nstable-backports: web 2"}
	r.install = "web/stable-backports"
	_, notes := r.first(t).Remarks(t.Context())
	r.gives(t, "")
	if len(notes) != 1 || !strings.Contains(notes[0], "newer than the 2 in stable-backports") {
		t.Errorf("the notes are %q", notes)
	}
	r.install = "web/stable" // that is a wish to go back, which takes leave
	r.gives(t, "nothing can be done")
}

func TestAnObstacleIsAvoidedWhileThereIsAnotherWay(t *testing.T) {
	choice := request{install: "app", offers: "app 1; Depends: first | second\nfirst 1\nsecond 1"}.first(t)
	for _, want := range []string{"app 1, second 1", "nothing can be done"} {
		incoming := choice.Change.Having(change.Incoming)
		heldUp := []universe.ID{slices.Max(incoming)}
		obstacles := obstacle.List{{Kind: obstacle.NoOrder, Change: choice.Change, Members: heldUp}}
		var err error
		choice, err = choice.Around(t.Context(), obstacles)
		if got := describe(choice); err != nil || got != want {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestTheLastResortGivesUpTheUsersOfALibraryOnOneArchitecture(t *testing.T) {
	choice := request{install: "fork", removals: true, installed: `
		lib 1; Multi-Arch: same
		lib:i386 1; Multi-Arch: same
		shell 1; Essential: yes; Depends: lib
		game:i386 1; Depends: lib`, offers: `
		fork 1; Multi-Arch: same; Provides: lib; Conflicts: lib; Replaces: lib
		fork:i386 1; Multi-Arch: same; Provides: lib; Conflicts: lib; Replaces: lib
		game:i386 2; Depends: lib`}.first(t)
	gaveUp := obstacle.Obstacle{
		Kind:    obstacle.NoOrder,
		Members: choice.Change.Having(change.Incoming)[:1],
		Knot:    &obstacle.Knot{Err: errors.New("the planner gave up")},
	}
	for _, want := range []string{
		"fork 1, fork:i386 1, game:i386 2, lib is renamed, lib:i386 is renamed",
		"fork 1, game:i386 is lost, lib is renamed, lib:i386 is lost",
	} {
		gaveUp.Change = choice.Change
		var err error
		choice, err = choice.Around(t.Context(), obstacle.List{gaveUp})
		if got := describe(choice); err != nil || got != want {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestARefusalHasItsChain(t *testing.T) {
	r := request{install: "app", offers: "app 1; Depends: lib\nlib 1; Depends: gone"}
	findings := r.first(t).Findings(t.Context())
	const want = "app 1 depends on lib, which depends on gone: gone is neither installed nor offered"
	if len(findings) != 1 || findings[0].Message != want {
		t.Errorf("got %v", findings)
	}
}
