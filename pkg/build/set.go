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

// A sourceID is the number of a source: its place in input.sources.
type sourceID int32

const nobody sourceID = -1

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

	// These are by source.
	ids  []id                      // its stand-in
	made graph.Lists[sourceID, id] // its binaries

	// These are by package.
	builder  []sourceID // nobody unless a source makes it
	ages     []age
	changing []bool // the rebuild is for its sake

	ranked graph.Lists[rel, id] // the candidates of each need, the best first
}

func newSet(in *input) *set {
	binaries := foresee(in)
	all := &control.List{}
	all.Merge(in.binaries)
	all.Add(slices.Concat(binaries...)...)
	in.addSources(all)
	c := change.New(all, nil, in.options)
	s := &set{input: in, c: c, u: c.Universe(), say: say.AboutChoosing(c)}
	s.findBuilders(binaries)
	s.findAges()
	s.findChanging()
	s.rankAll()
	return s
}

// findBuilders takes the binaries that each source will make.
func (s *set) findBuilders(binaries [][]*control.Package) {
	s.builder = slices.Repeat([]sourceID{nobody}, int(s.u.Len()))
	for n, standIn := range s.standIns {
		s.ids = append(s.ids, s.u.ID(standIn))
		for _, binary := range binaries[n] {
			p := s.u.ID(binary)
			s.made.Add(p)
			s.builder[p] = sourceID(n)
		}
		s.made.Close()
	}
}

func (s *set) findAges() {
	s.ages = make([]age, s.u.Len())
	for p := range s.u.Len() {
		if !s.isUnbuilt(p) {
			continue
		}
		s.ages[p] = novel
		for other := range s.u.Namesakes(p) {
			if !s.isUnbuilt(other) && s.u.IsNative(other) && !s.isBarred(other) {
				s.ages[p] = renewed
				s.ages[other] = old
			}
		}
	}
}

func (s *set) findChanging() {
	s.changing = make([]bool, s.u.Len())
	for _, name := range s.options.Build.RebuildFor {
		for _, p := range s.answering(name) {
			s.changing[p] = true
		}
	}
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

// isUnbuilt reports whether a binary is one that a source will make.
func (s *set) isUnbuilt(p id) bool { return s.builder[p] != nobody }

// existingFirst puts existing binaries before unbuilt ones, while sources are picked.
func (s *set) existingFirst(a, b id) int {
	if !s.picking {
		return 0
	}
	return falseFirst(s.isUnbuilt(a), s.isUnbuilt(b))
}

// meeting returns the binaries that meet a need, which the source may not have itself.
func (s *set) meeting(n sourceID, need control.Relation) []id {
	return slices.Collect(s.u.Lookup(s.ids[n], control.Depends, need))
}

func (s *set) size() sourceID { return sourceID(len(s.ids)) }

// isBarred reports whether a package is excluded, or will not be built after all.
func (s *set) isBarred(p id) bool {
	return s.c.Fate(p) == change.Marked || s.c.Bar(p).Reason != change.NoReason
}

// rankAll fills in s.ranked.
func (s *set) rankAll() {
	for r := range s.u.Rels() {
		if s.u.IsNeed(r) {
			s.ranked.Add(s.rank(r)...)
		}
		s.ranked.Close()
	}
}

// rank keeps the order of alternatives, and real packages before providers.
func (s *set) rank(r rel) (ranked []id) {
	u := s.u
	if candidates := u.Candidates(r); len(candidates) == 1 {
		return candidates
	}
	owner := u.Owners(r)[0]
	for alt := range u.Text(r).Alternatives() {
		matches := slices.Collect(u.Lookup(owner, u.Kind(r), control.Relation(alt.String())))
		isReal := func(p id) bool { return u.Package(p).Name == alt.Name }
		slices.SortFunc(matches, func(a, b id) int { return cmp.Or(trueFirst(isReal(a), isReal(b)), s.prefer(a, b)) })
		ranked = append(ranked, matches...)
	}
	slices.SortStableFunc(ranked, s.existingFirst)
	return ranked
}

// prefer orders binaries that would do alike: an old one only if no other will,
// and otherwise as apt would, but rather one that takes no waiting.
func (s *set) prefer(a, b id) int {
	p := s.u.Package(a)
	q := s.u.Package(b)
	order := cmp.Or(
		s.existingFirst(a, b),
		trueFirst(s.u.IsNative(a), s.u.IsNative(b)),
		falseFirst(s.ages[a] == old, s.ages[b] == old),
		cmp.Compare(q.Priority, p.Priority),
		cmp.Compare(s.ages[a], s.ages[b]),
		cmp.Compare(p.Name, q.Name),
	)
	if order != 0 {
		return order
	}
	return cmp.Or(s.c.Prefer(a, b), cmp.Compare(a, b))
}
