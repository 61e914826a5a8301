package choose

import (
	"slices"

	"pkg-order/internal/model/search"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// recommendations returns those of a new package that apt would follow. What the
// old version recommended in vain, the user has done without.
func (m *menu) recommendations(p id) []rel {
	all := m.u.Relations(p, control.Recommends)
	old := m.u.Predecessor(p)
	if old == none {
		return all
	}
	return slices.DeleteFunc(slices.Clone(all), func(r rel) bool {
		return slices.ContainsFunc(m.u.Relations(old, control.Recommends), func(before rel) bool {
			return !m.base.Matched(before) && m.shareName(r, before)
		})
	})
}

func (m *menu) shareName(r, other rel) bool {
	for a := range m.u.Text(r).Alternatives() {
		for b := range m.u.Text(other).Alternatives() {
			if a.Name == b.Name {
				return true
			}
		}
	}
	return false
}

// splitOff returns the candidates of an upgrade's recommendation that are split off
// from the installed version: they are not installed, and replace, break or conflict
// with it. They hold what the system has today.
func (m *menu) splitOff(p id, r rel, candidates []id) []id {
	old := m.u.Predecessor(p)
	if old == none {
		return nil
	}
	return search.Only(candidates, func(part id) bool {
		return m.isNewcomer(part) && (m.u.Replaces(part, old) || m.u.Hits(part, old))
	})
}

// followed returns the candidates of a recommendation that the request takes if it can.
func (m *menu) followed(p id, r rel) []id {
	switch {
	case m.request.WithRecommends:
		return m.rank(r)
	case m.base.Options().HostRecommends == job.RecommendsNotTaken || len(m.splitOff(p, r, m.u.Candidates(r))) == 0:
		return nil
	}
	return m.splitOff(p, r, m.rank(r))
}

func (c *chooser) addRecommendations(p id) {
	for _, r := range c.recommendations(p) {
		if candidates := c.followed(p, r); len(candidates) > 0 {
			c.s.Add(search.Goal{
				Owner: p, Rel: r, Candidates: candidates, Urgency: search.Recommendation, Optional: true,
			})
		}
	}
}

// recommend adds to a solution what it recommends, where all its new packages
// can come and all its installed ones can stay.
func (c *chooser) recommend(picks []search.Pick) []search.Pick {
	fixed := c.conditionsOf(picks)
	wanted := false
	for _, pick := range picks {
		switch p := pick.Node; {
		case !c.u.IsNew(p):
			fixed = append(fixed, c.stays[p])
		case p < c.u.Len():
			fixed = append(fixed, p)
			isFollowed := func(r rel) bool { return len(c.followed(p, r)) > 0 }
			wanted = wanted || slices.ContainsFunc(c.recommendations(p), isFollowed)
		}
	}
	if !wanted {
		return picks
	}
	c.generous = true
	defer func() { c.generous = false }()
	more := c.again(fixed)
	if more == nil {
		return picks
	}
	// The earlier picks have the better reasons.
	known := nodesOf(picks)
	picks = slices.DeleteFunc(picks, func(pick search.Pick) bool { return !c.s.Has(pick.Node) })
	return append(picks, slices.DeleteFunc(more, func(pick search.Pick) bool { return known[pick.Node] })...)
}

// unfollowed returns a warning for each package that is split off and does not come,
// and a note on the other recommendations that the system's apt would take.
func (c *Choice) unfollowed() (warnings []job.Finding, notes []string) {
	byApt := c.base.Options().HostRecommends == job.RecommendsTaken && !c.request.WithRecommends
	var others []id
	for _, one := range c.chosen {
		for _, r := range c.recommendations(one.p) {
			if !c.Change.In(one.p) || c.Change.Matched(r) {
				continue
			}
			if parts := c.splitOff(one.p, r, c.u.Candidates(r)); len(parts) > 0 {
				warnings = append(warnings, c.say.SplitOff(one.p, r, parts[0]))
			} else if byApt && len(c.rank(r)) > 0 {
				others = append(others, c.rank(r)[0])
			}
		}
	}
	slices.Sort(others)
	if len(others) > 0 {
		notes = append(notes, c.say.Recommended(prose.Map(slices.Compact(others), c.u.Name)))
	}
	return warnings, notes
}
