// Package build finds the order in which to build source packages.
//
// The build environment of a source is a set of binaries that can be installed
// together and that holds the Essential packages, build-essential and the
// source's build dependencies, but none of its build conflicts. These rules
// decide the order:
//
//   - A source comes after every source whose binaries its environment holds.
//   - A binary that the sources make anew is waited for, though an old one exists.
//     One that does not exist yet is waited for unless an alternative exists sooner.
//   - Each source is in the earliest wave that this leaves.
//   - In a loop, a source goes first that old binaries will do for.
//
// There is an order whenever the sources can be built at all. The choice of where
// to open a loop is a heuristic: another may take fewer old binaries.
package build

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/resolve"
)

// A Plan is what came of some sources. In it, a source is a [control.Package]
// with the source's name, version and file name, and no relations.
type Plan struct {
	Arch control.Arch
	// Waves is empty if a finding has the policy Stop.
	Waves    []Wave
	Findings []job.Finding
	// Sources lists all that count, and Marked those that are left out, by name.
	Sources, Marked []*control.Package
	Skipped         []job.Skip
	// Loops lists the sets of sources in which old binaries stand in.
	Loops [][]*control.Package

	after [][]sourceID // for each of Sources, those that it waits for
}

// A Wave is builds that can run at once, by name.
type Wave struct {
	Builds []Build
	// Reason says why the first of them cannot be in the wave before.
	Reason string
}

// A Build is the build of one source.
type Build struct {
	Source *control.Package
	// Old lists the existing binaries that it uses although the sources make them
	// anew: the new ones come later, or do not fit.
	Old []*control.Package
	// Why says why the source is built, if the options pick only some.
	Why string
}

// Links yields each source that is built, with each whose new binaries it uses.
func (p *Plan) Links() iter.Seq2[*control.Package, *control.Package] {
	return func(yield func(source, builder *control.Package) bool) {
		for source, builders := range p.after {
			for _, builder := range builders {
				if !yield(p.Sources[source], p.Sources[builder]) {
					return
				}
			}
		}
	}
}

// Order sorts sources into waves. binaries, which may be nil, are those that exist
// already. Of several versions of a source, the highest is built.
//
// [job.BuildOptions] can pick some of the sources. The plan is then about these alone.
//
// A source that has no environment is a finding of the depends pass. A loop is one
// of the loops pass; if it has no way in, it stops the run unless the policy is Mark.
func Order(ctx context.Context, sources []*control.Source, binaries *control.List, options job.Options) (*Plan, error) {
	in := admit(sources, binaries, options)
	if in.machine.Host != in.options.Arch {
		option := options.Spell.Of(job.HostArchOption)
		return nil, fmt.Errorf("a cross build can be judged but not ordered, so %s cannot be used here", option)
	}
	in.keepLatest()
	why, unknown := in.pick(ctx)
	if unknown != nil {
		return &Plan{Arch: in.options.Arch, Findings: unknown}, nil
	}
	p := newPlanner(ctx, newSet(in))
	p.why = why
	plan := p.plan()
	if err := cmp.Or(ctx.Err(), p.u.VersionsErr()); err != nil {
		return nil, err
	}
	return plan, nil
}

// Judge judges each source on its own, and returns a plan without waves that has
// a finding for each source to which the binaries give no environment. As in
// dose-builddebcheck, every version counts. The build may be a cross build.
func Judge(ctx context.Context, sources []*control.Source, binaries *control.List, options job.Options) (*Plan, error) {
	in := admit(sources, binaries, options)
	all := &control.List{}
	all.Merge(binaries)
	in.addSources(all)
	findings, err := resolve.Judge(ctx, all, nil, in.options)
	if err != nil {
		return nil, err
	}
	plan := in.newPlan()
	for _, f := range findings {
		if in.standsForSource(f.Package) {
			plan.Findings = append(plan.Findings, in.show(f))
		}
	}
	return plan, nil
}
