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

// A madeBinary says who will make a binary, and in which version.
type madeBinary struct {
	source  *control.Source
	version control.Version
}

// foresee returns the binaries that each source will make.
func foresee(in *input) [][]*control.Package {
	f := forecast{
		input:      in,
		made:       make(map[string]madeBinary),
		isChanging: universe.Scope{Rules: in.rules}.FitsAny(in.options.Build.RebuildFor...),
	}
	// All versions must be known before the relations, which name them.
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
	name, builtFrom := aptrules.SourceOf(model)
	followsSource := strings.HasPrefix(string(model.Version), string(builtFrom)) // a binNMU only adds to it
	if name != s.Name || followsSource {
		return s.Version
	}
	if builtFrom == s.Version {
		return model.Version
	}

	// Only the epoch may be the binary's own, as 1:2.0-1 from 2.0-1.
	epoch, afterEpoch, _ := strings.Cut(string(model.Version), ":")
	if strings.HasPrefix(afterEpoch, string(builtFrom)) && !strings.Contains(string(s.Version), ":") {
		return control.Version(epoch) + ":" + s.Version
	}

	// Or it may share only the revision, as 2:3.0-1 from 1.0-1.
	upstream, revision := cutRevision(model.Version)
	oldUpstream, oldRevision := cutRevision(builtFrom)
	newUpstream, newRevision := cutRevision(s.Version)
	if newUpstream == oldUpstream && strings.HasPrefix(revision, oldRevision) {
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
	p := b.Package
	fields := f.ownRelations(p, s)
	model := f.model(p.Name)
	if model == nil {
		if !b.Described {
			p.MultiArch = control.MultiArchAllowed // whoever asks for it with ":any" knows better
		}
		return p.WithRelations(fields)
	}

	p.Essential = model.Essential
	p.Priority = model.Priority
	if !b.Described {
		p.MultiArch = model.MultiArch
	}
	if b.MoreProvides {
		fields[control.Provides] = append(fields[control.Provides], providesLike(model, p.Version)...)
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

// ownRelations returns those of debian/control. The reader has put the source's version
// for ${binary:Version}, which is mended here for binaries with versions of their own.
func (f forecast) ownRelations(p *control.Package, s *control.Source) control.RelationFields {
	fields := make(control.RelationFields)
	for _, kind := range p.KindOrder() {
		mend := func(alt control.Alternative) control.Alternative {
			if alt.Version != s.Version {
				return alt
			}
			if kind == control.Provides {
				alt.Version = p.Version
			} else if sibling := f.made[alt.Name]; sibling.source == s {
				alt.Version = sibling.version
			}
			return alt
		}
		for relation := range p.Relations(kind) {
			fields[kind] = append(fields[kind], standin.Rewrite(relation, mend))
		}
	}
	return fields
}

// providesLike returns the Provides of a model, with a new version in place of its own.
func providesLike(model *control.Package, version control.Version) (relations []control.Relation) {
	for provided := range model.Relations(control.Provides) {
		name, hasOwnVersion := strings.CutSuffix(string(provided), " (= "+string(model.Version)+")")
		if hasOwnVersion {
			provided = control.Relation(name + " (= " + string(version) + ")")
		}
		relations = append(relations, provided)
	}
	return relations
}

// inherit returns a field of an old binary as the new one is likely to have it. A build
// writes anew the relations that only the old versions of other binaries fit.
func (f forecast) inherit(old *control.Package, s *control.Source, kind control.Kind) (relations []control.Relation) {
	follow := func(alt control.Alternative) control.Alternative { return f.follow(alt, s) }
	for relation := range old.Relations(kind) {
		if !kind.IsDependency() {
			if !f.acceptsOnly(newOne, relation) {
				relations = append(relations, relation)
			}
			continue
		}
		if f.isLeftBehind(old, relation) {
			continue
		}
		if f.acceptsOnly(oldOne, relation) {
			relation = standin.Rewrite(relation, follow)
		}
		relations = append(relations, relation)
	}
	return relations
}

// isLeftBehind reports whether an old binary needs a shared library that a new
// build will not link with: one that is gone, or that the rebuild is to be rid of.
func (f forecast) isLeftBehind(old *control.Package, relation control.Relation) bool {
	name := firstOf(relation).Name
	existing := f.latest[name]
	isGoing := existing == nil || f.isChanging(existing)
	isRemade := f.made[name].source != nil
	return isGoing && !isRemade && old.Architecture != control.ArchAll && isSharedLibrary(name, existing)
}

func firstOf(relation control.Relation) control.Alternative {
	for alt := range relation.Alternatives() {
		return alt
	}
	return control.Alternative{}
}

// newVersion returns the new version of an existing binary, if it gets another.
func (f forecast) newVersion(name string) (version control.Version, changes bool) {
	made := f.made[name]
	existing := f.latest[name]
	return made.version, made.source != nil && existing != nil && existing.Version != made.version
}

// A side is one of the two versions of a binary that is rebuilt.
type side uint8

const (
	oldOne side = iota
	newOne
)

// acceptsOnly reports whether a relation names a rebuilt binary, and accepts one of its
// versions but not the other.
func (f forecast) acceptsOnly(accepted side, relation control.Relation) bool {
	for alt := range relation.Alternatives() {
		if alt.Operator == control.AnyVersion {
			continue
		}
		version, changes := f.newVersion(alt.Name)
		if !changes {
			continue
		}
		acceptsNew := f.rules.Accepts(alt, version)
		acceptsOld := f.rules.Accepts(alt, f.latest[alt.Name].Version)
		if acceptsNew != acceptsOld && acceptsNew == (accepted == newOne) {
			return true
		}
	}
	return false
}

// follow makes an alternative in a binary of s take the new version of what it names.
func (f forecast) follow(alt control.Alternative, s *control.Source) control.Alternative {
	version, changes := f.newVersion(alt.Name)
	if !changes || f.rules.Accepts(alt, version) {
		return alt
	}
	isSureToBeBuilt := !f.picking || f.made[alt.Name].source == s // another source may not be picked
	if alt.Operator == control.Equal && isSureToBeBuilt {
		alt.Version = version
	} else {
		alt.Operator = control.AnyVersion
	}
	return alt
}
