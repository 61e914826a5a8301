package resolve

import (
	"cmp"
	"context"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A Selection is the answer to a request.
type Selection struct {
	// Change is all of it, for package check to go on with.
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

	menu  *menu
	route route
}

// A Change is what becomes of each package, and why.
type Change change.Sealed

// KeptBack is an upgrade that was asked for but cannot be had.
type KeptBack struct {
	Package *control.Package
	Reason  string
}

// Choose finds the best change for options.Request. It does not ask whether dpkg
// has an order for it: if there is none, [Selection.Avoid] tries another way. The
// only errors are those of the context and of options.Versions.
func Choose(ctx context.Context, repository, installed *control.List, options Options) (*Selection, error) {
	if options.Request = cmp.Or(options.Request, &Request{}); len(options.Request.Packages) > 0 {
		all, known := &control.List{}, make(map[*control.Package]bool)
		for _, p := range slices.AppendSeq(slices.Clone(options.Request.Packages), repository.All()) {
			if !known[p] {
				known[p] = true
				all.Add(p)
			}
		}
		repository = all
	}
	return newMenu(change.New(repository, installed, options)).choose(ctx, route{})
}

// Avoid chooses again without the knots: sets of packages for which, as they
// are in this selection, dpkg has no order. It returns nil if there is no other
// way, or if many have been tried.
func (s *Selection) Avoid(ctx context.Context, knots ...[]*control.Package) (*Selection, error) {
	if s.menu == nil || len(knots) == 0 || s.route.rounds == mostRounds {
		return nil, nil
	}
	numbered := prose.Map(knots, func(knot []*control.Package) []id { return prose.Map(knot, s.menu.u.ID) })
	next, err := s.menu.choose(ctx, s.route.around(s.menu, change.Open(change.Sealed(s.Change)), numbered))
	if err != nil || len(next.Findings) > 0 {
		return nil, err
	}
	return next, nil
}

// Select is [Choose] without a context. It also looks for a way round any loop
// of Pre-Depends that dpkg could not install.
func Select(repository, installed *control.List, request Request, options Options) (*Selection, error) {
	options.Request = &request
	first, err := Choose(context.Background(), repository, installed, options)
	for s := first; s != nil && err == nil; {
		c := change.Open(change.Sealed(s.Change))
		knots := prose.Map(depgraph.New(c).Impossible, func(loop []depgraph.Edge) []*control.Package {
			return prose.Map(loop, func(edge depgraph.Edge) *control.Package { return c.Universe().Package(edge.From) })
		})
		if len(knots) == 0 {
			return s, nil
		}
		s, err = s.Avoid(context.Background(), knots...)
	}
	return first, err
}
