// Package aptrules has those of apt's rules that several stages follow, such as the
// reader of a host's pins and the choice of packages.
package aptrules

import (
	"cmp"
	"slices"
	"strings"

	"pkg-order/pkg/control"
)

// SourceField is the field that [SourceOf] reads. A lean reader drops it unless it is told to keep it.
const SourceField = "Source"

// SourceOf returns the name and version of the source that a binary package was built
// from. The field is "name" or "name (version)"; what it leaves out is the binary's own.
func SourceOf(p *control.Package) (string, control.Version) {
	name, rest, _ := strings.Cut(p.Field(SourceField), " ")
	_, rest, _ = strings.Cut(rest, "(")
	version, _, isClosed := strings.Cut(rest, ")")
	if !isClosed {
		version = ""
	}
	return cmp.Or(name, p.Name), cmp.Or(control.Version(strings.TrimSpace(version)), p.Version)
}

// comparedKinds are the fields by which apt tells two builds of one version apart.
var comparedKinds = []control.Kind{
	control.PreDepends, control.Depends, control.Conflicts, control.Breaks, control.Replaces,
}

// SameRelations reports whether two stanzas have the relations of one build. apt goes
// by their text, in the order written, and overlooks only what dpkg changes when it
// records a package: spaces, case and an epoch of 0.
func SameRelations(a, b *control.Package) bool {
	for _, kind := range comparedKinds {
		ours := slices.Collect(a.Relations(kind))
		theirs := slices.Collect(b.Relations(kind))
		if !slices.EqualFunc(ours, theirs, sameRelation) {
			return false
		}
	}
	return true
}

func sameRelation(a, b control.Relation) bool {
	return a == b || strings.EqualFold(withoutZeroEpochs(a), withoutZeroEpochs(b))
}

// withoutZeroEpochs relies on the standard spelling, in which a space precedes each version.
func withoutZeroEpochs(r control.Relation) string { return strings.ReplaceAll(string(r), " 0:", " ") }
