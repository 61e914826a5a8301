package choose

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Findings says why the request cannot be met. It is empty if there is a Change.
func (c *Choice) Findings(ctx context.Context) (findings []job.Finding) {
	switch {
	case c.Change != nil || ctx.Err() != nil:
	case len(c.hopeless) > 0:
		findings = c.hopeless
	case c.best.Failure == nil:
		findings = append(findings, c.say.GaveUp(c.subject(), search.ErrTooHard))
	default:
		var going []id
		refusal := c.explain(c.best.Failure, none)
		if picks, found := c.ifRemovalsAllowed(ctx); found {
			going = search.Only(slices.Sorted(maps.Keys(c.going(picks))), c.base.In)
		}
		findings = append(findings, c.say.Refused(refusal, going))
	}
	for i := range findings {
		findings[i].Pass, findings[i].Policy = job.InstallablePass, job.Stop
	}
	return findings
}

// Why yields the chosen packages in the order of choosing, and why each is there.
func (c *Choice) Why(yield func(*control.Package, string) bool) {
	for _, one := range c.chosen {
		if !yield(c.u.Package(one.p), c.say.Cause(one.p, one.cause)) {
			return
		}
	}
}

// Remarks returns the warnings about a choice, and notes that are each a sentence.
func (c *Choice) Remarks(ctx context.Context) (warnings []job.Finding, notes []string) {
	broken := cmp.Or(c.Change, c.base).Broken()
	if len(broken) > 0 && !c.request.FixBroken {
		notes = append(notes, c.say.Broken(broken))
	}
	if c.Change == nil {
		return nil, notes
	}
	warnings, recommended := c.unfollowed()
	notes = slices.Concat(
		c.notes, c.crossCompilerNotes(), c.providerNotes(), recommended, c.priceOfKeeping(ctx), notes, c.versionNotes(),
	)
	if c.Unproven() {
		notes = append(notes, say.Unproven)
	}
	if upgrades, obstacles := c.keptBackForOrder(); len(upgrades) > 0 {
		warnings = append(warnings, c.say.KeptBackForOrder(upgrades, obstacles))
	} else if len(c.route.unordered) > 0 {
		notes = append(notes, c.say.SecondBest(c.route.unordered[0].Members[0]))
	}
	return warnings, notes
}

// subject returns the package that stands for the whole request.
func (c *chooser) subject() id {
	if len(c.asks) > 0 {
		return c.candidates(c.asks[0])[0]
	}
	return c.u.Len() - 1 // an upgrade is about them all
}

// explain retraces a nogood. The refusal is about subject, or if that is None about
// the requested package that it concerns.
func (c *chooser) explain(n *search.Nogood, subject id) say.Refusal {
	refutation := c.s.Refute(n)
	stays := func(condition id) id {
		if cause := c.causes[condition]; cause.Reason == change.Refits {
			return cause.Other
		}
		return none
	}
	if refutation.Clash.Owner == none {
		if old := stays(refutation.Hopeless); old != none {
			return say.Refusal{Subject: old, Pool: c.pool}
		}
		return say.Refusal{Subject: c.subject(), Refutation: refutation}
	}
	for _, side := range refutation.Sides {
		if subject == none && c.causes[side.Condition].Reason == change.Named {
			subject = side.Start
		}
	}
	if subject == none {
		subject = refutation.Sides[0].Start
	}
	return say.Refusal{Subject: subject, Refutation: refutation, Stays: stays}
}

// ifRemovalsAllowed returns the solution that would be best with removals. It finds
// none if they are allowed already, or if they would not help.
func (m *menu) ifRemovalsAllowed(ctx context.Context) (picks []search.Pick, found bool) {
	if m.base.Options().AllowRemovals {
		return nil, false
	}
	best, err := m.newChooser(ctx, true, route{}).solve(m.allowance.mostSteps(route{}))
	return best.Picks, err == nil && best.Failure == nil
}

// providerNotes names the other providers of each virtual name that was asked for.
func (c *Choice) providerNotes() (notes []string) {
	for _, a := range c.asks {
		providers := c.candidates(a)
		at := slices.IndexFunc(providers, c.Change.In)
		if !a.virtual || at < 0 {
			continue
		}
		var others []string
		for _, p := range providers {
			name := c.u.Name(p)
			if name != c.u.Name(providers[at]) && !slices.Contains(others, name) {
				others = append(others, name)
			}
		}
		if others != nil {
			notes = append(notes, c.say.OtherProviders(a.text, providers[at], others))
		}
	}
	return notes
}

// versionNotes tells where the version is not the one that the user will expect.
func (c *Choice) versionNotes() (notes []string) {
	for _, one := range c.chosen {
		if candidate, isOlder := c.older[one.p]; isOlder {
			notes = append(notes, c.say.OlderThanCandidate(one.p, candidate))
		}
	}
	isOpened := func(p id) bool { return c.opened[p] }
	if taken := search.Only(c.Change.Having(change.Incoming), isOpened); len(taken) > 0 {
		notes = append(notes, c.say.FromOpenedSuite(taken))
	}
	lacksOffer := func(p id) bool { return c.Change.Fate(p) == change.Kept && c.offerOf(p, nil) == none }
	if installed := search.Only(slices.Sorted(maps.Keys(c.reinstalled)), lacksOffer); len(installed) > 0 {
		notes = append(notes, c.say.CannotReinstall(installed))
	}
	return notes
}
