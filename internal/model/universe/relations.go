package universe

import (
	"iter"
	"slices"

	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// Rels returns the number of distinct relations.
func (u *Universe) Rels() Rel { return Rel(len(u.relations)) }

// Kind returns the field in which a relation stands.
func (u *Universe) Kind(r Rel) control.Kind { return u.relations[r].kind }

// Text returns a relation as written.
func (u *Universe) Text(r Rel) control.Relation { return u.relations[r].text }

// IsNeed reports whether a relation is a Pre-Depends or a Depends.
func (u *Universe) IsNeed(r Rel) bool { return u.Kind(r) <= control.Depends }

// IsClash reports whether a relation is a Conflicts or a Breaks.
func (u *Universe) IsClash(r Rel) bool {
	return u.Kind(r) == control.Conflicts || u.Kind(r) == control.Breaks
}

// Relations returns one field of a package, in the order written.
func (u *Universe) Relations(id ID, kind control.Kind) []Rel { return u.span(id, kind, kind) }

// Needs returns a package's Pre-Depends and then its Depends.
func (u *Universe) Needs(id ID) []Rel { return u.span(id, control.PreDepends, control.Depends) }

// Clashes returns a package's Conflicts and then its Breaks.
func (u *Universe) Clashes(id ID) []Rel { return u.span(id, control.Conflicts, control.Breaks) }

func (u *Universe) span(id ID, first, last control.Kind) []Rel {
	return u.owned.Span(int32(id)*kinds+int32(first), int32(id)*kinds+int32(last))
}

// Candidates returns the packages that match a relation: by alternative, and
// real names before providers. As in dpkg, one that matches twice counts twice.
func (u *Universe) Candidates(r Rel) []ID { return u.candidates.At(r) }

// Lookup yields the candidates of a relation that need not have a number.
func (u *Universe) Lookup(owner ID, kind control.Kind, text control.Relation) iter.Seq[ID] {
	return func(yield func(ID) bool) {
		for alt := range text.Alternatives() {
			for answer := range u.Index.Answers(alt.Name) {
				if u.Judge(u.packages[owner], kind, alt, answer) == virtual.Match && !yield(ID(answer.Position)) {
					return
				}
			}
		}
	}
}

// ProvidedAnyhow reports whether one of some packages provides a relation, on
// whatever architecture. That is all that dpkg asks before it drops a package.
func (u *Universe) ProvidedAnyhow(r Rel, among func(ID) bool) bool {
	for alt := range u.Text(r).Alternatives() {
		for answer := range u.Index.Answers(alt.Name) {
			if !answer.IsVirtual() || !among(ID(answer.Position)) {
				continue
			}
			// A Conflicts matches every architecture.
			if u.Judge(answer.Package, control.Conflicts, alt, answer) == virtual.Match {
				return true
			}
		}
	}
	return false
}

// Owners returns the packages that have a relation, in order of ID.
func (u *Universe) Owners(r Rel) []ID { return u.owners.At(r) }

// MatchedBy returns the relations of which a package is a candidate, in order.
func (u *Universe) MatchedBy(id ID) []Rel { return u.matchedBy.At(id) }

// Matches reports whether a package is a candidate of a relation.
func (u *Universe) Matches(id ID, r Rel) bool {
	_, found := slices.BinarySearch(u.MatchedBy(id), r)
	return found
}

// NamedBy returns the needs that mention an installed package, or a name that it
// provides, whether or not it matches. dpkg looks at these before a removal.
func (u *Universe) NamedBy(id ID) []Rel { return u.namedBy.At(id) }

// Exempt reports whether a clash of owner's passes over a package that matches
// it. No package clashes with itself, and siblings do not conflict.
func (u *Universe) Exempt(owner ID, r Rel, target ID) bool {
	return u.packages[owner].Name == u.packages[target].Name &&
		(u.Kind(r) == control.Conflicts || !u.Siblings(owner, target))
}

// ByRealName reports whether a relation has an alternative that a package
// matches without Provides, and that also accepts the given version.
func (u *Universe) ByRealName(id ID, r Rel, version control.Version) bool {
	rel := u.relations[r]
	p := u.packages[id]
	for alt := range rel.text.Alternatives() {
		if alt.Name != p.Name || version == "" || !u.Accepts(alt, version) {
			continue
		}
		if u.Judge(u.packages[rel.owner], rel.kind, alt, virtual.Answer{Package: p}) == virtual.Match {
			return true
		}
	}
	return false
}

// Replaces reports whether one package Replaces another, by any of its names.
func (u *Universe) Replaces(id, victim ID) bool {
	return slices.ContainsFunc(u.Relations(id, control.Replaces), func(r Rel) bool { return u.Matches(victim, r) })
}

// Hits reports whether a Conflicts or Breaks of one package matches another.
func (u *Universe) Hits(id, target ID) bool {
	return slices.ContainsFunc(u.Clashes(id), func(r Rel) bool { return u.Matches(target, r) })
}

// ReplacesByName reports whether one package Replaces another by its real
// name, which is the only kind that dpkg acts on.
func (u *Universe) ReplacesByName(id, victim ID) bool {
	return slices.ContainsFunc(u.Relations(id, control.Replaces), func(r Rel) bool {
		return u.ByRealName(victim, r, u.packages[victim].Version)
	})
}

var verbs = [...]string{
	control.PreDepends: "pre-depends on",
	control.Depends:    "depends on",
	control.Recommends: "recommends",
	control.Suggests:   "suggests",
	control.Conflicts:  "conflicts with",
	control.Breaks:     "breaks",
	control.Replaces:   "replaces",
}

// Phrase words a relation for a sentence: "depends on libwren (>= 2.0)".
func (u *Universe) Phrase(r Rel) string {
	return verbs[u.Kind(r)] + " " + string(u.Text(r))
}
