package choose

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/search"
)

// doubleHit returns the installed packages that a Conflicts or Breaks of p's hits,
// if there are several, as for a library that is renamed on two architectures.
func (m *menu) doubleHit(p id, clash rel) []id {
	hit := search.Only(m.u.Candidates(clash), func(old id) bool { return m.base.In(old) && !m.u.Exempt(p, clash, old) })
	if len(hit) < 2 || hit[0] == hit[len(hit)-1] {
		return nil
	}
	return hit
}

func (m *menu) hitsSeveral(p id) bool {
	isDoubleHit := func(clash rel) bool { return m.doubleHit(p, clash) != nil }
	return m.u.IsNew(p) && slices.ContainsFunc(m.u.Clashes(p), isDoubleHit)
}

// addGoalsForDoubleHits sees to it that one package of a double hit can leave before p comes. dpkg
// refuses an entry that hits two packages, and removes none that is needed.
func (c *chooser) addGoalsForDoubleHits(p id) {
	for _, clash := range c.u.Clashes(p) {
		var ways []id
		for _, hit := range slices.Backward(c.doubleHit(p, clash)) { // a foreign one first, as it has fewer users
			ways = slices.Concat(c.pool.Viable(c.base.Upgrades(hit)), ways, []id{c.unused(hit)})
		}
		if ways != nil {
			c.s.Add(search.Goal{Owner: p, Rel: noRel, Candidates: ways, Urgency: search.Choice})
		}
	}
}

// users returns the installed packages that keep old from being removed. In place of one
// that has no upgrade and can step aside for a while, it has those that need that one.
func (m *menu) users(old id) (users []id) {
	seen := make(map[id]bool)
	for work := m.directUsers(old); len(work) > 0; work = work[1:] {
		switch user := work[0]; {
		case seen[user]:
		case m.base.MayStepAside(user) && !m.base.UpgradeOnOffer(user):
			work = append(work, m.directUsers(user)...)
		default:
			users = append(users, user)
		}
		seen[work[0]] = true
	}
	return users
}

// directUsers returns the installed packages that need old, and for which nothing can
// stand in while old is there.
func (m *menu) directUsers(old id) (users []id) {
	u := m.u
	standsIn := func(other id) bool {
		return other != old && m.pool.Has(other) && !u.Hits(other, old)
	}
	for _, r := range u.MatchedBy(old) {
		if u.IsNeed(r) && !slices.ContainsFunc(u.Candidates(r), standsIn) {
			users = append(users, search.Only(u.Owners(r), m.base.In)...)
		}
	}
	return users
}

// unused returns the condition that nothing keeps old from being removed.
func (c *chooser) unused(old id) id {
	if condition, known := c.unusedConditions[old]; known {
		return condition
	}
	var goals []search.Goal
	for _, p := range c.inTheWayOf(old) {
		goals = append(goals, search.Goal{Candidates: []id{c.s.Absence(p)}})
	}
	c.unusedConditions[old] = c.condition(change.Because(change.OpensOrder), goals...)
	return c.unusedConditions[old]
}

// inTheWayOf returns what must not be there at the end if old is to be removed early.
// Usually it is enough that its users are upgraded. As a last resort they go for good.
func (c *chooser) inTheWayOf(old id) (packages []id) {
	if !slices.Contains(c.forsaken, old) {
		return c.users(old)
	}
	for _, user := range c.directUsers(old) {
		packages = append(packages, c.versions(user)...)
	}
	return packages
}
