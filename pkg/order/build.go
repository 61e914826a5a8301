package order

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"pkg-order/internal/model/aptrules"
	"pkg-order/pkg/build"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Build is like [RunContext] for source packages: it sorts them into waves, or in
// the mode Installable judges each on its own. binaries, which may be nil, are
// those that exist already. The waves are in the result's Builds.
func Build(ctx context.Context, sources []*control.Source, binaries *control.List, options Options) (*Result, error) {
	r, err := newRun(&options)
	if err != nil {
		return nil, err
	}
	stage := build.Order
	if options.Mode == Installable {
		stage = build.Judge
	}
	plan, err := stage(ctx, sources, binaries, r.options)
	if err != nil {
		return nil, err
	}
	result := r.newResult(plan.Findings)
	result.Builds, result.Arch, result.Offered = plan, plan.Arch, len(plan.Sources)
	result.Marked, result.Skipped, result.Loops = plan.Marked, plan.Skipped, plan.Loops
	if len(options.Build.Sources)+len(options.Build.RebuildFor) > 0 {
		result.Why = make(map[*control.Package]string)
	}
	for _, wave := range plan.Waves {
		for _, b := range wave.Builds {
			if result.Packages = append(result.Packages, b.Source); b.Why != "" {
				result.Why[b.Source] = b.Why
			}
		}
	}
	slices.SortFunc(result.Packages, control.Compare)
	if result.conclude(); options.Mode == CheckOnly {
		plan.Waves = nil
	}
	noter{result: result, options: options, offered: binaries}.addBuildNotes(sources)
	return result, nil
}

func (n noter) addBuildNotes(sources []*control.Source) {
	known := &control.List{}
	known.Merge(n.offered)
	for _, s := range sources {
		known.Add(&control.Package{Name: s.Name, Version: s.Version})
	}
	n.noteHostArch()
	n.noteAbsent(n.options.Exclude, known, "neither a source nor a binary", "exclude")
	lacks := n.options.Mode != Installable && slices.ContainsFunc(n.result.Findings, n.lacksPackage)
	switch depends := job.DependsPass.Option(); {
	case len(sources) == 0:
		n.note("there are no sources in the input")
	case lacks && n.offered.Len() == 0:
		n.note("no binaries are named; name their index after the sources, or order the sources among themselves with %s", n.result.Spell(depends, job.Ignore.String()))
	case lacks && len(n.options.Build.Sources) > 0 && n.options.Build.Forecast == nil:
		n.note("the sources do not show what their binaries will provide; name the index of their own suite in %s", n.result.Spell(job.ForecastOption))
	case lacks:
		n.note("add what is missing to the sources or the binaries, or leave out what needs it with %s", n.result.Spell(depends, job.Mark.String()))
	case n.options.Mode == Installable && n.offered.Len() == 0:
		n.note("no binaries are named; name their index after the sources")
	}
}

// noteHostArch points out a cross build that has no libraries to link with.
func (n noter) noteHostArch() {
	host := n.options.Build.HostArch
	if host != "" && !slices.ContainsFunc(slices.Collect(n.offered.All()), func(p *control.Package) bool { return p.Architecture == host }) {
		n.note("none of the binaries is for %s; name that architecture's index too", host)
	}
}

// NamesSources reports whether the first operand names source packages, as
// far as [control.IsSource] can tell.
func (s Sources) NamesSources() bool {
	return len(s.Operands) > 0 && control.IsSource(s.Operands[0])
}

// LoadBuild is like [Sources.Load] for [Build]. The first operand holds sources,
// and so does any later one that [control.IsSource] takes for such. The other
// operands, Installed and the lists of Root are the binaries. Nothing counts as installed.
func (s Sources) LoadBuild(options *Options) (sources []*control.Source, binaries *control.List, err error) {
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
		return nil, nil, err
	}
	s.Reader.Fields = append(slices.Clip(s.Reader.Fields), aptrules.SourceField) // it shows binaries that have versions of their own
	var sourcesErr error
	var group sync.WaitGroup
	group.Go(func() { sources, sourcesErr = s.readSourcePackages(sourcePaths) })
	if binaries, err = s.readIndexes(indexes); err == nil && s.Root != "" {
		err = s.addRootBinaries(binaries, options)
	}
	if err == nil && len(s.Forecast) > 0 {
		options.Build.Forecast, err = s.readIndexes(s.Forecast)
	}
	group.Wait()
	if err := errors.Join(sourcesErr, err); err != nil {
		return nil, nil, err
	}
	for p := range binaries.All() {
		if p.Status.State != control.NoState {
			return nil, nil, fmt.Errorf("%s has a Status, but a build starts from an empty system; name an index, not a status file", p.Name)
		}
	}
	return sources, binaries, nil
}

func (s Sources) readSourcePackages(paths []string) ([]*control.Source, error) {
	if len(paths) == 0 || paths[0] != stdinPath {
		return s.Reader.ReadSources(paths...)
	}
	piped, pipeErr := s.Reader.ReadSourcesFrom(s.stdin(), stdinName)
	others, err := s.Reader.ReadSources(paths[1:]...)
	return append(piped, others...), errors.Join(pipeErr, err)
}

func (s Sources) addRootBinaries(binaries *control.List, options *Options) error {
	system, err := s.readSystem(options.Arch, &control.List{})
	if err != nil {
		return err
	}
	options.Arch = system.Arch
	return s.addLists(system, binaries, options)
}
