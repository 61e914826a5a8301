package build

import (
	"slices"
	"strings"

	"pkg-order/pkg/control"
)

// A forecast tells what the binaries that are not built yet will be like.
type forecast struct {
	*input
	// changed holds the new version of each existing binary that gets another.
	changed map[string]control.Version
}

// foresee returns the binaries that each source will make.
func foresee(in *input) [][]*control.Package {
	f := forecast{in, make(map[string]control.Version)}
	listed := make([][]control.Binary, len(in.sources))
	for i, s := range in.sources {
		listed[i] = s.Binaries(in.target)
		for _, b := range listed[i] {
			old := in.latest[b.Package.Name]
			if old != nil && hasOwnVersion(old, s) {
				b.Package.Version = old.Version
			}
			if old != nil && old.Version != b.Package.Version {
				f.changed[old.Name] = b.Package.Version
			}
		}
	}
	binaries := make([][]*control.Package, len(listed))
	for i := range listed {
		for _, b := range listed[i] {
			binaries[i] = append(binaries[i], f.complete(b))
		}
	}
	return binaries
}

// hasOwnVersion reports whether this very source is known to give a binary a
// version other than its own, as gcc-defaults does.
func hasOwnVersion(old *control.Package, s *control.Source) bool {
	return !strings.HasPrefix(string(old.Version), string(s.Version)) && old.Field("Source") == s.Name+" ("+string(s.Version)+")"
}

// complete takes from the old binary what the source does not show.
func (f forecast) complete(b control.Binary) *control.Package {
	p, old := b.Package, f.latest[b.Package.Name]
	if old == nil {
		if !b.Described {
			p.MultiArch = control.MultiArchAllowed // whoever asks for it with ":any" knows better
		}
		return p
	}
	if p.Essential, p.Priority = old.Essential, old.Priority; !b.Described {
		p.MultiArch = old.MultiArch
	}
	fields := make(control.RelationFields)
	for _, kind := range p.KindOrder() {
		fields[kind] = slices.Collect(p.Relations(kind))
	}
	if b.MoreProvides {
		for provided := range old.Relations(control.Provides) {
			if name, has := strings.CutSuffix(string(provided), " (= "+string(old.Version)+")"); has {
				provided = control.Relation(name + " (= " + string(p.Version) + ")")
			}
			fields[control.Provides] = append(fields[control.Provides], provided)
		}
	}
	if !b.Described {
		for _, kind := range []control.Kind{control.PreDepends, control.Depends, control.Conflicts, control.Breaks} {
			fields[kind] = f.inherit(old, kind)
		}
	}
	return p.WithRelations(fields)
}

// inherit returns a field of an old binary as the new one is likely to have it.
func (f forecast) inherit(old *control.Package, kind control.Kind) (relations []control.Relation) {
	for relation := range old.Relations(kind) {
		switch isClash := !kind.IsDependency(); {
		case !f.outgrows(relation, isClash):
			relations = append(relations, relation)
		case !isClash:
			relations = append(relations, rewrite(relation, f.follow))
		}
	}
	return relations
}

// outgrows reports whether an old binary's relation names a version that a new
// binary leaves, or for a clash enters. A build writes such versions anew.
func (f forecast) outgrows(relation control.Relation, isClash bool) bool {
	for alt := range relation.Alternatives() {
		if alt.Operator == control.AnyVersion {
			continue
		}
		if version, changes := f.changed[alt.Name]; changes && f.rules.Accepts(alt, version) == isClash && f.rules.Accepts(alt, f.latest[alt.Name].Version) != isClash {
			return true
		}
	}
	return false
}

// follow makes an alternative take the new version of its binary.
func (f forecast) follow(alt control.Alternative) control.Alternative {
	switch version, changes := f.changed[alt.Name]; {
	case !changes || f.rules.Accepts(alt, version):
	case alt.Operator == control.Equal:
		alt.Version = version
	default:
		alt.Operator = control.AnyVersion
	}
	return alt
}
