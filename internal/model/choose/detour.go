package choose

import (
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
)

// A detour is the demand that an obstacle to an order does not come about again: either
// a helper comes or stays that might clear it, or one of its members does not.
type detour struct{ helpers, members []id }

// detourFrom looks at an obstacle's members, at the installed ones that make way
// for them, and if asked at other candidates for their needs and at bystanders.
func (m *menu) detourFrom(c *change.Change, members []id, widely bool) (d detour) {
	u := m.u
	near := slices.Clone(members)
	staysConfigured := func(p id) bool { return c.In(p) && !c.Active(p) }
	for _, p := range members {
		for clash := range m.base.End().Clashes(p) {
			near = append(near, clash.Other(p))
		}
		for _, r := range u.Needs(p) {
			if c.In(p) && widely && !slices.ContainsFunc(u.Candidates(r), staysConfigured) {
				near = append(near, search.Only(m.rank(r), func(other id) bool { return !c.In(other) })...)
			}
		}
	}
	if widely {
		near = append(near, m.bystanders(c, near)...)
	}
	for _, p := range near {
		switch {
		case slices.Contains(d.members, p) || slices.Contains(d.helpers, p):
		case c.In(p):
			d.members = append(d.members, p)
		case m.pool.Has(p):
			d.helpers = append(d.helpers, p)
		}
	}
	return d
}

// bystanders returns the packages that have a relation to or from some others, and
// that either stay, with their upgrades, or come and are Essential. If they are
// many, trying each is not worth the rounds, and it returns none.
func (m *menu) bystanders(c *change.Change, others []id) (found []id) {
	const most = 8
	var neighbours []id
	for _, p := range others {
		for _, r := range m.u.Needs(p) {
			neighbours = append(neighbours, m.u.Candidates(r)...)
		}
		for _, r := range m.u.MatchedBy(p) {
			neighbours = append(neighbours, m.u.Owners(r)...)
		}
	}
	slices.Sort(neighbours)
	for _, p := range slices.Compact(neighbours) {
		if c.Fate(p) == change.Kept {
			found = append(found, m.versions(p)...)
		} else if c.In(p) && m.u.Guard(p) != universe.Unguarded { // what it needs cannot be removed for a while
			found = append(found, p)
		}
	}
	if len(found) > most {
		return nil
	}
	return found
}

// notAll returns the condition that one of the others comes, or one of the members
// does not.
func (c *chooser) notAll(members, others []id, reason change.Reason) id {
	return c.oneOf(slices.Concat(others, prose.Map(members, c.s.Absence)), search.Last, change.Because(reason))
}

// apart returns the condition that some packages are not all there. An installed one
// may be upgraded for that, but never goes.
func (c *chooser) apart(members []id) id {
	var upgrades []id
	for _, p := range members {
		if !c.u.IsNew(p) {
			upgrades = append(upgrades, c.pool.Viable(c.base.Upgrades(p))...)
		}
	}
	absences := prose.Map(search.Only(members, c.u.IsNew), c.s.Absence)
	return c.oneOf(slices.Concat(absences, upgrades), search.Last, change.Because(change.Refits))
}

// blockers returns the installed packages that a solution may do without for the
// sake of an order, each with a new package that they would hold up.
func (c *chooser) blockers(end *change.Change, picks []search.Pick, detours []detour) map[id]id {
	blockers := make(map[id]id)
	selected := nodesOf(picks)
	for _, d := range detours {
		coming := search.Only(d.members, func(p id) bool { return end.Fate(p) == change.Incoming })
		for _, old := range d.members {
			if len(coming) > 0 && !c.u.IsNew(old) && c.base.Options().AllowRemovals {
				blockers[old] = coming[0]
			}
		}
	}
	for _, hit := range slices.Sorted(maps.Keys(c.unusedConditions)) {
		for clash := range end.End().Clashes(hit) {
			for _, user := range search.Only(c.inTheWayOf(hit), c.isInstalled) {
				if selected[c.unusedConditions[hit]] && c.u.IsNew(clash.Owner) {
					blockers[user] = clash.Owner
				}
			}
		}
	}
	return blockers
}
