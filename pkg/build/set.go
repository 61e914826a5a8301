package build

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/graph"
	"pkg-order/pkg/control"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

const (
	none  = universe.None
	noRel = universe.NoRel
)

// A node is the number of a source.
type node int32

const nobody node = -1

// An age says how a binary stands to the sources.
type age uint8

const (
	lasting age = iota // it exists, and no source makes it
	old                // it exists, and a source makes it anew
	renewed            // a source makes it, and an old one exists
	novel              // a source makes it, and none exists
)

// A set is the sources, the binaries that they will make and those that exist,
// as the packages of one universe.
type set struct {
	*input
	c   *change.Change
	u   *universe.Universe
	say *say.Speaker

	ids      []id                  // by node
	made     graph.Lists[node, id] // its binaries
	builder  []node                // by ID; nobody unless a source makes it
	ages     []age                 // by ID
	ranked   graph.Lists[rel, id]  // the candidates of a need, the best first
	changing []bool                // by ID: the rebuild is for its sake
}

func newSet(in *input) *set {
	all, binaries := &control.List{}, foresee(in)
	all.Merge(in.binaries)
	all.Add(slices.Concat(binaries...)...)
	in.addSources(all)
	c := change.New(all, nil, in.options)
	u := c.Universe()
	s := &set{input: in, c: c, u: u, say: say.AboutChoosing(c), builder: slices.Repeat([]node{nobody}, int(u.Len())), ages: make([]age, u.Len())}
	for n, p := range in.packages {
		s.ids = append(s.ids, u.ID(p))
		for _, binary := range binaries[n] {
			s.made.Add(u.ID(binary))
		}
		s.made.Close()
		for _, p := range s.made.At(node(n)) {
			s.builder[p], s.ages[p] = node(n), novel
		}
	}
	for p := range u.Len() {
		for other := range u.Namesakes(p) {
			if s.builder[p] != nobody && s.builder[other] == nobody && u.IsNative(other) && !s.isBarred(other) {
				s.ages[p], s.ages[other] = renewed, old
			}
		}
	}
	s.changing = make([]bool, u.Len())
	for _, name := range in.options.Build.RebuildFor {
		for _, p := range s.answering(name) {
			s.changing[p] = true
		}
	}
	s.rankAll()
	return s
}

// answering returns the binaries that a user means by a name: those that bear it,
// or else those that provide it.
func (s *set) answering(name string) []id {
	pattern := universe.ParsePattern(name)
	found := s.u.Find(pattern)
	if len(found) == 0 {
		return s.u.Providers(pattern)
	}
	return found
}

func (s *set) isUnbuilt(p id) bool { return s.builder[p] != nobody }

// existingFirst puts existing binaries before unbuilt ones, while sources are picked.
func (s *set) existingFirst(a, b id) int {
	return oneIf(s.picking && s.isUnbuilt(a)) - oneIf(s.picking && s.isUnbuilt(b))
}

func (s *set) size() node { return node(len(s.ids)) }

// isBarred reports whether a package is excluded, or will not be built after all.
func (s *set) isBarred(p id) bool {
	return s.c.Fate(p) == change.Marked || s.c.Bar(p).Reason != change.NoReason
}

// rankAll keeps the order of alternatives, and real packages before providers.
func (s *set) rankAll() {
	u := s.u
	for r := range u.Rels() {
		if candidates := u.Candidates(r); u.IsNeed(r) && len(candidates) == 1 {
			s.ranked.Add(candidates...)
		} else if u.IsNeed(r) {
			var all []id
			for alt := range u.Text(r).Alternatives() {
				matches := slices.Collect(u.Lookup(u.Owners(r)[0], u.Kind(r), control.Relation(alt.String())))
				isProvider := func(p id) int { return oneIf(u.Package(p).Name != alt.Name) }
				slices.SortFunc(matches, func(a, b id) int { return cmp.Or(isProvider(a)-isProvider(b), s.prefer(a, b)) })
				all = append(all, matches...)
			}
			slices.SortStableFunc(all, s.existingFirst)
			s.ranked.Add(all...)
		}
		s.ranked.Close()
	}
}

// prefer orders binaries that would do alike: an old one only if no other will,
// and otherwise as apt would, but rather one that takes no waiting.
func (s *set) prefer(a, b id) int {
	p, q := s.u.Package(a), s.u.Package(b)
	order := cmp.Or(
		s.existingFirst(a, b),
		oneIf(s.u.IsNative(b))-oneIf(s.u.IsNative(a)),
		oneIf(s.ages[a] == old)-oneIf(s.ages[b] == old),
		cmp.Compare(q.Priority, p.Priority),
		cmp.Compare(s.ages[a], s.ages[b]),
		cmp.Compare(p.Name, q.Name),
	)
	if order != 0 {
		return order
	}
	return cmp.Or(s.c.Prefer(a, b), cmp.Compare(a, b))
}
