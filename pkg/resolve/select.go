package resolve

import (
	"context"
	"maps"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/choose"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A Selection is the answer to a request.
type Selection struct {
	// Change is all of it, for package check to go on with.
	//
	// Deprecated: hand the whole Selection to check.Of.
	Change Change
	// Packages are the new packages, and Why says for each why it is there.
	Packages *control.List
	Why      map[*control.Package]string
	// Removals lists the installed packages that go, by name.
	Removals []job.Removal
	// KeptBack lists the upgrades that are not taken, by name.
	KeptBack []KeptBack
	// Notes are remarks on the choice, each a sentence for the user.
	Notes []string
	// Unproven is set if the effort limit ended the search for a better choice.
	Unproven bool
	// Findings is empty unless the request cannot be met. Then all above is.
	// Failures has the same in short.
	Findings []job.Finding
	Failures []Failure

	choice *choose.Choice
}

// A Change is what becomes of each package, and why.
type Change change.Sealed

// KeptBack is an upgrade that was asked for but cannot be had.
type KeptBack struct {
	Package *control.Package
	Reason  string
}

// Choose finds the best change for options.Request. It does not ask whether dpkg
// has an order for it: order.Run does, and tries other ways. The
// only errors are those of the context and of options.Versions.
func Choose(ctx context.Context, repository, installed *control.List, options Options) (*Selection, error) {
	choice, err := choose.First(ctx, repository, installed, options)
	return selectionOf(ctx, choice), err
}

func selectionOf(ctx context.Context, choice *choose.Choice) *Selection {
	s := &Selection{Packages: &control.List{}, Why: maps.Collect(choice.Why), Findings: choice.Findings(ctx), choice: choice}
	if s.Failures = failures(s.Findings); choice.Change == nil {
		return s
	}
	for p := range choice.Why {
		s.Packages.Add(p)
	}
	for _, kept := range choice.KeptBack(ctx) {
		s.KeptBack = append(s.KeptBack, KeptBack(kept))
	}
	s.Change, s.Removals = Change(change.Seal(choice.Change)), say.About(choice.Change).Removals()
	warnings, notes := choice.Remarks(ctx)
	s.Notes, s.Unproven = append(notes, prose.Map(warnings, func(f job.Finding) string { return f.Message })...), choice.Unproven()
	return s
}

// Avoid chooses again without the knots: sets of packages for which, as they
// are in this selection, dpkg has no order. It returns nil if there is no other
// way, or if many have been tried.
//
// Deprecated: order.Run finds the obstacles to a choice, and avoids them.
func (s *Selection) Avoid(ctx context.Context, knots ...[]*control.Package) (*Selection, error) {
	if s.choice == nil || s.choice.Change == nil {
		return nil, nil
	}
	var obstacles obstacle.List
	for _, knot := range knots {
		if members := search.Only(prose.Map(knot, s.choice.Change.Universe().ID), func(p id) bool { return p != none }); len(members) > 0 {
			obstacles = append(obstacles, obstacle.Obstacle{Kind: obstacle.NoOrder, Change: s.choice.Change, Members: members})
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
func Select(repository, installed *control.List, request Request, options Options) (*Selection, error) {
	ctx := context.Background()
	options.Request = &request
	first, err := choose.First(ctx, repository, installed, options)
	for c := first; c != nil && c.Change != nil && err == nil; {
		loops := depgraph.New(c.Change).Impossible
		if len(loops) == 0 {
			return selectionOf(ctx, c), nil
		}
		c, err = c.Around(ctx, prose.Map(loops, func(loop []depgraph.Edge) obstacle.Obstacle { return obstacle.OfLoop(c.Change, loop) }))
	}
	return selectionOf(ctx, first), err
}
