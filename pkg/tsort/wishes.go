package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/util/graph"
	"pkg-order/pkg/control"
)

// wishes says what the planner would rather do, where the rules leave a choice.
type wishes struct {
	order []id    // the active packages, in the order wished for
	rank  []int32 // by ID: the place in order
	batch []int32 // by ID: packages that wait for each other share one
	loop  []int32 // by ID: the members of a dependency loop share one

	// careful packages, by ID, should be able to run at all times, as vital ones
	// must. They are the targets of Pre-Depends, and all that these need.
	careful []bool
	outages []outage
	// removals holds the packages to remove, dependents first.
	removals []id
	// temporary holds those of them that come back, each with the new package
	// for which it may go.
	temporary map[id]id
}

func newWishes(r *rules, orderBy []control.Kind) *wishes {
	w := &wishes{careful: carefulPackages(r), temporary: unavoidableRemovals(r)}
	w.outages = findOutages(r, w.careful)
	w.removals = dependentsFirst(r, slices.Concat(r.c.Having(change.Removed), sortedKeys(w.temporary)))
	w.sort(r, orderBy)
	w.rank = make([]int32, r.u.Len())
	for rank, p := range w.order {
		w.rank[p] = int32(rank)
	}
	return w
}

func carefulPackages(r *rules) []bool {
	var seeds []id
	seen := make(map[rel]bool)
	for p := range r.u.Len() {
		if !r.c.InPlay(p) {
			continue
		}
		if r.c.Fate(p) == change.Superseded && r.vital[p] {
			seeds = append(seeds, r.c.Partner(p))
		}
		for _, need := range r.u.Relations(p, control.PreDepends) {
			if !seen[need] {
				seeds, seen[need] = append(seeds, r.u.Candidates(need)...), true
			}
		}
	}
	return r.u.Closure(seeds, r.c.InPlay)
}

// lostPreDepends returns the Pre-Depends that a leaving package meets today, and
// that nothing will meet again until the next break point.
func lostPreDepends(r *rules, old id) (needs []rel) {
	for _, need := range r.u.MatchedBy(old) {
		if r.u.Kind(need) != control.PreDepends || r.c.End().Holders(need) == 0 {
			continue
		}
		if p := r.g.Satisfier(need); p != none && r.c.Active(p) && (p != r.c.Partner(old) || !r.u.ByRealName(p, need, r.u.Package(old).Version)) {
			needs = append(needs, need)
		}
	}
	return needs
}

// unavoidableRemovals returns the old versions that conflict with a package on
// which their own upgrade pre-depends. No plan gets by without removing them.
func unavoidableRemovals(r *rules) map[id]id {
	found := make(map[id]id)
	for _, old := range slices.DeleteFunc(r.c.Having(change.Superseded), func(old id) bool { return !r.mayRemove(old) }) {
		for _, c := range r.clashes[old] {
			p := c.Other(old)
			onlyP := func(need rel) bool {
				return r.u.Matches(p, need) && !slices.ContainsFunc(r.u.Candidates(need), func(q id) bool { return q != p && r.c.InPlay(q) })
			}
			if r.u.IsNew(p) && c.Rel != noRel && !r.u.IsBreaks(c) && slices.ContainsFunc(r.u.Relations(r.c.Partner(old), control.PreDepends), onlyP) {
				found[old] = p
			}
		}
	}
	return found
}

// open lets one more old version go for a while that is in the way in a circle.
// It reports whether there is one.
func (w *wishes) open(r *rules, circle []*hindrance) bool {
	at := slices.IndexFunc(circle, func(o *hindrance) bool {
		_, known := w.temporary[o.Other]
		return o.Other != none && o.Kind != obstacle.StillNeeded && r.u.IsNew(o.Package) && r.c.Fate(o.Other) == change.Superseded && r.mayRemove(o.Other) && !known
	})
	if at >= 0 {
		w.temporary[circle[at].Other], w.removals = circle[at].Package, append(w.removals, circle[at].Other)
	}
	return at >= 0
}

// dependentsFirst sorts installed packages. Their needs are nodes too, since
// many users and many providers may share one.
func dependentsFirst(r *rules, packages []id) []id {
	nodes, needNodes, users := slices.Clone(packages), make(map[rel]id), make(map[id][]id)
	for _, p := range packages {
		for _, need := range r.u.Needs(p) {
			if _, known := needNodes[need]; !known {
				needNodes[need] = r.u.FirstNew() + id(len(needNodes))
				nodes = append(nodes, needNodes[need])
				for _, provider := range r.u.Candidates(need) {
					if !r.u.IsNew(provider) {
						users[provider] = append(users[provider], needNodes[need])
					}
				}
			}
			users[needNodes[need]] = append(users[needNodes[need]], p)
		}
	}
	sorted := graph.NewSplitter(r.u.FirstNew()+id(len(needNodes))).Split(nodes, func(n id) []id { return users[n] })
	return slices.DeleteFunc(flatten(sorted), r.u.IsNew)
}

// sort sorts several times, each time by a stronger wish. A sort keeps the order
// that it is given wherever its own arrows allow.
func (w *wishes) sort(r *rules, orderBy []control.Kind) {
	loops := r.g.Groups()
	w.loop = numberGroups(r.u.Len(), loops)
	w.order, w.batch = flatten(loops), w.loop

	all := slices.Compact(slices.Sorted(slices.Values(orderBy)))
	if len(all) == 0 || all[0] > control.Depends {
		all = append([]control.Kind{control.PreDepends, control.Depends}, all...)
	}
	enforced := slices.DeleteFunc(slices.Clone(all), func(kind control.Kind) bool { return kind > control.Depends })
	if len(all) == 2 && len(enforced) == 2 && len(r.clashes)+len(r.handovers)+len(w.outages) == 0 {
		return
	}
	var order []id
	for _, o := range w.outages { // so that they end at once
		if mend := r.c.Partner(o.victim); r.g.Level(mend) > r.g.Level(o.upgrade) {
			order = append(order, mend)
		}
	}
	order = append(order, r.g.Roots()...)
	splitter, needs := graph.NewSplitter(r.u.Len()), r.g.Arrows(enforced...)
	if len(all) > len(enforced) {
		preferences := r.g.Arrows(all...)
		order = flatten(splitter.Split(order, preferences.At))
	}
	waits := clearingUpgrades(r, &needs)
	batches := splitter.Split(order, func(p id) []id {
		if more, found := waits[p]; found {
			return more
		}
		return needs.At(p)
	})
	w.batch = numberGroups(r.u.Len(), batches)
	w.order = flatten(splitter.Split(flatten(batches), needs.At))
}

// clearingUpgrades returns, for each package with an old version in its way, its
// needs and then the upgrades that clear the way.
func clearingUpgrades(r *rules, needs *graph.Lists[id, id]) map[id][]id {
	waits := make(map[id][]id)
	wait := func(p, old id) {
		if waits[p] == nil {
			waits[p] = needs.At(p)
		}
		if r.c.Fate(old) == change.Superseded {
			waits[p] = append(waits[p], r.c.Partner(old))
		}
	}
	for p, clashes := range r.clashes {
		for _, c := range clashes {
			if c.Owner == p || !r.u.IsBreaks(c) {
				wait(p, c.Other(p))
			}
		}
	}
	for _, h := range r.c.Handovers {
		wait(h.To, h.From)
	}
	return waits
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
