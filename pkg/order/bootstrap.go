package order

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/tsort"
)

// A Bootstrap is what must be done to an empty directory, besides a plan's steps.
type Bootstrap struct {
	// Extracted lists the packages whose files must be there before the first step,
	// since maintainer scripts take them for granted: the Essential ones, and all
	// that they depend on. The steps install these before any other.
	Extracted []*control.Package
	// Commands maps each virtual name on which an Essential package depends, such as
	// awk, to its provider. If the name is a command, only the provider's postinst
	// makes it, and until then the provider's own command has to stand in.
	Commands map[string]*control.Package
	// AptFiles is that of [job.Bootstrap]. AptSources has a line of sources.list for
	// each other index whose suite and address are known.
	AptFiles   map[string]string
	AptSources []string
}

func (s Sources) checkNothingIsInstalled() error {
	if s.namesInstalled() {
		return fmt.Errorf("%s plans for an empty system, so it takes no status file; "+
			`the name of a further index must end in "Packages"`, s.Spell.Of(job.BootstrapOption))
	}
	return nil
}

// wholeRequest returns the request of a new system, with what comes unasked.
func (in *input) wholeRequest() *job.Request {
	request := *in.options.Request
	request.Install = append(slices.Clip(request.Install), fmt.Sprintf("?essential?architecture(%s)", in.options.Arch))
	if in.needsCertificates() {
		request.Install = append(request.Install, certificates)
	}
	return &request
}

// bootstrap plans as for any request, and then works out what is extracted and moves
// that to the front of the plan.
func (in *input) bootstrap(ctx context.Context) (*Result, error) {
	native := in.options.Arch
	other := onlyForeignEssentials(in.incoming, native)
	if other != "" {
		return nil, fmt.Errorf("the new system is to be %s, but the Essential packages on offer are for %s",
			native, other)
	}
	result, err := in.install(ctx)
	if err != nil || result.Outcome == Stopped || result.Mode == CheckOnly {
		return result, err
	}
	extracted := toExtract(result.change())
	if len(extracted) == 0 {
		return nil, errors.New("no Essential package can be had, so nothing could run in the new system")
	}
	result.Bootstrap = &Bootstrap{
		Extracted:  extracted,
		Commands:   virtualCommands(result.change()),
		AptFiles:   in.options.Request.Bootstrap.AptFiles,
		AptSources: in.sourcesOfIndexes(result.Packages),
	}
	if len(extracted) < len(result.Packages) && result.Plan.Caveat == nil {
		result.Plan, err = in.orderInTwoParts(ctx, extracted, result.Packages)
	}
	return result, err
}

// orderInTwoParts orders the extracted packages, and then the rest on top of them. No
// package says that it depends on an Essential one, so one plan would mix them.
func (in *input) orderInTwoParts(ctx context.Context, extracted, all []*control.Package) (*tsort.Plan, error) {
	first, rest := &control.List{}, &control.List{}
	for _, p := range all {
		if slices.Contains(extracted, p) {
			first.Add(p)
		} else {
			rest.Add(p)
		}
	}
	before, err := in.orderPart(ctx, first, nil)
	if err != nil {
		return nil, err
	}
	after, err := in.orderPart(ctx, rest, first)
	if err != nil {
		return nil, err
	}
	return joinPlans(before, after, say.WhyAfterEssentials), nil
}

// orderPart orders packages that are chosen and checked already.
func (in *input) orderPart(ctx context.Context, part, installed *control.List) (*tsort.Plan, error) {
	c := change.New(part, installed, Options{Arch: in.options.Arch, Versions: in.options.Versions})
	c.TakeAll()
	plan, obstacles, err := tsort.Arrange(ctx, depgraph.New(c), plannerOptions(&in.options))
	if err != nil {
		return nil, err
	}
	plan.Explain(obstacles)
	return plan, nil
}

// onlyForeignEssentials returns an architecture that has Essential packages, if the
// native one has none. Those for "all" would then pass for a whole system.
func onlyForeignEssentials(offered *control.List, native control.Arch) (other control.Arch) {
	for p := range offered.All() {
		switch {
		case !p.Essential:
		case p.Architecture == native:
			return ""
		case p.Architecture.On(native) != native:
			other = max(other, p.Architecture)
		}
	}
	return other
}

// joinPlans returns one plan and then another, with a break point between them.
func joinPlans(first, second *tsort.Plan, reason string) *tsort.Plan {
	joined := &tsort.Plan{Steps: slices.Clone(first.Steps), Caveat: errors.Join(first.Caveat, second.Caveat)}
	for i, step := range second.Steps {
		step.Installment += first.Installments()
		if i == 0 {
			step.Reason = reason
		}
		joined.Steps = append(joined.Steps, step)
	}
	return joined
}

// essentialsOf returns the Essential packages of the system's own architecture.
func essentialsOf(c *change.Change) []universe.ID {
	u := c.Universe()
	return slices.DeleteFunc(c.Having(change.Incoming), func(p universe.ID) bool {
		return !u.Package(p).Essential || !u.IsNative(p)
	})
}

// toExtract returns [Bootstrap.Extracted]. Every package that meets a dependency counts,
// as an order may rely on any.
func toExtract(c *change.Change) []*control.Package {
	u := c.Universe()
	var extracted []*control.Package
	for p, isNeeded := range u.Closure(essentialsOf(c), c.In) {
		if isNeeded {
			extracted = append(extracted, u.Package(universe.ID(p)))
		}
	}
	return extracted
}

// virtualCommands returns [Bootstrap.Commands].
func virtualCommands(c *change.Change) map[string]*control.Package {
	u := c.Universe()
	commands := make(map[string]*control.Package)
	for _, p := range essentialsOf(c) {
		for _, need := range u.Needs(p) {
			alternatives := slices.Collect(u.Text(need).Alternatives())
			if len(alternatives) != 1 {
				continue
			}
			name := alternatives[0].Name
			for _, q := range u.Candidates(need) {
				isProvider := c.In(q) && u.Package(q).Name != name
				if isProvider && commands[name] == nil {
					commands[name] = u.Package(q)
				}
			}
		}
	}
	return commands
}
