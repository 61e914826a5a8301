package tsort

import (
	"slices"

	"pkg-order/internal/depgraph"
	"pkg-order/internal/endstate"
	"pkg-order/internal/graph"
	"pkg-order/internal/universe"
	"pkg-order/pkg/control"
)

type (
	id    = universe.ID
	rel   = universe.Rel
	clash = endstate.Clash
)

const (
	none  = universe.None
	noRel = universe.NoRel
)

// A problem is what all attempts at a plan have in common.
type problem struct {
	*depgraph.Graph
	options Options

	// clashes holds, for both parties, the clashes that pass because one party
	// is leaving. They are in the order in which dpkg meets them.
	clashes map[id][]clash
	// doomed holds the packages that go for good, dependents first.
	doomed []id
	// vital packages must be able to run at all times. careful ones should.
	vital, careful []bool
	disablings     []disabling

	order    []id    // the active packages, in the order wished for
	rank     []int32 // by ID: the place in order
	batch    []int32 // by ID: packages that wait for each other share one
	loop     []int32 // by ID: the members of a dependency loop share one
	maxLevel int32
}

func newProblem(g *depgraph.Graph, options Options) *problem {
	pr := &problem{Graph: g, options: options, clashes: make(map[id][]clash)}
	pr.findClashes()
	pr.findDoomed()
	pr.findCareful()
	pr.findDisablings()
	pr.findOrder()
	for _, p := range pr.order {
		pr.maxLevel = max(pr.maxLevel, g.Level(p))
	}
	return pr
}

func (pr *problem) leaving(p id) bool { return pr.InPlay(p) && !pr.Present(p) }

// findClashes takes an entry that is written twice only once: it must not pass
// for two hits of one entry.
func (pr *problem) findClashes() {
	add := func(c clash) {
		if pr.InPlay(c.Owner) && pr.InPlay(c.Target) && pr.Partner(c.Owner) != c.Target {
			pr.clashes[c.Owner] = append(pr.clashes[c.Owner], c)
			pr.clashes[c.Target] = append(pr.clashes[c.Target], c)
		}
	}
	for old := range pr.FirstNew() {
		if !pr.leaving(old) {
			continue
		}
		for other := range pr.Namesakes(old) {
			if !pr.Coinstallable(old, other) {
				add(clash{Owner: other, Target: old, Rel: noRel})
			}
		}
		for _, r := range pr.MatchedBy(old) {
			if !pr.IsClash(r) {
				continue
			}
			for _, owner := range distinct(pr.Owners(r)) {
				if !pr.Exempt(owner, r, old) {
					add(clash{Owner: owner, Target: old, Rel: r})
				}
			}
		}
		for _, r := range distinct(pr.Clashes(old)) {
			for _, target := range pr.Candidates(r) {
				if !pr.leaving(target) && !pr.Exempt(old, r, target) {
					add(clash{Owner: old, Target: target, Rel: r})
				}
			}
		}
	}
	for p, list := range pr.clashes {
		kinds, own := pr.Package(p).KindOrder(), pr.Clashes(p)
		turn := func(c clash) []int {
			switch {
			case c.Rel == noRel:
				return nil
			case c.Owner == p:
				return []int{slices.Index(kinds, pr.Kind(c.Rel)), slices.Index(own, c.Rel)}
			case pr.throughProvides(c):
				return []int{slices.Index(kinds, control.Provides)}
			}
			return []int{len(kinds)}
		}
		slices.SortStableFunc(list, func(a, b clash) int { return slices.Compare(turn(a), turn(b)) })
	}
}

// throughProvides reports whether a clash hits a name that its target provides.
func (pr *problem) throughProvides(c clash) bool {
	first, _ := slices.BinarySearch(pr.MatchedBy(c.Target), c.Rel)
	twice := slices.Contains(pr.MatchedBy(c.Target)[first+1:], c.Rel)
	return twice || !pr.ByRealName(c.Target, c.Rel, pr.Package(c.Target).Version)
}

