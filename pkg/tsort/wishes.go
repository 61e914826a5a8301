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
				seen[need] = true
				seeds = append(seeds, r.u.Candidates(need)...)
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
		p := r.g.Satisfier(need)
		if p == none || !r.c.Active(p) {
			continue
		}
		// An upgrade meets it as soon as it is unpacked, if the old version did so by its real name.
		if p != r.c.Partner(old) || !r.u.ByRealName(p, need, r.u.Package(old).Version) {
			needs = append(needs, need)
		}
	}
	return needs
}

// unavoidableRemovals returns the old versions that conflict with a package on
// which their own upgrade pre-depends. No plan gets by without removing them.
func unavoidableRemovals(r *rules) map[id]id {
	found := make(map[id]id)
	for _, old := range only(r.c.Having(change.Superseded), r.mayRemove) {
		for _, c := range r.clashes[old] {
			p := c.Other(old)
			if r.u.IsNew(p) && r.isConflict(c) && mustPrecede(r, p, r.c.Partner(old)) {
				found[old] = p
			}
		}
	}
	return found
}

// mustPrecede reports whether a user has a Pre-Depends that only p can meet.
func mustPrecede(r *rules, p, user id) bool {
	isOtherWay := func(q id) bool { return q != p && r.c.InPlay(q) }
	return slices.ContainsFunc(r.u.Relations(user, control.PreDepends), func(need rel) bool {
		return r.u.Matches(p, need) && !slices.ContainsFunc(r.u.Candidates(need), isOtherWay)
	})
}

// open lets one more old version go for a while that is in the way in a circle.
// It reports whether there is one.
func (w *wishes) open(r *rules, circle []*hindrance) bool {
	for _, o := range circle {
		old := o.Other
		if old == none || o.Kind == obstacle.StillNeeded || !r.u.IsNew(o.Package) {
			continue
		}
		_, goesAlready := w.temporary[old]
		if !goesAlready && r.c.Fate(old) == change.Superseded && r.mayRemove(old) {
			w.temporary[old] = o.Package
			w.removals = append(w.removals, old)
			return true
		}
	}
	return false
}

// dependentsFirst sorts installed packages. Their needs are nodes too, since
// many users and many providers may share one.
func dependentsFirst(r *rules, packages []id) []id {
	nodes := slices.Clone(packages)
	users := make(map[id][]id)
	needNodes := make(map[rel]id) // numbered from FirstNew on, as no new package takes part
	addNeed := func(need rel) {
		node := r.u.FirstNew() + id(len(needNodes))
		needNodes[need] = node
		nodes = append(nodes, node)
		for _, provider := range without(r.u.Candidates(need), r.u.IsNew) {
			users[provider] = append(users[provider], node)
		}
	}
	for _, p := range packages {
		for _, need := range r.u.Needs(p) {
			if _, known := needNodes[need]; !known {
				addNeed(need)
			}
			users[needNodes[need]] = append(users[needNodes[need]], p)
		}
	}
	splitter := graph.NewSplitter(r.u.FirstNew() + id(len(needNodes)))
	sorted := splitter.Split(nodes, func(n id) []id { return users[n] })
	return slices.DeleteFunc(flatten(sorted), r.u.IsNew)
}

// sort sorts several times, each time by a stronger wish. A sort keeps the order
// that it is given wherever its own arrows allow.
func (w *wishes) sort(r *rules, orderBy []control.Kind) {
	loops := r.g.Groups()
	w.order = flatten(loops)
	w.loop = numberGroups(r.u.Len(), loops)
	w.batch = w.loop

	enforced, preferred := splitFields(orderBy)
	isUsualOrder := len(enforced) == 2 && len(preferred) == 0
	if isUsualOrder && len(r.clashes)+len(r.handovers)+len(w.outages) == 0 {
		return
	}
	splitter := graph.NewSplitter(r.u.Len())
	order := append(w.endsOfOutages(r), r.g.Roots()...)
	if len(preferred) > 0 {
		preferences := r.g.Arrows(slices.Concat(enforced, preferred)...)
		order = flatten(splitter.Split(order, preferences.At))
	}
	needs := r.g.Arrows(enforced...)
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

// splitFields parts the fields to order by into those that dpkg enforces, which are
// both unless one is named, and those that are only preferences.
func splitFields(orderBy []control.Kind) (enforced, preferred []control.Kind) {
	for _, kind := range slices.Compact(slices.Sorted(slices.Values(orderBy))) {
		if kind <= control.Depends {
			enforced = append(enforced, kind)
		} else {
			preferred = append(preferred, kind)
		}
	}
	if enforced == nil {
		enforced = []control.Kind{control.PreDepends, control.Depends}
	}
	return enforced, preferred
}

// endsOfOutages returns the upgrades that end an outage which an earlier installment began.
func (w *wishes) endsOfOutages(r *rules) (ends []id) {
	for _, o := range w.outages {
		if end := r.c.Partner(o.victim); r.g.Level(end) > r.g.Level(o.upgrade) {
			ends = append(ends, end)
		}
	}
	return ends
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
