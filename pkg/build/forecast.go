package build

import (
	"cmp"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/model/standin"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// A forecast tells what the binaries that are not built yet will be like. It takes
// what debian/control says, and the rest from a model: the binary of that name in
// the later suite, or else the one that exists.
type forecast struct {
	*input
	made map[string]madeBinary
	// isChanging reports whether the sources are rebuilt for an existing binary's sake.
	isChanging func(*control.Package) bool
}

type madeBinary struct {
	source  *control.Source
	version control.Version
}

// foresee returns the binaries that each source will make.
func foresee(in *input) [][]*control.Package {
	f := forecast{in, make(map[string]madeBinary), universe.Scope{Rules: in.rules}.FitsAny(in.options.Build.RebuildFor...)}
	listed := make([][]control.Binary, len(in.sources))
	for i, s := range in.sources {
		listed[i] = s.Binaries(in.target)
		for _, b := range listed[i] {
			if model := f.model(b.Package.Name); model != nil {
				b.Package.Version = versionLike(model, s)
			}
			f.made[b.Package.Name] = madeBinary{s, b.Package.Version}
		}
	}
	binaries := make([][]*control.Package, len(listed))
	for i, s := range in.sources {
		for _, b := range listed[i] {
			binaries[i] = append(binaries[i], f.complete(b, s))
		}
	}
	return binaries
}

func (f forecast) model(name string) *control.Package {
	return cmp.Or(f.later.binaries[name], f.latest[name])
}

// versionLike returns the version that a source will give a binary. That is its
// own, unless the model shows that the two differ, as those of lvm2 do.
func versionLike(model *control.Package, s *control.Source) control.Version {
	name, from := aptrules.SourceOf(model)
	version := string(model.Version)
	switch _, bare, _ := strings.Cut(version, ":"); {
	case name != s.Name || strings.HasPrefix(version, string(from)): // as after a binNMU
		return s.Version
	case from == s.Version:
		return model.Version
	case strings.HasPrefix(bare, string(from)) && !strings.Contains(string(s.Version), ":"): // only the epoch is its own
		return control.Version(strings.TrimSuffix(version, bare)) + s.Version
	}
	upstream, revision := cutRevision(model.Version)
	oldUpstream, oldRevision := cutRevision(from)
	if newUpstream, newRevision := cutRevision(s.Version); newUpstream == oldUpstream && strings.HasPrefix(revision, oldRevision) {
		return upstream + control.Version(newRevision)
	}
	return model.Version // only the build knows more
}

// cutRevision leaves the dash with the revision.
func cutRevision(version control.Version) (upstream control.Version, revision string) {
	if dash := strings.LastIndexByte(string(version), '-'); dash >= 0 {
		return version[:dash], string(version[dash:])
	}
	return version, ""
}

// complete takes from the model what the source does not show.
func (f forecast) complete(b control.Binary, s *control.Source) *control.Package {
	p, model := b.Package, f.model(b.Package.Name)
	fields := make(control.RelationFields)
	for _, kind := range p.KindOrder() {
		for relation := range p.Relations(kind) {
			fields[kind] = append(fields[kind], standin.Rewrite(relation, func(alt control.Alternative) control.Alternative {
				// The reader has put the source's version for ${binary:Version}.
				if sibling := f.made[alt.Name]; alt.Version == s.Version && kind == control.Provides {
					alt.Version = p.Version
				} else if alt.Version == s.Version && sibling.source == s {
					alt.Version = sibling.version
				}
				return alt
			}))
		}
	}
	if model == nil {
		if !b.Described {
			p.MultiArch = control.MultiArchAllowed // whoever asks for it with ":any" knows better
		}
		return p.WithRelations(fields)
	}
	if p.Essential, p.Priority = model.Essential, model.Priority; !b.Described {
		p.MultiArch = model.MultiArch
	}
	if b.MoreProvides {
		for provided := range model.Relations(control.Provides) {
			if name, has := strings.CutSuffix(string(provided), " (= "+string(model.Version)+")"); has {
				provided = control.Relation(name + " (= " + string(p.Version) + ")")
			}
			fields[control.Provides] = append(fields[control.Provides], provided)
		}
	}
	for _, kind := range []control.Kind{control.PreDepends, control.Depends, control.Conflicts, control.Breaks} {
		switch {
		case model == f.later.binaries[p.Name]:
			// It also has what the build fills in, such as the crates that a crate needs.
			fields[kind] = append(fields[kind], f.fromLaterSuite(model, s, kind)...)
		case !b.Described:
			fields[kind] = f.inherit(model, s, kind)
		}
	}
	return p.WithRelations(fields)
}

// inherit returns a field of an old binary as the new one is likely to have it.
func (f forecast) inherit(old *control.Package, s *control.Source, kind control.Kind) (relations []control.Relation) {
	for relation := range old.Relations(kind) {
		switch isClash := !kind.IsDependency(); {
		case !isClash && f.isLeftBehind(old, relation):
		case !f.outgrows(relation, isClash):
			relations = append(relations, relation)
		case !isClash:
			relations = append(relations, standin.Rewrite(relation, func(alt control.Alternative) control.Alternative { return f.follow(alt, s) }))
		}
	}
	return relations
}

// isLeftBehind reports whether an old binary needs a shared library that a new
// build will not link with: one that is gone, or that the rebuild is to be rid of.
func (f forecast) isLeftBehind(old *control.Package, relation control.Relation) bool {
	name := firstOf(relation).Name
	existing := f.latest[name]
	return (existing == nil || f.isChanging(existing)) &&
		f.made[name].source == nil && old.Architecture != control.ArchAll && isSharedLibrary(name, existing)
}

func firstOf(relation control.Relation) (first control.Alternative) {
	for first = range relation.Alternatives() {
		break
	}
	return first
}

// newVersion returns the new version of an existing binary, if it gets another.
func (f forecast) newVersion(name string) (control.Version, bool) {
	made, old := f.made[name], f.latest[name]
	return made.version, made.source != nil && old != nil && old.Version != made.version
}

// outgrows reports whether an old binary's relation names a version that a new
// binary leaves, or for a clash enters. A build writes such versions anew.
func (f forecast) outgrows(relation control.Relation, isClash bool) bool {
	for alt := range relation.Alternatives() {
		if alt.Operator == control.AnyVersion {
			continue
		}
		if version, changes := f.newVersion(alt.Name); changes && f.rules.Accepts(alt, version) == isClash && f.rules.Accepts(alt, f.latest[alt.Name].Version) != isClash {
			return true
		}
	}
	return false
}

// follow makes an alternative in a binary of s take the new version of what it names.
func (f forecast) follow(alt control.Alternative, s *control.Source) control.Alternative {
	switch version, changes := f.newVersion(alt.Name); {
	case !changes || f.rules.Accepts(alt, version):
	case alt.Operator == control.Equal && (!f.picking || f.made[alt.Name].source == s): // another source may not be picked
		alt.Version = version
	default:
		alt.Operator = control.AnyVersion
	}
	return alt
}