func (pr *problem) findDoomed() {
	removed := pr.Having(endstate.Removed)
	users := make(map[id][]id)
	for _, p := range removed {
		for _, r := range pr.Needs(p) {
			for _, c := range pr.Candidates(r) {
				if pr.Fate(c) == endstate.Removed {
					users[c] = append(users[c], p)
				}
			}
		}
	}
	pr.doomed = flatten(graph.NewSplitter(pr.FirstNew()).Split(removed, func(p id) []id { return users[p] }))
}

func (pr *problem) findCareful() {
	var seeds []id
	pr.vital = pr.Vital(pr.Present)
	for _, old := range pr.Having(endstate.Superseded) {
		if pr.vital[old] {
			seeds = append(seeds, pr.Partner(old))
		}
		pr.vital[old] = pr.vital[old] || pr.vital[pr.Partner(old)]
	}
	for r := range pr.Rels() {
		if pr.Kind(r) == control.PreDepends && slices.ContainsFunc(pr.Owners(r), pr.InPlay) {
			seeds = append(seeds, pr.Candidates(r)...)
		}
	}
	pr.careful = pr.Closure(seeds, pr.InPlay)
}

// findOrder sorts several times, each time by a stronger wish. A sort keeps the
// order that it is given wherever its own arrows allow.
func (pr *problem) findOrder() {
	loops := pr.Groups()
	pr.loop = numberGroups(pr.Len(), loops)
	pr.order, pr.batch = flatten(loops), pr.loop

	all := slices.Compact(slices.Sorted(slices.Values(pr.options.OrderBy)))
	if len(all) == 0 || all[0] > control.Depends {
		all = append([]control.Kind{control.PreDepends, control.Depends}, all...)
	}
	enforced := slices.DeleteFunc(slices.Clone(all), func(kind control.Kind) bool { return kind > control.Depends })
	if len(all) != 2 || len(enforced) != 2 || len(pr.clashes)+len(pr.disablings) > 0 {
		splitter, needs := graph.NewSplitter(pr.Len()), pr.Arrows(enforced...)
		pr.order = nil
		for _, d := range pr.disablings { // so that the damage is mended at once
			if mend := pr.Partner(d.victim); pr.Level(mend) > pr.Level(d.upgrade) {
				pr.order = append(pr.order, mend)
			}
		}
		pr.order = append(pr.order, pr.Roots()...)
		if len(all) > len(enforced) {
			wishes := pr.Arrows(all...)
			pr.order = flatten(splitter.Split(pr.order, wishes.At))
		}
		waits := pr.withClashes(needs)
		batches := splitter.Split(pr.order, waits.At)
		pr.batch = numberGroups(pr.Len(), batches)
		pr.order = flatten(splitter.Split(flatten(batches), needs.At))
	}
	pr.rank = make([]int32, pr.Len())
	for rank, p := range pr.order {
		pr.rank[p] = int32(rank)
	}
}

// withClashes adds to needs an arrow from each package to the upgrades that
// clear its way.
func (pr *problem) withClashes(needs graph.Lists[id, id]) graph.Lists[id, id] {
	waits := graph.NewLists[id, id](int(pr.Len()), needs.Size())
	for p := range pr.Len() {
		waits.Add(needs.At(p)...)
		for _, c := range pr.clashes[p] {
			if old := c.Other(p); pr.Fate(old) == endstate.Superseded && (c.Owner == p || !pr.IsBreaks(c)) {
				waits.Add(pr.Partner(old))
			}
		}
		waits.Close()
	}
	return waits
}

// distinct returns the items in order, each once.
func distinct[N graph.Node](items []N) []N {
	return slices.Compact(slices.Sorted(slices.Values(items)))
}

func flatten(groups graph.Lists[int32, id]) []id {
	if groups.Len() == 0 {
		return nil
	}
	return groups.Span(0, groups.Len()-1)
}

func numberGroups(size id, groups graph.Lists[int32, id]) []int32 {
	numbers := make([]int32, size)
	for i := range groups.Len() {
		for _, p := range groups.At(i) {
			numbers[p] = i + 1
		}
	}
	return numbers
}
