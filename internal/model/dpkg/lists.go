package dpkg

import (
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// Lists parts the relations that mention a package as dpkg's database does: a list for
// its real name, and then one for each name that it provides. dpkg goes through the lists
// in this order, but the order inside each depends on how it has read them.
func Lists(u *universe.Universe, p universe.ID, relations []universe.Rel) [][]universe.Rel {
	var lists [][]universe.Rel
	for _, name := range namesOf(u.Package(p)) {
		isElsewhere := func(r universe.Rel) bool { return !mentions(u.Text(r), name) }
		lists = append(lists, slices.DeleteFunc(slices.Clone(relations), isElsewhere))
	}
	return lists
}

// IsListed reports whether a relation is in one of a package's lists, which it is whatever
// version or architecture it asks for.
func IsListed(u *universe.Universe, p universe.ID, r universe.Rel) bool {
	return slices.ContainsFunc(namesOf(u.Package(p)), func(name string) bool { return mentions(u.Text(r), name) })
}

func namesOf(p *control.Package) []string {
	names := []string{p.Name}
	for provided := range p.Relations(control.Provides) {
		for alternative := range provided.Alternatives() {
			names = append(names, alternative.Name)
		}
	}
	return names
}

func mentions(relation control.Relation, name string) bool {
	for alternative := range relation.Alternatives() {
		if alternative.Name == name {
			return true
		}
	}
	return false
}
