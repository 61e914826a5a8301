package order

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/apt"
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

// emptySystem keeps of a root only how apt is set up there. It returns the request with
// the files of that set-up.
func emptySystem(system *apt.System, request job.Request) (*job.Request, error) {
	system.Installed, system.Automatic = &control.List{}, nil
	files, err := system.SetupFiles()
	if err != nil {
		return nil, err
	}
	maps.Copy(files, request.Bootstrap.AptFiles)
	request.Bootstrap = &job.Bootstrap{AptFiles: files}
	return &request, nil
}

// withEssentials returns a request that also asks for the Essential packages.
func withEssentials(request job.Request, native control.Arch) *job.Request {
	request.Install = append(slices.Clip(request.Install), fmt.Sprintf("?essential?architecture(%s)", native))
	return &request
}

// bootstrap plans as for any request, and then works out what is extracted and moves
// that to the front of the plan.
func (in *input) bootstrap(ctx context.Context) (*Result, error) {
	native := in.options.Arch
	if other := onlyForeignEssentials(in.incoming, native); other != "" {
		return nil, fmt.Errorf("the new system is to be %s, but the Essential packages on offer are for %s", native, other)
	}
	result, err := in.install(ctx)
	if err != nil || result.Outcome == Stopped || result.Mode == CheckOnly {
		return result, err
	}
	extracted, commands := essentials(result.change())
	if len(extracted) == 0 {
		return nil, errors.New("no Essential package can be had, so nothing could run in the new system")
	}
	result.Bootstrap = &Bootstrap{
		Extracted:  extracted,
		Commands:   commands,
		AptFiles:   in.options.Request.Bootstrap.AptFiles,
		AptSources: sourcesOfIndexes(result),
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
		if p.Essential && p.Architecture == native {
			return ""
		} else if p.Essential && p.Architecture.On(native) != native {
			other = max(other, p.Architecture)
		}
	}
	return other
}

// joinPlans returns one plan and then another, with a break point between them.
func joinPlans(first, second *tsort.Plan, reason string) *tsort.Plan {
	joined := &tsort.Plan{Steps: slices.Clone(first.Steps), Caveat: errors.Join(first.Caveat, second.Caveat)}
	for i, step := range second.Steps {
		if step.Installment += first.Installments(); i == 0 {
			step.Reason = reason
		}
		joined.Steps = append(joined.Steps, step)
	}
	return joined
}

// essentials returns the two fields of a [Bootstrap] that follow from the change.
// Every package that meets a dependency counts, as an order may rely on any.
func essentials(c *change.Change) (extracted []*control.Package, commands map[string]*control.Package) {
	u, commands := c.Universe(), make(map[string]*control.Package)
	seeds := slices.DeleteFunc(c.Having(change.Incoming), func(p universe.ID) bool { return !u.Package(p).Essential || !u.IsNative(p) })
	for p, isNeeded := range u.Closure(seeds, c.In) {
		if isNeeded {
			extracted = append(extracted, u.Package(universe.ID(p)))
		}
	}
	for _, p := range seeds {
		for _, need := range u.Needs(p) {
			alts := slices.Collect(u.Text(need).Alternatives())
			isProvider := func(q universe.ID) bool { return c.In(q) && u.Package(q).Name != alts[0].Name }
			if at := slices.IndexFunc(u.Candidates(need), isProvider); at >= 0 && len(alts) == 1 && commands[alts[0].Name] == nil {
				commands[alts[0].Name] = u.Package(u.Candidates(need)[at])
			}
		}
	}
	return extracted, commands
}

var inMirror = regexp.MustCompile(`/dists/([\w.+~-]+)/([\w.+~/-]+)/binary-[\w-]+$`)

// sourcesOfIndexes knows the suite of an index that lies where a mirror has it.
func sourcesOfIndexes(result *Result) (lines []string) {
	for _, p := range result.Packages {
		dir, _ := filepath.Abs(p.Dir()) // if it fails, nothing matches
		if match, origin := inMirror.FindStringSubmatch(filepath.ToSlash(dir)), result.Origin(p); match != nil && origin.Base != "" && origin.Standing == job.Unranked {
			lines = append(lines, fmt.Sprintf("deb %s %s %s", origin.Base, match[1], match[2]))
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}
