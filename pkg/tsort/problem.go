package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/graph"
	"pkg-order/pkg/control"
)

type (
	id    = universe.ID
	rel   = universe.Rel
	clash = universe.Clash
)

const (
	none  = universe.None
	noRel = universe.NoRel
)

// A problem is what all attempts at a plan have in common.
type problem struct {
	u       *universe.Universe
	c       *change.Change
	g       *depgraph.Graph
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
	pr := &problem{u: g.Universe(), c: g.Change(), g: g, options: options, clashes: make(map[id][]clash)}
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

func (pr *problem) leaving(p id) bool { return pr.c.InPlay(p) && !pr.c.Present(p) }

// findClashes takes an entry that is written twice only once: it must not pass
// for two hits of one entry.
func (pr *problem) findClashes() {
	add := func(c clash) {
		if pr.c.InPlay(c.Owner) && pr.c.InPlay(c.Target) && pr.c.Partner(c.Owner) != c.Target {
			pr.clashes[c.Owner] = append(pr.clashes[c.Owner], c)
			pr.clashes[c.Target] = append(pr.clashes[c.Target], c)
		}
	}
	for old := range pr.u.FirstNew() {
		if !pr.leaving(old) {
			continue
		}
		for other := range pr.u.Namesakes(old) {
			if !pr.u.Coinstallable(old, other) {
				add(clash{Owner: other, Target: old, Rel: noRel})
			}
		}
		for _, r := range pr.u.MatchedBy(old) {
			if !pr.u.IsClash(r) {
				continue
			}
			for _, owner := range distinct(pr.u.Owners(r)) {
				if !pr.u.Exempt(owner, r, old) {
					add(clash{Owner: owner, Target: old, Rel: r})
				}
			}
		}
		for _, r := range distinct(pr.u.Clashes(old)) {
			for _, target := range pr.u.Candidates(r) {
				if !pr.leaving(target) && !pr.u.Exempt(old, r, target) {
					add(clash{Owner: old, Target: target, Rel: r})
				}
			}
		}
	}
	for p, list := range pr.clashes {
		kinds, own := pr.u.Package(p).KindOrder(), pr.u.Clashes(p)
		turn := func(c clash) []int {
			switch {
			case c.Rel == noRel:
				return nil
			case c.Owner == p:
				return []int{slices.Index(kinds, pr.u.Kind(c.Rel)), slices.Index(own, c.Rel)}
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
	first, _ := slices.BinarySearch(pr.u.MatchedBy(c.Target), c.Rel)
	twice := slices.Contains(pr.u.MatchedBy(c.Target)[first+1:], c.Rel)
	return twice || !pr.u.ByRealName(c.Target, c.Rel, pr.u.Package(c.Target).Version)
}

func (pr *problem) findDoomed() {
	removed := pr.c.Having(change.Removed)
	users := make(map[id][]id)
	for _, p := range removed {
		for _, r := range pr.u.Needs(p) {
			for _, c := range pr.u.Candidates(r) {
				if pr.c.Fate(c) == change.Removed {
					users[c] = append(users[c], p)
				}
			}
		}
	}
	pr.doomed = flatten(graph.NewSplitter(pr.u.FirstNew()).Split(removed, func(p id) []id { return users[p] }))
}

func (pr *problem) findCareful() {
	var seeds []id
	pr.vital = pr.u.Vital(pr.c.Present)
	for _, old := range pr.c.Having(change.Superseded) {
		if pr.vital[old] {
			seeds = append(seeds, pr.c.Partner(old))
		}
		pr.vital[old] = pr.vital[old] || pr.vital[pr.c.Partner(old)]
	}
	for r := range pr.u.Rels() {
		if pr.u.Kind(r) == control.PreDepends && slices.ContainsFunc(pr.u.Owners(r), pr.c.InPlay) {
			seeds = append(seeds, pr.u.Candidates(r)...)
		}
	}
	pr.careful = pr.u.Closure(seeds, pr.c.InPlay)
}

// findOrder sorts several times, each time by a stronger wish. A sort keeps the
// order that it is given wherever its own arrows allow.
func (pr *problem) findOrder() {
	loops := pr.g.Groups()
	pr.loop = numberGroups(pr.u.Len(), loops)
	pr.order, pr.batch = flatten(loops), pr.loop

	all := slices.Compact(slices.Sorted(slices.Values(pr.options.OrderBy)))
	if len(all) == 0 || all[0] > control.Depends {
		all = append([]control.Kind{control.PreDepends, control.Depends}, all...)
	}
	enforced := slices.DeleteFunc(slices.Clone(all), func(kind control.Kind) bool { return kind > control.Depends })
	if len(all) != 2 || len(enforced) != 2 || len(pr.clashes)+len(pr.disablings) > 0 {
		splitter, needs := graph.NewSplitter(pr.u.Len()), pr.g.Arrows(enforced...)
		pr.order = nil
		for _, d := range pr.disablings { // so that the damage is mended at once
			if mend := pr.c.Partner(d.victim); pr.g.Level(mend) > pr.g.Level(d.upgrade) {
				pr.order = append(pr.order, mend)
			}
		}
		pr.order = append(pr.order, pr.g.Roots()...)
		if len(all) > len(enforced) {
			wishes := pr.g.Arrows(all...)
			pr.order = flatten(splitter.Split(pr.order, wishes.At))
		}
		waits := pr.withClashes(needs)
		batches := splitter.Split(pr.order, waits.At)
		pr.batch = numberGroups(pr.u.Len(), batches)
		pr.order = flatten(splitter.Split(flatten(batches), needs.At))
	}
	pr.rank = make([]int32, pr.u.Len())
	for rank, p := range pr.order {
		pr.rank[p] = int32(rank)
	}
}

// withClashes adds to needs an arrow from each package to the upgrades that
// clear its way.
func (pr *problem) withClashes(needs graph.Lists[id, id]) graph.Lists[id, id] {
	waits := graph.NewLists[id, id](int(pr.u.Len()), needs.Size())
	for p := range pr.u.Len() {
		waits.Add(needs.At(p)...)
		for _, c := range pr.clashes[p] {
			if old := c.Other(p); pr.c.Fate(old) == change.Superseded && (c.Owner == p || !pr.u.IsBreaks(c)) {
				waits.Add(pr.c.Partner(old))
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
