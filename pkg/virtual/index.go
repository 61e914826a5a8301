package virtual

import (
	"iter"
	"slices"

	"pkg-order/pkg/control"
)

// An Answer is a package that answers to a name.
type Answer struct {
	Package *control.Package
	// Position is the package's place in the slice given to [NewIndex].
	Position int
	// Provided is the entry in its Provides, or zero for its real name.
	Provided control.Alternative
}

// IsVirtual reports whether the package answers through Provides.
func (a Answer) IsVirtual() bool { return a.Provided.Name != "" }

// Index finds the packages that answer to a name. It can be read from several
// goroutines at once.
type Index struct {
	packages []*control.Package
	first    map[string]int32 // into entries
	entries  []entry          // entry 0 ends every chain
	provided []control.Relation
}

// An entry is one link in the chain of answers to a name.
type entry struct {
	position, next int32
}

// NewIndex indexes packages, which must not change afterwards.
func NewIndex(packages []*control.Package) *Index {
	provides := 0
	for _, p := range packages {
		for range p.Relations(control.Provides) {
			provides++
		}
	}
	x := &Index{
		packages: packages,
		first:    make(map[string]int32, len(packages)+provides),
		entries:  make([]entry, 1, 1+len(packages)+provides),
		provided: make([]control.Relation, 1, 1+provides),
	}
	// Chains grow at the front, so what must come last goes in first. That
	// also gives each Provides entry the same index in entries and provided.
	for position, p := range slices.Backward(packages) {
		for relation := range p.Relations(control.Provides) {
			x.provided = append(x.provided, relation)
			x.prepend(soleAlternative(relation).Name, position)
		}
	}
	for position, p := range slices.Backward(packages) {
		x.prepend(p.Name, position)
	}
	return x
}

func (x *Index) prepend(name string, position int) {
	x.entries = append(x.entries, entry{int32(position), x.first[name]})
	x.first[name] = int32(len(x.entries) - 1)
}

func soleAlternative(relation control.Relation) control.Alternative {
	for alt := range relation.Alternatives() {
		return alt
	}
	return control.Alternative{}
}

// Answers yields the packages of that name and then its providers, each group
// in order of position. A package that answers twice is yielded twice.
func (x *Index) Answers(name string) iter.Seq[Answer] {
	return func(yield func(Answer) bool) {
		for i := x.first[name]; i != 0; i = x.entries[i].next {
			position := int(x.entries[i].position)
			answer := Answer{Package: x.packages[position], Position: position}
			if int(i) < len(x.provided) {
				answer.Provided = soleAlternative(x.provided[i])
			}
			if !yield(answer) {
				return
			}
		}
	}
}
