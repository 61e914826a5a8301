package resolve

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

func (m *menu) choose(ctx context.Context, way route) (*Selection, error) {
	result := &Selection{Packages: &control.List{}, Why: make(map[*control.Package]string), Findings: m.hopelessAsks()}
	if len(result.Findings) == 0 {
		c := m.newChooser(ctx, m.base.Options().AllowRemovals, way)
		best, err := c.s.Best(c.required, c.wishes[:]...)
		m.base.Options().Logger.Debugf("the search for the best choice took %d steps", search.Limit-c.s.Budget)
		switch {
		case errors.Is(err, ErrTooHard):
			result.Findings = []job.Finding{stops(m.say.GaveUp(c.subject(), err))}
		case err != nil:
		case best.Failure != nil && way.rounds > 0:
			result.Findings = []job.Finding{{}} // nobody reads it
		case best.Failure != nil:
			result.Findings = []job.Finding{stops(c.withRemovals(ctx, c.explain(best.Failure, none)))}
		default:
			result.menu, result.route = m, way
			c.answer(ctx, result, best)
		}
	}
	result.Failures = failures(result.Findings)
	return result, cmp.Or(ctx.Err(), m.u.VersionsErr())
}

// subject returns the package that stands for the whole request.
func (c *chooser) subject() id {
	if len(c.asks) > 0 {
		return c.candidates(c.asks[0])[0]
	}
	return c.u.Len() - 1 // an upgrade is about them all
}

// explain words a nogood. The finding is about subject, or if that is None about
// the requested package that it concerns.
func (c *chooser) explain(n *search.Nogood, subject id) job.Finding {
	refutation := c.s.Refute(n)
	stays := func(condition id) id {
		if cause := c.causes[condition]; cause.Reason == change.Refits {
			return cause.Other
		}
		return none
	}
	if refutation.Clash.Owner == none {
		if old := stays(refutation.Hopeless); old != none {
			return c.say.RuledOut(c.pool, old)
		}
		return c.say.NoChoice(c.subject())
	}
	for _, side := range refutation.Sides {
		if subject == none && c.causes[side.Condition].Reason == change.Named {
			subject = side.Start
		}
	}
	if subject == none {
		subject = refutation.Sides[0].Start
	}
	return c.say.Refuted(subject, refutation, stays)
}

// withRemovals adds to a failure the best choice that removals would allow.
func (c *chooser) withRemovals(ctx context.Context, f job.Finding) job.Finding {
	if freer := c.freer(ctx); freer != nil {
		return c.say.WithRemovals(f, search.Only(slices.Sorted(maps.Keys(c.going(freer))), c.base.In))
	}
	return f
}

// freer returns the best solution if removals were allowed, or nil if they are,
// or if they would not help.
func (m *menu) freer(ctx context.Context) []search.Pick {
	if m.base.Options().AllowRemovals {
		return nil
	}
	c := m.newChooser(ctx, true, route{})
	if best, err := c.s.Best(c.required, c.wishes[:]...); err == nil && best.Failure == nil {
		return best.Picks
	}
	return nil
}

// going returns the installed packages of which a solution has no version.
func (c *chooser) going(picks []search.Pick) map[id]bool {
	going := make(map[id]bool)
	for old := range c.u.FirstNew() {
		going[old] = true
	}
	for _, pick := range picks {
		if delete(going, pick.Node); c.u.IsNew(pick.Node) && pick.Node < c.u.Len() {
			delete(going, c.u.Predecessor(pick.Node))
		}
	}
	return going
}

// answer fills in the change, and words it.
func (c *chooser) answer(ctx context.Context, result *Selection, best search.Best) {
	picks := c.shed(best.Picks)
	if c.request.WithRecommends {
		picks = c.recommend(picks)
	}
	asked := make(map[id]bool)
	for _, a := range c.asks {
		for _, p := range a.found {
			asked[p] = true
		}
	}
	end := c.base.Fork()
	for _, pick := range picks {
		p, cause := pick.Node, c.causeOf(pick, asked[pick.Node])
		switch {
		case p >= c.u.Len():
			continue
		case c.u.IsNew(p):
			end.Take(p, cause)
		case asked[p] || c.base.Active(p): // its offer is reinstalled, finished, or reported as skipped
			if p = c.offerOf(p, asked); p == none {
				continue
			}
			end.Offer(p, cause)
		default:
			continue
		}
		result.Packages.Add(c.u.Package(p))
		result.Why[c.u.Package(p)] = c.say.Cause(p, cause)
	}
	end.Decide(c.going(picks), c.blockers(end, picks, result.route.detours))
	result.Change, result.Removals = Change(change.Seal(end)), say.About(end).Removals()
	result.KeptBack, result.Notes = c.keptBack(ctx, end, c.conditionsOf(picks)), slices.Concat(c.notes, c.providerNotes(end))
	if result.Unproven = best.Unproven; best.Unproven {
		result.Notes = append(result.Notes, say.Unproven)
	}
}

func (c *chooser) causeOf(pick search.Pick, asked bool) change.Cause {
	if pick.Node >= c.u.Len() {
		return change.Because(change.NoReason)
	}
	switch old, cause := c.u.Predecessor(pick.Node), c.causes[pick.For]; {
	case asked:
		return change.Because(change.Named)
	case c.request.Upgrade && old != none && c.base.Prefer(pick.Node, old) < 0:
		return change.Because(change.Upgrades).By(old, noRel)
	case pick.Rel == noRel && pick.For != none && pick.For < c.u.Len():
		return change.Because(change.OpensOrder)
	case pick.Rel != noRel:
		return change.Because(change.Needed).By(pick.For, pick.Rel)
	case cause.Reason == change.Refits && old != cause.Other && c.u.IsNew(pick.Node):
		return change.Because(change.Succeeds).By(cause.Other, noRel)
	default:
		return cause
	}
}

// offerOf returns a new package that has an installed one's version, or None.
func (c *chooser) offerOf(old id, asked map[id]bool) id {
	offer := none
	for _, p := range c.base.Versions(old) {
		if p != old && c.u.SameVersion(p, old) && c.base.Bar(p).Reason != change.Excluded && !asked[offer] {
			offer = p
		}
	}
	return offer
}

// providerNotes names the other providers of each virtual name that was asked for.
func (c *chooser) providerNotes(end *change.Change) (notes []string) {
	for _, a := range c.asks {
		providers := c.candidates(a)
		at := slices.IndexFunc(providers, end.In)
		if !a.virtual || at < 0 {
			continue
		}
		var others []string
		for _, p := range providers {
			if name := c.u.Name(p); name != c.u.Name(providers[at]) && !slices.Contains(others, name) {
				others = append(others, name)
			}
		}
		if others != nil {
			notes = append(notes, c.say.OtherProviders(a.text, providers[at], others))
		}
	}
	return notes
}
