package universe

import (
	"cmp"
	"slices"
	"sync"

	"pkg-order/internal/util/graph"
	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// kinds is the number of relation fields that get numbers: all but Provides.
const kinds = int32(control.Provides)

type relation struct {
	text    control.Relation
	owner   ID // the first; all have its architecture
	kind    control.Kind
	foreign bool // its owners are not of the native architecture
}

// both runs two functions at the same time.
func both(first, second func()) {
	var group sync.WaitGroup
	group.Go(first)
	second()
	group.Wait()
}

// link numbers the relations and fills in who owns and matches each.
func (u *Universe) link(soft []control.Kind, isRequest bool) {
	both(u.indexNames, func() {
		u.numberRelations(soft)
		if isRequest {
			u.sortRelations()
		}
	})
	both(u.findOwners, u.findCandidates)
}

// indexNames makes the index, and links the packages of each name in a ring.
func (u *Universe) indexNames() {
	u.Index = virtual.NewIndex(u.packages)
	u.nextNamesake = make([]ID, u.Len())
	followsNamesake := func(id ID) bool { return id > 0 && u.packages[id-1].Name == u.packages[id].Name }
	for id := range u.Len() {
		u.nextNamesake[id] = id
		if followsNamesake(id) {
			u.nextNamesake[id] = u.nextNamesake[id-1]
			u.nextNamesake[id-1] = id
		}
	}
	// The new packages of an installed name are not its neighbours.
	for old := range u.firstNew {
		if followsNamesake(old) {
			continue
		}
		last := old
		for other := range u.Bearers(u.packages[old].Name) {
			u.nextNamesake[last] = other
			last = other
		}
		u.nextNamesake[last] = old
	}
}

func (u *Universe) numberRelations(soft []control.Kind) {
	wanted := func(kind control.Kind) bool {
		return kind != control.Recommends && kind != control.Suggests || slices.Contains(soft, kind)
	}
	// Debian's packages have five relations each, of which a quarter are distinct.
	written := len(u.packages) * 5
	distinct := len(u.packages) * 3 / 2
	u.owned = graph.NewLists[int32, Rel](len(u.packages)*int(kinds), written)
	u.relations = make([]relation, 0, distinct)
	known := graph.NewTable[Rel](distinct)
	for id, p := range u.packages {
		foreign := p.Architecture.On(u.Native) != u.Native
		for kind := range control.Kind(kinds) {
			if wanted(kind) {
				for text := range p.Relations(kind) {
					u.owned.Add(u.number(&known, relation{text, ID(id), kind, foreign}))
				}
			}
			u.owned.Close()
		}
	}
}

func (u *Universe) number(known *graph.Table[Rel], rel relation) Rel {
	for r := range known.Likely(string(rel.text)) {
		have := &u.relations[r]
		if have.kind != rel.kind || have.text != rel.text {
			continue
		}
		bothNative := !have.foreign && !rel.foreign
		if bothNative || u.SameArch(have.owner, rel.owner) {
			return r
		}
	}
	u.relations = append(u.relations, rel)
	return known.Add(string(rel.text))
}

// sortRelations numbers them by their text, in place of their first owner. Ties
// are broken by these numbers, and the answer to a request must not depend on
// whether the packages that it does not reach have been read.
func (u *Universe) sortRelations() {
	arch := func(rel *relation) control.Arch { return u.packages[rel.owner].Architecture.On(u.Native) }
	order := make([]Rel, u.Rels())
	for r := range u.Rels() {
		order[r] = r
	}
	slices.SortFunc(order, func(r, s Rel) int {
		a, b := &u.relations[r], &u.relations[s]
		if a.kind != b.kind || a.text != b.text {
			return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.text, b.text))
		}
		return cmp.Compare(arch(a), arch(b))
	})
	sorted := make([]relation, len(order))
	numbers := make([]Rel, len(order))
	for r, old := range order {
		sorted[r] = u.relations[old]
		numbers[old] = Rel(r)
	}
	u.relations = sorted
	for id := range u.Len() {
		owned := u.span(id, control.PreDepends, control.Replaces)
		for i, old := range owned {
			owned[i] = numbers[old]
		}
	}
}

func (u *Universe) findOwners() {
	u.owners = graph.Group(u.Rels(), func(add func(Rel, ID)) {
		for id := range u.Len() {
			for _, r := range u.span(id, control.PreDepends, control.Replaces) {
				add(r, id)
			}
		}
	})
}

// findCandidates matches each half of the relations on its own processor, since this
// is the largest part of the work on a whole archive.
func (u *Universe) findCandidates() {
	var mentions, moreMentions []mention
	var rest graph.Lists[Rel, ID]
	half := u.Rels() / 2
	both(func() { u.candidates, mentions = u.match(0, half) }, func() { rest, moreMentions = u.match(half, u.Rels()) })
	for r := range rest.Len() {
		u.candidates.Add(rest.At(r)...)
		u.candidates.Close()
	}
	mentions = append(mentions, moreMentions...)
	u.matchedBy = graph.Group(u.Len(), func(add func(ID, Rel)) {
		for r := range u.Rels() {
			for _, id := range u.Candidates(r) {
				add(id, r)
			}
		}
	})
	u.namedBy = graph.Group(u.firstNew, func(add func(ID, Rel)) {
		for _, m := range mentions {
			add(m.id, m.in)
		}
	})
}

// A mention is an installed package's name in a need.
type mention struct {
	id ID
	in Rel
}

// match finds the candidates of the relations from first up to end.
func (u *Universe) match(first, end Rel) (candidates graph.Lists[Rel, ID], mentions []mention) {
	// The first part has room for the second to be added to it.
	candidates = graph.NewLists[Rel, ID](int(u.Rels()-first), int(u.Rels()-first))
	for r := first; r < end; r++ {
		rel := u.relations[r]
		for alt := range rel.text.Alternatives() {
			for answer := range u.Index.Answers(alt.Name) {
				id := ID(answer.Position)
				if !u.IsNew(id) && u.IsNeed(r) {
					mentions = append(mentions, mention{id, r})
				}
				if u.Judge(u.packages[rel.owner], rel.kind, alt, answer) == virtual.Match {
					candidates.Add(id)
				}
			}
		}
		candidates.Close()
	}
	return candidates, mentions
}
