package resolve

import (
	"context"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A Change is what becomes of each package, and why. It has nothing to show, and only
// rides in a [Selection].
type Change change.Sealed

// Avoid chooses again without the knots: sets of packages for which, as they
// are in this selection, dpkg has no order. It returns nil if there is no other
// way, or if many have been tried.
//
// Deprecated: order.Run finds the obstacles to a choice, and avoids them.
func (s *Selection) Avoid(ctx context.Context, knots ...[]*control.Package) (*Selection, error) {
	if s.choice == nil || s.choice.Change == nil {
		return nil, nil
	}
	c := s.choice.Change
	var obstacles obstacle.List
	for _, knot := range knots {
		members := prose.Map(knot, c.Universe().ID)
		members = slices.DeleteFunc(members, func(p id) bool { return p == none })
		if len(members) > 0 {
			obstacles = append(obstacles, obstacle.Obstacle{Kind: obstacle.NoOrder, Change: c, Members: members})
		}
	}
	next, err := s.choice.Around(ctx, obstacles)
	if next == nil {
		return nil, err
	}
	return selectionOf(ctx, next), nil
}

// Select is [Choose] without a context. It also looks for a way round any loop
// of Pre-Depends that dpkg could not install.
//
// Deprecated: order.Run looks for a way round every obstacle, and [Choose] round none.
func Select(repository, installed *control.List, request Request, options Options) (*Selection, error) {
	ctx := context.Background()
	options.Request = &request
	first, err := bestChoice(ctx, repository, installed, options)
	for choice := first; err == nil && choice != nil && choice.Change != nil; {
		var obstacles obstacle.List
		for _, loop := range depgraph.New(choice.Change).Impossible {
			obstacles = append(obstacles, obstacle.OfLoop(choice.Change, loop))
		}
		if obstacles == nil {
			return selectionOf(ctx, choice), nil
		}
		choice, err = choice.Around(ctx, obstacles)
	}
	return selectionOf(ctx, first), err
}

// Installable is [Judge] without a context, and with the failures in short.
//
// Deprecated: use [Judge], whose findings have remedies and causes.
func Installable(repository, base *control.List, options Options) ([]Failure, error) {
	findings, err := Judge(context.Background(), repository, base, options)
	isWarning := func(f job.Finding) bool { return f.Policy != job.Stop }
	return failures(slices.DeleteFunc(findings, isWarning)), err
}
