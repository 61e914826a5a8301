package build

import (
	"cmp"
	"runtime"
	"slices"
	"strings"

	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
)

// buildEssential is what every source needs without saying so.
const buildEssential control.Relation = "build-essential"

// An input is the sources that count, and the binaries that exist.
type input struct {
	options job.Options
	rules   virtual.Rules
	target  control.Target

	sources  []*control.Source // by name, the highest version first
	skipped  []job.Skip
	binaries *control.List
	latest   map[string]*control.Package // of the native binaries, by name

	// packages stand for the sources in the universe, and shown for those in a plan.
	packages []*control.Package
	shown    map[*control.Package]*control.Package
}

func admit(sources []*control.Source, binaries *control.List, options job.Options) *input {
	if options.Arch == "" {
		options.Arch = virtual.NativeArch(binaries, nil)
	}
	if options.Arch == control.ArchAll {
		options.Arch = thisMachine()
	}
	in := &input{
		options: options, rules: virtual.Rules{Native: options.Arch, Versions: options.Versions}, target: control.NewTarget(options.Arch, options.BuildProfiles...),
		binaries: binaries, latest: make(map[string]*control.Package, binaries.Len()),
	}
	for p := range binaries.All() {
		if known := in.latest[p.Name]; p.Architecture.On(options.Arch) == options.Arch &&
			(known == nil || cmp.Or(in.rules.Compare(p.Version, known.Version), control.Compare(p, known)) > 0) {
			in.latest[p.Name] = p
		}
	}
	excluded := in.takeExclusions(sources)
	for _, s := range slices.SortedFunc(slices.Values(sources), in.compare) {
		switch {
		case excluded[s]:
			in.skip(s, say.ExcludedSource)
		case !s.BuildsOn(in.target):
			in.skip(s, say.OtherArchSource(options.Arch))
		default:
			in.sources = append(in.sources, s)
		}
	}
	return in
}

// thisMachine returns Debian's name for the architecture of this program.
func thisMachine() control.Arch {
	names := map[string]string{"386": "i386", "arm": "armhf", "mips64le": "mips64el", "mipsle": "mipsel", "ppc64le": "ppc64el"}
	return control.Arch(cmp.Or(names[runtime.GOARCH], runtime.GOARCH))
}

// takeExclusions returns the sources that the options exclude. Only the names that
// fit no source are left to exclude binaries, as the two often share a name.
func (in *input) takeExclusions(sources []*control.Source) map[*control.Source]bool {
	excluded := make(map[*control.Source]bool)
	in.options.Exclude = slices.DeleteFunc(slices.Clone(in.options.Exclude), func(text string) (fits bool) {
		isNamed := universe.ParsePattern(text).Test(universe.Scope{Rules: in.rules})
		for _, s := range sources {
			if isNamed(in.describe(s)) {
				excluded[s], fits = true, true
			}
		}
		return fits
	})
	return excluded
}

// compare puts a debian/control before its .dsc, which tells less of the binaries.
func (in *input) compare(a, b *control.Source) int {
	if a.Name != b.Name {
		return strings.Compare(a.Name, b.Name)
	}
	isPacked := func(s *control.Source) bool { return strings.HasSuffix(s.Filename, ".dsc") }
	return cmp.Or(in.rules.Compare(b.Version, a.Version), oneIf(isPacked(a))-oneIf(isPacked(b)), cmp.Compare(a.Filename, b.Filename))
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (in *input) skip(s *control.Source, reason string) {
	in.skipped = append(in.skipped, job.Skip{Package: in.describe(s), Reason: reason})
}

func (in *input) describe(s *control.Source) *control.Package {
	return &control.Package{Name: s.Name, Version: s.Version, Architecture: in.options.Arch, Filename: s.Filename}
}

// keepLatest skips the sources that nobody would build any more.
func (in *input) keepLatest() {
	var best *control.Source
	in.sources = slices.DeleteFunc(in.sources, func(s *control.Source) bool {
		switch {
		case s.ExtraOnly:
			in.skip(s, say.ExtraSource)
		case best == nil || best.Name != s.Name:
			best = s
			return false
		case in.rules.Compare(s.Version, best.Version) == 0:
			in.skip(s, say.DuplicateSource)
		default:
			in.skip(s, say.LowerSource(best.Version))
		}
		return true
	})
}

// addSources adds a package for each source, which depends on what its build
// needs and conflicts with what that cannot have.
func (in *input) addSources(list *control.List) {
	in.shown = make(map[*control.Package]*control.Package, len(in.sources))
	for _, s := range in.sources {
		shown := in.describe(s)
		p := shown.WithRelations(control.RelationFields{
			control.Depends: in.relations(s, control.Depends, in.target), control.Conflicts: in.relations(s, control.Conflicts, in.target),
		})
		p.Name = say.SourcePrefix + s.Name
		in.packages, in.shown[p] = append(in.packages, p), shown
	}
	list.Add(in.packages...)
}

func (in *input) relations(s *control.Source, kind control.Kind, target control.Target) []control.Relation {
	relations := s.Relations(kind, target)
	for i, relation := range relations {
		if strings.Contains(string(relation), ":"+string(control.ArchNative)) {
			relations[i] = rewrite(relation, in.native)
		}
	}
	if kind == control.Depends {
		return append(relations, buildEssential)
	}
	return relations
}

// native puts the architecture in place of ":native". dpkg-checkbuilddeps takes no
// "Multi-Arch: foreign" package for it, so there it stays, and matches nothing.
func (in *input) native(alt control.Alternative) control.Alternative {
	if p := in.latest[alt.Name]; alt.Arch == control.ArchNative && (p == nil || p.MultiArch != control.MultiArchForeign) {
		alt.Arch = in.options.Arch
	}
	return alt
}

func rewrite(relation control.Relation, change func(control.Alternative) control.Alternative) control.Relation {
	var texts []string
	for alt := range relation.Alternatives() {
		texts = append(texts, change(alt).String())
	}
	return control.Relation(strings.Join(texts, " | "))
}

func (in *input) showPackage(p *control.Package) *control.Package { return cmp.Or(in.shown[p], p) }

// show makes a finding speak of sources as a plan does.
func (in *input) show(f job.Finding) job.Finding {
	f.Package = in.showPackage(f.Package)
	return f.With(prose.Map(f.Others(), in.showPackage), f.Remedies())
}

func (in *input) newPlan() *Plan {
	return &Plan{Arch: in.options.Arch, Sources: prose.Map(in.packages, in.showPackage), Skipped: in.skipped}
}
