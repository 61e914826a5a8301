// Package choose finds the best change for a request, and another if a pass or the
// planner has something against it. Package resolve states what is best.
package choose

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

const (
	none  = universe.None
	noRel = universe.NoRel
)

// A Choice is one answer to a request. Nothing is worded until it is asked for.
type Choice struct {
	// Change is nil if the request cannot be met.
	Change *change.Change

	*chooser // nil if some of the request is hopeless
	hopeless []job.Finding
	route    route
	best     search.Best

	chosen     []chosen
	conditions []id // those that the solution meets
}

type chosen struct {
	p     id
	cause change.Cause
}

// First returns the best choice for options.Request. The only errors are those of
// the context and of options.Versions.
func First(ctx context.Context, repository, installed *control.List, options job.Options) (*Choice, error) {
	if options.Request = cmp.Or(options.Request, &job.Request{}); len(options.Request.BuildDeps) > 0 {
		options.Request = withStandIns(options, universe.Native(&options, repository, installed))
	}
	if len(options.Request.Packages) > 0 {
		all, known := &control.List{}, make(map[*control.Package]bool)
		for _, p := range slices.AppendSeq(slices.Clone(options.Request.Packages), repository.All()) {
			if !known[p] {
				known[p] = true
				all.Add(p)
			}
		}
		repository = all
	}
	m := newMenu(change.New(repository, installed, options))
	if hopeless := m.hopelessAsks(); len(hopeless) > 0 {
		return &Choice{hopeless: hopeless}, cmp.Or(ctx.Err(), m.u.VersionsErr())
	}
	return m.choose(ctx, route{})
}

// Around chooses again without the obstacles. It returns nil if they are no news,
// if there is no other way, or if many have been tried.
func (c *Choice) Around(ctx context.Context, obstacles obstacle.List) (*Choice, error) {
	way, isNews := c.route.around(c.menu, c.Change, obstacles)
	if !isNews || way.rounds > mostRounds {
		return nil, nil
	}
	next, err := c.choose(ctx, way)
	if err != nil || next.Change == nil {
		return nil, err
	}
	return next, nil
}

func (m *menu) choose(ctx context.Context, way route) (_ *Choice, err error) {
	c := &Choice{chooser: m.newChooser(ctx, m.base.Options().AllowRemovals, way), route: way}
	c.best, err = c.s.Best(c.required, c.wishes[:]...)
	m.base.Options().Logger.Debugf("the search for the best choice took %d steps", search.Limit-c.s.Budget)
	if errors.Is(err, search.ErrTooHard) {
		c.best = search.Best{}
	} else if err == nil && c.best.Failure == nil {
		c.fillIn()
	}
	return c, cmp.Or(ctx.Err(), m.u.VersionsErr())
}

// Unproven reports whether the effort limit ended the search for a better choice.
func (c *Choice) Unproven() bool { return c.best.Unproven }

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

// fillIn makes a change of the best solution.
func (c *Choice) fillIn() {
	picks := c.shed(c.best.Picks)
	if c.request.WithRecommends && !c.route.isLate() { // a recommendation never stops a plan
		picks = c.recommend(picks)
	}
	asked := make(map[id]bool)
	for _, a := range c.asks {
		for _, p := range a.found {
			asked[p] = true
		}
	}
	end := c.base.Fork()
	c.Change, c.conditions = end, c.conditionsOf(picks)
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
		c.chosen = append(c.chosen, chosen{p, cause})
	}
	end.Decide(c.going(picks), c.blockers(end, picks, c.route.detours))
	c.dropStandIns()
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
