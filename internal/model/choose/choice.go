// Package choose finds the best change for a request, and another if a pass or the
// planner has something against it. Package resolve states what is best.
package choose

import (
	"cmp"
	"context"
	"errors"
	"maps"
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

// One budget bounds all the work on a request, however often it is chosen again.
const (
	budget       = 4 * search.Limit
	costOfTrying = 2000 // to check and order one package
)

// A Choice is one answer to a request. Nothing is worded until it is asked for.
type Choice struct {
	// Change is nil if the request cannot be met.
	Change *change.Change

	*chooser
	hopeless []job.Finding // the parts of the request that fail without a search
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
		options.Request, repository = withPackages(*options.Request, repository)
	}
	m := newMenu(change.New(repository, installed, options), nil, budget)
	first, err := m.choose(ctx, route{})
	if first.Change != nil || err != nil {
		return first, err
	}
	if older := m.olderVersions(); len(older) > 0 {
		if second, err := newMenu(m.base, older, m.budget).choose(ctx, route{}); second.Change != nil || err != nil {
			return second, err
		}
	}
	return first, nil
}

// withPackages returns the request with each of its packages once, and the repository
// with all of them.
func withPackages(request job.Request, repository *control.List) (*job.Request, *control.List) {
	all, requested, seen := &control.List{}, make(map[*control.Package]bool), make(map[string]bool)
	request.Packages = slices.DeleteFunc(slices.Clone(request.Packages), func(p *control.Package) (again bool) {
		label := p.NameOn("") + " " + string(p.Version)
		again, seen[label], requested[p] = seen[label], true, true
		return again
	})
	for p := range repository.All() {
		if !requested[p] {
			all.Add(p)
		}
	}
	all.Add(request.Packages...)
	return &request, all
}

// Around chooses again without the obstacles. It returns nil if they are no news,
// if there is no other way, or if many have been tried.
func (c *Choice) Around(ctx context.Context, obstacles obstacle.List) (*Choice, error) {
	way, isNews := c.route.around(c.menu, c.Change, obstacles)
	c.budget -= costOfTrying * (int(c.u.FirstNew()) + len(c.chosen))
	if !isNews || way.rounds > mostRounds || c.budget <= 0 {
		return nil, nil
	}
	next, err := c.choose(ctx, way)
	if err != nil || next.Change == nil {
		return nil, err
	}
	return next, nil
}

func (m *menu) choose(ctx context.Context, way route) (_ *Choice, err error) {
	c := &Choice{chooser: &chooser{menu: m}, hopeless: m.hopelessAsks(), route: way}
	if len(c.hopeless) > 0 {
		return c, cmp.Or(ctx.Err(), m.u.VersionsErr())
	}
	c.chooser = m.newChooser(ctx, m.base.Options().AllowRemovals, way)
	c.best, err = c.solve()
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
	if !c.route.isLate() { // a recommendation never stops a plan
		picks = c.recommend(picks)
	}
	selected := nodesOf(picks)
	asked := c.askedFor(selected)
	requested := c.buildDependencies(selected)
	maps.Copy(requested, asked)
	end := c.base.Fork(requested)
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

// askedFor returns the packages that the asks stand for in a solution: all versions
// of a name, or the one provider that serves a virtual name.
func (m *menu) askedFor(selected map[id]bool) map[id]bool {
	asked := make(map[id]bool)
	for _, a := range m.asks {
		found := a.found
		if a.virtual {
			found = search.Only(m.candidates(a), func(p id) bool { return selected[p] })[:1]
		}
		for _, p := range found {
			asked[p] = true
		}
	}
	return asked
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
		if p != old && c.u.SameVersion(p, old) && !c.base.Rebuilt(p) && c.base.Bar(p).Reason != change.Excluded && !asked[offer] {
			offer = p
		}
	}
	return offer
}
