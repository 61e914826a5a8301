package order

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"pkg-order/internal/model/change"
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

func bootstraps(options *Options) bool {
	return options.Request != nil && options.Request.Bootstrap != nil
}

// forBootstrap leaves the sources no system but an empty one.
func (s *Sources) forBootstrap(options *Options) error {
	if !bootstraps(options) {
		return nil
	}
	if s.namesInstalled() {
		return fmt.Errorf(`%s plans for an empty system, so it takes no status file; the name of a further index must end in "Packages"`, s.Spell.Of(job.BootstrapOption))
	}
	// A root's own status shows its architectures, but the root need not have one.
	if _, err := os.Stat(filepath.Join(s.Root, systemStatus)); s.Root == "" || err != nil {
		s.Status = []string{os.DevNull}
	}
	return nil
}

// emptySystem keeps of a root only how apt is set up there.
func emptySystem(system *apt.System, options *Options) error {
	system.Installed, system.Automatic = &control.List{}, nil
	files, err := system.SetupFiles()
	maps.Copy(files, options.Request.Bootstrap.AptFiles)
	options.Request.Bootstrap = &job.Bootstrap{AptFiles: files}
	return err
}

// withEssentials returns a request that also asks for the Essential packages.
func withEssentials(request job.Request, native control.Arch) *job.Request {
	request.Install = append(slices.Clip(request.Install), fmt.Sprintf("?essential?architecture(%s)", native))
	return &request
}

// bootstrap works out what is extracted, and moves it to the front of the plan.
func (r run) bootstrap(ctx context.Context, result *Result, offered *control.List) error {
	if other := onlyForeignEssentials(offered, r.options.Arch); other != "" {
		return fmt.Errorf("the new system is to be %s, but the Essential packages on offer are for %s", r.options.Arch, other)
	}
	if result.Outcome == Stopped || result.Mode == CheckOnly {
		return nil
	}
	b := &Bootstrap{AptFiles: r.options.Request.Bootstrap.AptFiles, AptSources: sourcesOfIndexes(result)}
	if b.Extracted, b.Commands = essentials(result.change()); len(b.Extracted) == 0 {
		return errors.New("no Essential package can be had, so nothing could run in the new system")
	}
	result.Bootstrap = b
	if len(b.Extracted) == len(result.Packages) || result.Plan.Caveat != nil {
		return nil
	}
	// No package says that it depends on an Essential one, so one plan would mix them.
	first, rest := &control.List{}, &control.List{}
	first.Add(b.Extracted...)
	rest.Add(slices.DeleteFunc(slices.Clone(result.Packages), func(p *control.Package) bool { return slices.Contains(b.Extracted, p) })...)
	options := Options{Mode: OrderOnly, OrderBy: r.options.OrderBy, Arch: r.options.Arch, Versions: r.options.Versions}
	before, err := RunContext(ctx, first, nil, options)
	if err != nil {
		return err
	}
	after, err := RunContext(ctx, rest, first, options)
	if err != nil {
		return err
	}
	result.Plan = joinPlans(before.Plan, after.Plan, say.WhyAfterEssentials)
	return nil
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
