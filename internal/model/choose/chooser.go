package choose

import (
	"context"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// A chooser puts a request to a search: as conditions that must hold, and
// conditions that are wished for.
type chooser struct {
	*menu
	s *search.Search
	// causes says, for each condition, why what it selects is there.
	causes map[id]change.Cause
	// stays has, for each installed package, the condition that some version of it stays.
	stays []id
	// unusedConditions has the results of unused. It is nil unless the route minds double hits.
	unusedConditions map[id]id
	forsaken         []id // as in the route

	required []id
	wishes   [wishKinds][]id
	// A thrifty search leaves installed packages as they are before it makes
	// any choice. A generous one follows recommendations.
	thrifty, generous bool
}

// A wishKind is one of the things that make a change better than another.
type wishKind int

// The kinds of wish, the strongest first.
const (
	noOlderVersion  wishKind = iota // a version below the candidate does not come
	askedUpgraded                   // a requested package that is installed is upgraded
	upgradableStays                 // a package that has a future, in an upgrade, is not lost
	upgraded                        // such a package is upgraded
	essentialComes                  // an Essential name that the system lacks comes
	keptApart                       // one of a set in route.apart is not there
	finished                        // a package that dpkg left unfinished does not stay so
	otherStays                      // any other package is not lost
	manualStays                     // the same, for one that is not automatic
	nameStays                       // a package that has an heir stays all the same
	lastUpdateComes                 // a package that has no future gets the update that there is
	openedStaysOut                  // a version that only an opened suite has does not come
	wishKinds
)

func (m *menu) newChooser(ctx context.Context, allowRemovals bool, way route) *chooser {
	c := &chooser{
		menu:   m,
		causes: make(map[id]change.Cause),
		stays:  make([]id, m.u.FirstNew()),
	}
	c.s = search.New(ctx, m.pool, search.Preferences{
		Rank:    m.rank,
		Urgency: c.urgency,
		Tries:   m.base.Active, // an unfinished package gets what can be had
		AddMore: c.addMoreGoals,
	})
	c.s.MindsInstalled = m.request.FixBroken
	for _, p := range slices.Sorted(maps.Keys(m.older)) {
		c.wish(noOlderVersion, c.notAll([]id{p}, nil, change.NoReason))
	}
	for _, p := range m.pool.Viable(slices.Sorted(maps.Keys(m.opened))) {
		c.wish(openedStaysOut, c.notAll([]id{p}, nil, change.NoReason))
	}
	for _, a := range m.asks {
		c.addAsk(a)
	}
	for old := range m.u.FirstNew() {
		c.addKeeping(old, allowRemovals)
		if m.base.Active(old) {
			c.addFinishing(old)
		}
	}
	if len(c.wishes[manualStays]) == len(c.wishes[otherStays]) { // nothing is automatic, so the two are one
		c.wishes[manualStays] = nil
	}
	if m.request.Upgrade && allowRemovals {
		c.addEssentials()
	}
	for _, d := range way.detours {
		c.require(c.notAll(d.members, d.helpers, change.OpensOrder))
	}
	for _, members := range way.apart {
		c.wish(keptApart, c.apart(members))
	}
	if way.mindsDoubleHits {
		c.unusedConditions = make(map[id]id)
		c.forsaken = way.forsaken
	}
	return c
}

// oneOf returns the condition that one of some nodes is selected.
func (c *chooser) oneOf(candidates []id, urgency search.Urgency, cause change.Cause) id {
	return c.condition(cause, search.Goal{Candidates: candidates, Urgency: urgency})
}

// condition returns a condition with some goals. What they select is there for the cause.
func (c *chooser) condition(cause change.Cause, goals ...search.Goal) id {
	condition := c.s.Condition(goals...)
	c.causes[condition] = cause
	return condition
}

func (c *chooser) require(condition id) { c.required = append(c.required, condition) }

func (c *chooser) wish(kind wishKind, condition id) {
	c.wishes[kind] = append(c.wishes[kind], condition)
}

// addAsk requires one item of the request, and wishes for a better version than the installed one.
func (c *chooser) addAsk(a ask) {
	candidates := c.candidates(a)
	named := change.Because(change.Named)
	c.require(c.oneOf(candidates, search.Choice, named))
	installedAt := slices.IndexFunc(candidates, c.isInstalled)
	if installedAt > 0 && !a.virtual {
		c.wish(askedUpgraded, c.oneOf(candidates[:installedAt], search.Choice, named))
	}
}

// addKeeping adds what must and should become of an installed package.
func (c *chooser) addKeeping(old id, allowRemovals bool) {
	refits := change.Because(change.Refits).By(old, noRel)
	versions := c.versions(old)
	c.stays[old] = c.oneOf(versions, search.Keeping, refits)
	staying, upgrading := c.worth(old)
	if upgrades := c.upgrades(old); len(upgrades) > 0 {
		c.wish(upgrading, c.oneOf(upgrades, search.Keeping, refits))
	}
	ifPossible := search.Goal{Candidates: versions, Urgency: search.Keeping, Optional: true}
	switch {
	case !c.base.In(old): // it is to go, or is of no use until it is unpacked again
		c.require(c.condition(refits, ifPossible))
		return
	case c.u.Guard(old) != universe.Unguarded:
		c.require(c.stays[old])
		return
	case !allowRemovals:
		displacers := c.displacers(old)
		if len(displacers) == 0 {
			c.require(c.stays[old])
			return
		}
		orDisplaced := search.Goal{Candidates: slices.Concat(versions, displacers), Urgency: search.Keeping}
		c.require(c.condition(refits, ifPossible, orDisplaced))
	}
	c.wish(staying, c.stays[old])
	if staying == otherStays && !c.base.Automatic(old) {
		c.wish(manualStays, c.stays[old])
	}
}

// displacers returns the viable packages that conflict with and replace an installed
// one, and so may take its place without the user's leave.
func (c *chooser) displacers(old id) (found []id) {
	only := c.base.End() // it has all that is installed, and nothing new
	for _, r := range c.u.MatchedBy(old) {
		if c.u.Kind(r) != control.Replaces {
			continue
		}
		for _, p := range c.u.Owners(r) {
			if !c.pool.Has(p) || c.strangers[p] {
				continue
			}
			for clash := range only.Clashes(p) {
				if clash.Other(p) == old && c.u.Displaces(p, clash) {
					found = append(found, p)
					break
				}
			}
		}
	}
	return found
}

// addEssentials wishes for each Essential name that the system lacks.
func (c *chooser) addEssentials() {
	u := c.u
	for p := u.FirstNew(); p < u.Len(); p++ {
		if !u.Package(p).Essential || !u.IsNative(p) || !c.pool.Has(p) {
			continue
		}
		versions := c.pool.Viable(c.base.Versions(p))
		hasName := slices.ContainsFunc(slices.Collect(u.Namesakes(p)), c.isInstalled)
		if versions[0] == p && !hasName {
			c.wish(essentialComes, c.oneOf(versions, search.Choice, change.Because(change.NewEssential)))
		}
	}
}

// urgency returns that of a need with some candidates.
func (c *chooser) urgency(candidates []id) search.Urgency {
	switch {
	case c.thrifty:
		return search.Last
	case len(candidates) > 1 && c.comesAnyway(candidates[0]):
		return search.Keeping // so that it decides no real choice
	}
	return search.Choice
}

// addMoreGoals adds the goals that selecting a package brings, besides its needs.
func (c *chooser) addMoreGoals(p id) {
	if c.isInstalled(p) {
		return
	}
	if c.unusedConditions != nil {
		c.addGoalsForDoubleHits(p)
	}
	c.keepNativeInstance(p)
	if c.generous {
		c.addRecommendations(p)
	}
}

// keepNativeInstance sees to it that an upgrade for a foreign architecture never costs
// the native package of that name.
func (c *chooser) keepNativeInstance(p id) {
	if c.u.IsNative(p) || c.u.Predecessor(p) == none {
		return
	}
	for native := range c.u.Namesakes(p) {
		if c.u.IsNative(native) && c.base.Fate(native) == change.Kept {
			c.s.Add(search.Goal{Owner: p, Rel: noRel, Candidates: []id{c.stays[native]}})
		}
	}
}

// spend lets some work take at most so many steps, of those that the request has left.
func (c *chooser) spend(most int, work func()) {
	granted := min(most, c.budget)
	c.s.Budget = granted
	work()
	c.budget -= granted - c.s.Budget
}

// solve finds a solution that meets the most wishes.
func (c *chooser) solve(mostSteps int) (best search.Best, err error) {
	c.spend(mostSteps, func() { best, err = c.s.Best(c.required, c.wishes[:]...) })
	c.base.Options().Logger.Debugf("after the search for the best choice, %d steps are left", c.budget)
	return best, err
}

func nodesOf(picks []search.Pick) map[id]bool {
	nodes := make(map[id]bool, len(picks))
	for _, pick := range picks {
		nodes[pick.Node] = true
	}
	return nodes
}

// firstSelected returns the first of some candidates that a solution has. There must be one.
func firstSelected(candidates []id, selected map[id]bool) id {
	return candidates[slices.IndexFunc(candidates, func(p id) bool { return selected[p] })]
}

// conditionsOf returns the conditions of a solution that speak of packages.
func (c *chooser) conditionsOf(picks []search.Pick) (conditions []id) {
	for _, pick := range picks {
		if _, speaks := c.causes[pick.Node]; speaks {
			conditions = append(conditions, pick.Node)
		}
	}
	return conditions
}
