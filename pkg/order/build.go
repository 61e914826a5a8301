package order

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"pkg-order/internal/util/logging"
	"pkg-order/pkg/build"
	"pkg-order/pkg/control"
)

// Build is like [Sources.Run] for source packages. The first operand holds sources,
// and so does any later one that [control.IsSource] takes for such. The other
// operands, Installed and the lists of Root are the binaries. Nothing counts as installed.
func (s Sources) Build(ctx context.Context, options Options) (*Result, error) {
	m, err := s.readBuilds(options)
	if err != nil {
		return nil, err
	}
	logging.OrSilent(options.Logger).Infof("read %d sources and %d binaries", len(m.sources), m.incoming.Len())
	return Build(ctx, m.sources, m.incoming, m.options)
}

// Build is like [RunContext] for source packages: it sorts them into waves, or in
// the mode Installable judges each on its own. binaries, which may be nil, are
// those that exist already. The waves are in the result's Builds.
func Build(ctx context.Context, sources []*control.Source, binaries *control.List, options Options) (*Result, error) {
	in, err := newInput(builds, material{sources: sources, incoming: binaries, options: options})
	if err != nil {
		return nil, err
	}
	return in.run(ctx)
}

func (in *input) build(ctx context.Context) (*Result, error) {
	stage := build.Order
	if in.options.Mode == Installable {
		stage = build.Judge
	}
	plan, err := stage(ctx, in.sources, in.incoming, in.options)
	if err != nil {
		return nil, err
	}
	result := in.newResult()
	result.takeBuilds(plan)
	result.conclude()
	if in.options.Mode == CheckOnly {
		plan.Waves = nil
	}
	return result, nil
}

func (r *Result) takeBuilds(plan *build.Plan) {
	r.Builds = plan
	r.Arch = plan.Arch
	r.Offered = len(plan.Sources)
	r.Findings = plan.Findings
	r.Marked = plan.Marked
	r.Skipped = plan.Skipped
	r.Loops = plan.Loops
	if picks := r.options.Build; len(picks.Sources) > 0 || len(picks.RebuildFor) > 0 {
		r.Why = make(map[*control.Package]string)
	}
	for _, wave := range plan.Waves {
		for _, b := range wave.Builds {
			r.Packages = append(r.Packages, b.Source)
			if b.Why != "" {
				r.Why[b.Source] = b.Why
			}
		}
	}
	slices.SortFunc(r.Packages, control.Compare)
}

// readBuilds reads the sources and the binaries, at the same time.
func (s Sources) readBuilds(options Options) (material, error) {
	var sourcePaths, indexes []string
	for i, path := range s.Operands {
		if i == 0 || control.IsSource(path) {
			sourcePaths = append(sourcePaths, path)
		} else {
			indexes = append(indexes, path)
		}
	}
	indexes = append(indexes, s.Installed...)
	if err := readsStdinOnce(slices.Concat(sourcePaths, indexes, s.Forecast)); err != nil {
		return material{}, err
	}
	l := loader{Sources: s, kind: builds}
	l.keepSourceField() // it shows binaries that have versions of their own
	var sources []*control.Source
	var sourcesErr error
	var group sync.WaitGroup
	group.Go(func() { sources, sourcesErr = l.readSourcePackages(sourcePaths) })
	m, err := l.readBinaries(indexes, options)
	group.Wait()
	if err := errors.Join(sourcesErr, err); err != nil {
		return material{}, err
	}
	m.sources = sources
	return m, checkIsNoStatus(m.incoming)
}

func (s Sources) readSourcePackages(paths []string) ([]*control.Source, error) {
	if len(paths) == 0 || paths[0] != stdinPath {
		return s.Reader.ReadSources(paths...)
	}
	piped, pipeErr := s.Reader.ReadSourcesFrom(s.stdin(), stdinName)
	others, err := s.Reader.ReadSources(paths[1:]...)
	return append(piped, others...), errors.Join(pipeErr, err)
}

func (l loader) readBinaries(indexes []string, options Options) (material, error) {
	binaries, err := l.readIndexes(indexes)
	if err != nil {
		return material{}, err
	}
	m := material{incoming: binaries, options: options}
	if l.Root != "" {
		system, err := l.readSystem(options.Arch, &control.List{})
		if err != nil {
			return material{}, err
		}
		m.options.Arch = system.Arch
		m, err = l.withListsOnOffer(m, system)
		if err != nil {
			return material{}, err
		}
	}
	if len(l.Forecast) > 0 {
		m.options.Build.Forecast, err = l.readIndexes(l.Forecast)
	}
	return m, err
}

func checkIsNoStatus(binaries *control.List) error {
	for p := range binaries.All() {
		if p.Status.State != control.NoState {
			return fmt.Errorf("%s has a Status, but a build starts from an empty system; "+
				"name an index, not a status file", p.Name)
		}
	}
	return nil
}
