package acceptance

import (
	"flag"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/resolve"
)

var requests = flag.Int("requests", 20, "how many requests are drawn from each release upgrade")

// Each request takes one package of the next release, with removals allowed.
func TestRequestsLoseNothingOnOfferAndUpgradeNothingNeedless(t *testing.T) {
	t.Parallel()
	folders, _ := filepath.Glob(filepath.Join(*scenarios, "*-to-*"))
	if len(folders) == 0 {
		t.Fatalf("%s holds no release upgrade", *scenarios)
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Parallel()
			s := readScenario(t, folder, ".xz")
			offers := slices.Collect(s.incoming.All())
			random := rand.New(rand.NewPCG(*firstSeed, 5))
			random.Shuffle(len(offers), func(i, j int) { offers[i], offers[j] = offers[j], offers[i] })
			chosen := 0
			kinds := make(map[job.RemovalKind]int)
			for _, p := range offers[:min(len(offers), *requests)] {
				result := judgeRequest(t, s, p)
				chosen += len(result.Packages)
				for _, removal := range result.Removals {
					kinds[removal.Kind]++
				}
			}
			t.Logf("%d packages chosen in all; removals: %v", chosen, kinds)
		})
	}
}

// judgeRequest asks for one package of a scenario.
func judgeRequest(t *testing.T, s scenario, p *control.Package) *order.Result {
	name := p.NameOn("amd64")
	options := order.Options{AllowRemovals: true, Request: &job.Request{Install: []string{name}}}
	result, err := order.Run(s.incoming, s.installed, options)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	isThereAlready := func(s job.Skip) bool { return s.Reason == "it is already installed" }
	endsInstalled := slices.Contains(result.Packages, p) || slices.ContainsFunc(result.Skipped, isThereAlready)
	if result.Outcome != order.OK || !endsInstalled {
		t.Errorf("%s is not installed: %v %v", name, result.Findings, result.Skipped)
	}
	for _, removal := range result.Removals {
		for offer := range s.incoming.All() {
			if offer.NameOn("amd64") == removal.Package.NameOn("amd64") {
				t.Errorf("%s loses %s, which is on offer", name, removal.Package.Name)
			}
		}
	}

	selection, err := resolve.Choose(t.Context(), s.incoming, s.installed, options)
	if err != nil || selection.Unproven {
		t.Fatalf("%s: the choice is not proven best: %v", name, err)
	}
	survivors := depgraph.Open(depgraph.Sealed(check.Of(selection).Survivors()))
	for _, needless := range needlessChanges(survivors.Change()) {
		t.Errorf("%s can do without %s", name, needless.Name)
	}
	return result
}

// needlessChanges returns the chosen packages that could be left out, or left at
// their installed version, with every relation as sound as it was.
func needlessChanges(c *change.Change) (needless []*control.Package) {
	u := c.Universe()
	end := c.End().Clone()
	isGap := func(r universe.Rel) bool { return u.IsNeed(r) && end.Holders(r) > 0 && end.Matches(r) == 0 }
	for _, p := range c.Having(change.Incoming) {
		old := c.Partner(p)
		end.Put(p, universe.Absent)
		needed := c.Cause(p).Reason == change.Named || isSplitOff(c, p)
		if old != universe.None {
			end.Put(old, universe.Configured)
			needed = needed || slices.ContainsFunc(u.Needs(old), isGap) || len(slices.Collect(end.Clashes(old))) > 0
		}
		if !needed && !slices.ContainsFunc(u.MatchedBy(p), isGap) {
			needless = append(needless, u.Package(p))
		}
		end.Put(p, universe.Configured)
		if old != universe.None {
			end.Put(old, universe.Absent)
		}
	}
	return needless
}

// isSplitOff reports whether a package is recommended by an upgrade, and takes over
// from the installed version.
func isSplitOff(c *change.Change, p universe.ID) bool {
	u := c.Universe()
	cause := c.Cause(p)
	isRecommended := cause.Reason == change.Needed && u.Kind(cause.Rel) == control.Recommends
	if !isRecommended || c.Partner(cause.Other) == universe.None {
		return false
	}
	old := c.Partner(cause.Other)
	return u.Replaces(p, old) || u.Hits(p, old)
}
