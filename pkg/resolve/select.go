package resolve

import (
	"cmp"
	"context"
	"maps"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/choose"
	"pkg-order/internal/model/say"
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

// KeptBack is an upgrade that was asked for but cannot be had.
type KeptBack struct {
	Package *control.Package
	Reason  string
}

// Choose finds the best change for options.Request. It does not ask whether dpkg
// has an order for it: order.Run does, and tries other ways. The
// only errors are those of the context and of options.Versions.
func Choose(ctx context.Context, repository, installed *control.List, options Options) (*Selection, error) {
	choice, err := bestChoice(ctx, repository, installed, options)
	return selectionOf(ctx, choice), err
}

// bestChoice returns the first choice that meets the request, or else the first of all.
func bestChoice(ctx context.Context, repository, installed *control.List, options Options) (*choose.Choice, error) {
	first, err := choose.First(ctx, repository, installed, options)
	if err != nil || first.Change != nil {
		return first, err
	}
	other, err := first.Around(ctx, nil)
	return cmp.Or(other, first), err
}

func selectionOf(ctx context.Context, choice *choose.Choice) *Selection {
	s := &Selection{Packages: &control.List{}, Why: maps.Collect(choice.Why), choice: choice}
	if choice.Change == nil {
		s.Findings = choice.Findings(ctx)
		s.Failures = failures(s.Findings)
		return s
	}
	for p := range choice.Why {
		s.Packages.Add(p)
	}
	for _, kept := range choice.KeptBack(ctx) {
		s.KeptBack = append(s.KeptBack, KeptBack(kept))
	}
	s.Change = Change(change.Seal(choice.Change))
	s.Removals = say.About(choice.Change).Removals()
	s.Unproven = choice.Unproven()
	warnings, notes := choice.Remarks(ctx)
	s.Notes = notes
	for _, warning := range warnings {
		s.Notes = append(s.Notes, warning.Message)
	}
	return s
}
