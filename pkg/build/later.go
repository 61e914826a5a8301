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
	if p == nil {
		return libraryName.MatchString(name)
	}
	section := path.Base(p.Section())
	return p.Architecture != control.ArchAll && (section == "libs" || section == "oldlibs" || section == "." && libraryName.MatchString(name))
}

// fromLaterSuite returns a field of a binary of the later suite, less what it has
// only because it was built there.
func (f forecast) fromLaterSuite(model *control.Package, s *control.Source, kind control.Kind) (relations []control.Relation) {
	isCompiled := kind.IsDependency() && model.Architecture != control.ArchAll
	for relation := range model.Relations(kind) {
		name := firstOf(relation).Name
		if isCompiled && f.made[name].source != s && isSharedLibrary(name, f.later.binaries[name]) {
			continue
		}
		relations = append(relations, standin.Rewrite(relation, func(alt control.Alternative) control.Alternative {
			switch made, there := f.made[alt.Name], f.later.binaries[alt.Name]; {
			case made.source == s && there != nil && alt.Version != "":
				if _, from := aptrules.SourceOf(there); alt.Version == there.Version || alt.Version == from {
					alt.Version = made.version
				}
			case !isCompiled:
			case there == nil:
				return f.withoutABI(alt, s)
			case isPinned(model, alt.Name):
				alt.Operator = control.AnyVersion
			}
			return alt
		}))
	}
	return relations
}

// isPinned reports whether a binary takes only some versions of a package, with an
// upper bound, as in "python3 (<< 3.14), python3 (>= 3.13~)". A build writes that
// for the version that it has found.
func isPinned(p *control.Package, name string) bool {
	for relation := range p.Relations(control.Depends) {
		if alt := firstOf(relation); alt.Name == name && slices.Contains([]control.Operator{control.Earlier, control.EarlierOrEqual, control.Equal}, alt.Operator) {
			return true
		}
	}
	return false
}

// withoutABI puts the provider in place of a virtual name that stands for one
// version of its interface, as perlapi-5.40.0 does. Names that end in "-dev" are
// no such trace of the build: they say which version the source is written for.
func (f forecast) withoutABI(alt control.Alternative, s *control.Source) control.Alternative {
	providers := f.later.providers[alt.Name]
	hasVersion := alt.Operator != control.AnyVersion || strings.ContainsAny(alt.Name, "0123456789")
	if len(providers) != 1 || !hasVersion || strings.HasSuffix(alt.Name, "-dev") || f.made[providers[0].Name].source == s {
		return alt
	}
	return control.Alternative{Name: providers[0].Name}
}
