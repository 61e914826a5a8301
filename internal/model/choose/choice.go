// Package choose finds the best change for a request, and another if a pass or the
// planner has something against it. Package resolve states what is best.
package choose

import (
	"cmp"
	"context"
	"errors"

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
	steps    int // that it took to find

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
	options.Request = cmp.Or(options.Request, &job.Request{})
	if len(options.Request.BuildDeps) > 0 {
		options.Request = withStandIns(options, universe.Native(&options, repository, installed))
	}
	if len(options.Request.Packages) > 0 {
		options.Request, repository = withPackages(*options.Request, repository)
	}
	return newMenu(change.New(repository, installed, options), nil, budget).choose(ctx, route{})
}

// withPackages returns the request with each of its packages once, and the repository
// with all of them.
func withPackages(request job.Request, repository *control.List) (*job.Request, *control.List) {
	requested := make(map[*control.Package]bool)
	seen := make(map[string]bool)
	var distinct []*control.Package
	for _, p := range request.Packages {
		requested[p] = true
		label := p.NameOn("") + " " + string(p.Version)
		if !seen[label] {
			seen[label] = true
			distinct = append(distinct, p)
		}
	}
	request.Packages = distinct
	all := &control.List{}
	for p := range repository.All() {
		if !requested[p] {
			all.Add(p)
		}
	}
	all.Add(request.Packages...)
	return &request, all
}

// Around chooses again: without the obstacles, or with older versions on the menu if
// the request could not be met at all. It returns nil if the obstacles are no news,
// if there is no other way, or if many have been tried.
func (c *Choice) Around(ctx context.Context, obstacles obstacle.List) (*Choice, error) {
	if c.Change == nil {
		older := c.olderVersions()
		if len(older) == 0 {
			return nil, nil
		}
		return newMenu(c.base, older, c.budget).otherChoice(ctx, route{})
	}
	way, isNews := c.route.around(c.menu, c.Change, obstacles)
	c.allowance.charge(c.steps, obstacles)
	c.budget -= costOfTrying * (int(c.u.FirstNew()) + len(c.chosen))
	if !isNews || c.budget <= 0 {
		return nil, nil
	}
	if way.rounds <= mostRounds && c.allowance.steps > 0 {
		if next, err := c.otherChoice(ctx, way); next != nil || err != nil {
			return next, err
		}
	}
	if last, exists := way.lastResort(c.menu, obstacles); exists {
		return c.otherChoice(ctx, last)
	}
	return nil, nil
}

// otherChoice returns nil unless it meets the request.
func (m *menu) otherChoice(ctx context.Context, way route) (*Choice, error) {
	next, err := m.choose(ctx, way)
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
	before := m.budget
	c.chooser, c.best, err = m.findBest(ctx, m.base.Options().AllowRemovals, way)
	c.steps = before - m.budget
	if errors.Is(err, search.ErrTooHard) {
		c.best = search.Best{}
	} else if err == nil && c.best.Failure == nil {
		c.fillIn()
	}
	return c, cmp.Or(ctx.Err(), m.u.VersionsErr())
}

// Unproven reports whether the effort limit ended the search for a better choice.
func (c *Choice) Unproven() bool { return c.best.Unproven }
