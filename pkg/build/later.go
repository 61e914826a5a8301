package build

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/model/standin"
	"pkg-order/pkg/control"
)

// A laterSuite is the binaries that the sources made in the suite they come from.
// None of them can be installed, but they show what a build will make.
type laterSuite struct {
	binaries  map[string]*control.Package
	providers map[string][]*control.Package
}

func newLaterSuite(binaries map[string]*control.Package) *laterSuite {
	l := &laterSuite{binaries, make(map[string][]*control.Package)}
	for _, p := range binaries {
		for provided := range p.Relations(control.Provides) {
			name := firstOf(provided).Name
			l.providers[name] = append(l.providers[name], p)
		}
	}
	return l
}

// Policy names a library's package for its soname, which ends in a number.
var libraryName = regexp.MustCompile(`^lib.*[0-9]$`)

// isSharedLibrary tells by the name, and by the package if there is one.
func isSharedLibrary(name string, p *control.Package) bool {
	switch {
	case p == nil:
		return libraryName.MatchString(name)
	case p.Architecture == control.ArchAll:
		return false
	case p.Section() == "":
		return libraryName.MatchString(name)
	}
	section := path.Base(p.Section())
	return section == "libs" || section == "oldlibs"
}

// fromLaterSuite returns a field of a binary of the later suite, less what it has
// only because it was built there.
func (f forecast) fromLaterSuite(model *control.Package, s *control.Source, kind control.Kind) []control.Relation {
	// The dependencies of compiled code show what it was built with.
	hasTraces := kind.IsDependency() && model.Architecture != control.ArchAll
	adapt := func(alt control.Alternative) control.Alternative {
		there := f.later.binaries[alt.Name]
		isSibling := there != nil && f.made[alt.Name].source == s
		switch {
		case isSibling && alt.Version != "":
			return f.withSiblingsVersion(alt, there)
		case hasTraces && there == nil:
			return f.withoutABI(alt, s)
		case hasTraces && hasUpperBound(model, alt.Name):
			alt.Operator = control.AnyVersion
		}
		return alt
	}
	var relations []control.Relation
	for relation := range model.Relations(kind) {
		name := firstOf(relation).Name
		if hasTraces && f.made[name].source != s && isSharedLibrary(name, f.later.binaries[name]) {
			continue // the build will link with the one that it finds here
		}
		relations = append(relations, standin.Rewrite(relation, adapt))
	}
	return relations
}

// withSiblingsVersion puts the version that a binary of the same source will have here
// in place of the one that it has in the later suite.
func (f forecast) withSiblingsVersion(alt control.Alternative, there *control.Package) control.Alternative {
	_, builtFrom := aptrules.SourceOf(there)
	if alt.Version == there.Version || alt.Version == builtFrom {
		alt.Version = f.made[alt.Name].version
	}
	return alt
}

// hasUpperBound reports whether a binary takes a package only up to some version, as in
// "python3 (<< 3.14), python3 (>= 3.13~)". A build writes that for the version that it has found.
func hasUpperBound(p *control.Package, name string) bool {
	bounds := []control.Operator{control.Earlier, control.EarlierOrEqual, control.Equal}
	for relation := range p.Relations(control.Depends) {
		alt := firstOf(relation)
		if alt.Name == name && slices.Contains(bounds, alt.Operator) {
			return true
		}
	}
	return false
}

// withoutABI puts the provider in place of a virtual name that stands for one
// version of its interface, as perlapi-5.40.0 does. Names that end in "-dev" are
// no such trace of the build: they say which version the source is written for.
func (f forecast) withoutABI(alt control.Alternative, s *control.Source) control.Alternative {
	hasVersion := alt.Operator != control.AnyVersion || strings.ContainsAny(alt.Name, "0123456789")
	if !hasVersion || strings.HasSuffix(alt.Name, "-dev") {
		return alt
	}
	providers := f.later.providers[alt.Name]
	if len(providers) != 1 || f.made[providers[0].Name].source == s {
		return alt
	}
	return control.Alternative{Name: providers[0].Name}
}
