package build

import (
	"cmp"
	"slices"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/standin"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
)

// An input is the sources that count, and the binaries that exist.
type input struct {
	options job.Options
	rules   virtual.Rules
	machine standin.Builder
	target  control.Target

	sources  []*control.Source // by name, the highest version first
	skipped  []job.Skip
	binaries *control.List
	latest   map[string]*control.Package // of the native binaries, by name
	later    *laterSuite
	// picking is set while sources are picked: existing binaries then come first.
	picking bool

	// standIns are the sources in the universe. shown has, for each, the source in a plan.
	standIns []*control.Package
	shown    map[*control.Package]*control.Package
}

// admit settles the architectures, and skips the sources that are excluded or are not for the target.
func admit(sources []*control.Source, binaries *control.List, options job.Options) *input {
	options.Arch = universe.Native(&options, notFor(options.Build.HostArch, binaries), nil)
	if options.Arch == control.ArchAll {
		options.Arch = aptrules.ThisMachine()
	}
	host := cmp.Or(options.Build.HostArch, options.Arch)
	in := &input{
		options:  options,
		rules:    virtual.Rules{Native: options.Arch, Versions: options.Versions},
		target:   control.NewTarget(host, options.BuildProfiles...),
		binaries: binaries,
	}
	in.machine = standin.Builder{Native: options.Arch, Host: host, NeverNative: in.isForeign}
	in.latest = in.latestOf(binaries)
	in.later = newLaterSuite(in.latestOf(options.Build.Forecast))

	excluded := in.takeExclusions(sources)
	for _, s := range slices.SortedFunc(slices.Values(sources), in.compare) {
		switch {
		case excluded[s]:
			in.skip(s, say.ExcludedSource)
		case !s.BuildsOn(in.target):
			in.skip(s, say.OtherArchSource(host))
		default:
			in.sources = append(in.sources, s)
		}
	}
	return in
}

// isForeign reports whether a binary is "Multi-Arch: foreign", which dpkg-checkbuilddeps
// does not take for ":native".
func (in *input) isForeign(name string) bool {
	p := in.latest[name]
	return p != nil && p.MultiArch == control.MultiArchForeign
}

// latestOf returns the highest version of each native package, by name.
func (in *input) latestOf(list *control.List) map[string]*control.Package {
	latest := make(map[string]*control.Package, list.Len())
	for p := range list.All() {
		if p.Architecture.On(in.options.Arch) != in.options.Arch {
			continue
		}
		known := latest[p.Name]
		if known == nil || cmp.Or(in.rules.Compare(p.Version, known.Version), control.Compare(p, known)) > 0 {
			latest[p.Name] = p
		}
	}
	return latest
}

// notFor returns the binaries that show which machine builds: those that are not
// for the host of a cross build.
func notFor(host control.Arch, binaries *control.List) *control.List {
	if host == "" {
		return binaries
	}
	others := &control.List{}
	for p := range binaries.All() {
		if p.Architecture != host {
			others.Add(p)
		}
	}
	return others
}

// takeExclusions returns the sources that the options exclude. Only the names that
// fit no source are left to exclude binaries, as the two often share a name.
func (in *input) takeExclusions(sources []*control.Source) map[*control.Source]bool {
	excluded := make(map[*control.Source]bool)
	var forBinaries []string
	for _, text := range in.options.Exclude {
		fits := universe.ParsePattern(text).Test(universe.Scope{Rules: in.rules})
		named := only(sources, func(s *control.Source) bool { return fits(in.describe(s)) })
		for _, s := range named {
			excluded[s] = true
		}
		if len(named) == 0 {
			forBinaries = append(forBinaries, text)
		}
	}
	in.options.Exclude = forBinaries
	return excluded
}

// compare orders sources by name, and the highest version first. It puts a debian/control
// before its .dsc, which tells less of the binaries.
func (in *input) compare(a, b *control.Source) int {
	if a.Name != b.Name {
		return strings.Compare(a.Name, b.Name)
	}
	isPacked := func(s *control.Source) bool { return strings.HasSuffix(s.Filename, ".dsc") }
	return cmp.Or(
		in.rules.Compare(b.Version, a.Version),
		falseFirst(isPacked(a), isPacked(b)),
		cmp.Compare(a.Filename, b.Filename),
	)
}

func (in *input) skip(s *control.Source, reason string) {
	in.skipped = append(in.skipped, job.Skip{Package: in.describe(s), Reason: reason})
}

// describe returns a source as a plan shows it.
func (in *input) describe(s *control.Source) *control.Package {
	return &control.Package{Name: s.Name, Version: s.Version, Architecture: in.machine.Host, Filename: s.Filename}
}

// keepLatest skips the sources that nobody would build any more.
func (in *input) keepLatest() {
	var kept []*control.Source
	var best *control.Source // of the name at hand
	for _, s := range in.sources {
		switch {
		case s.ExtraOnly:
			in.skip(s, say.ExtraSource)
		case best == nil || best.Name != s.Name:
			best = s
			kept = append(kept, s)
		case in.rules.Compare(s.Version, best.Version) == 0:
			in.skip(s, say.DuplicateSource)
		default:
			in.skip(s, say.LowerSource(best.Version))
		}
	}
	in.sources = kept
}

// addSources adds a stand-in for each source.
func (in *input) addSources(list *control.List) {
	in.standIns = nil
	in.shown = make(map[*control.Package]*control.Package, len(in.sources))
	for _, s := range in.sources {
		p := in.machine.Package(s, in.target)
		in.standIns = append(in.standIns, p)
		in.shown[p] = in.describe(s)
	}
	list.Add(in.standIns...)
}

func (in *input) standsForSource(p *control.Package) bool { return in.shown[p] != nil }

func (in *input) showPackage(p *control.Package) *control.Package { return cmp.Or(in.shown[p], p) }

// show makes a finding speak of sources as a plan does.
func (in *input) show(f job.Finding) job.Finding {
	f.Package = in.showPackage(f.Package)
	return f.With(prose.Map(f.Others(), in.showPackage), f.Remedies())
}

func (in *input) newPlan() *Plan {
	return &Plan{Arch: in.options.Arch, Sources: prose.Map(in.standIns, in.showPackage), Skipped: in.skipped}
}
