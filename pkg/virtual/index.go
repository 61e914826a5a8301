package virtual

import (
	"iter"
	"slices"

	"pkg-order/internal/util/graph"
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
	// names numbers the Provides entries and then the packages, each from last
	// to first, as a table yields the newest first.
	names     graph.Table[int32]
	provided  []control.Relation
	providers []int32 // the position for each of provided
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
		packages:  packages,
		names:     graph.NewTable[int32](provides + len(packages)),
		provided:  make([]control.Relation, 0, provides),
		providers: make([]int32, 0, provides),
	}
	for position, p := range slices.Backward(packages) {
		for relation := range p.Relations(control.Provides) {
			x.names.Add(soleAlternative(relation).Name)
			x.provided = append(x.provided, relation)
			x.providers = append(x.providers, int32(position))
		}
	}
	for _, p := range slices.Backward(packages) {
		x.names.Add(p.Name)
	}
	return x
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
		for n := range x.names.Likely(name) {
			answer, answersTo := x.answer(int(n))
			if answersTo != name {
				continue
			}
			if !yield(answer) {
				return
			}
		}
	}
}

// answer returns what has a number in x.names, and the name that it answers to.
func (x *Index) answer(n int) (Answer, string) {
	if n < len(x.provided) {
		position := int(x.providers[n])
		provided := soleAlternative(x.provided[n])
		return Answer{x.packages[position], position, provided}, provided.Name
	}
	position := len(x.packages) - 1 - (n - len(x.provided))
	return Answer{Package: x.packages[position], Position: position}, x.packages[position].Name
}
