package choose

import (
	"context"
	"errors"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/search"
)

// findBest returns the best solution without its recommendations, and the chooser
// whose conditions it has.
//
// Whether a package comes for a reason of its own is nothing that a condition can say.
// So the search takes the hopeful view, and searches again where that proves wrong.
func (m *menu) findBest(ctx context.Context, allowRemovals bool, way route) (*chooser, search.Best, error) {
	var earlier *chooser
	var earlierPicks []search.Pick
	for {
		c := m.newChooser(ctx, allowRemovals, way)
		best, err := c.solve(m.allowance.mostSteps(way))
		if errors.Is(err, search.ErrTooHard) && earlier != nil {
			return earlier, search.Best{Picks: earlierPicks, Unproven: true}, nil
		}
		if err != nil || best.Failure != nil {
			return c, best, err
		}
		best.Picks = c.upgradeBeforeRivals(c.shed(best.Picks))
		if best.Unproven || !c.reconsider(best.Picks) {
			return c, best, nil
		}
		earlier = c
		earlierPicks = best.Picks
	}
}

// reconsider notes the installed packages that go without the heir or substitute that was
// expected, and the new ones that come only to displace another. It reports whether there were any.
func (c *chooser) reconsider(picks []search.Pick) (found bool) {
	selected := nodesOf(picks)
	comes := func(p id) bool { return selected[p] }
	for old := range c.going(picks) {
		switch {
		case !c.base.In(old) || slices.ContainsFunc(c.base.Heirs(old), comes):
		case c.expectsRename(old):
			c.notRenamed[old] = true
			found = true
		case c.expectsSubstitute(old) && !slices.ContainsFunc(c.substitutes(old), comes):
			c.unsubstituted[old] = true
			found = true
		}
	}
	for _, p := range c.strangersIn(picks) {
		c.strangers[p] = true
		found = true
	}
	return found
}

// strangersIn returns the packages that a solution has only because they displace an
// installed one of which they are no heir. One mail server is no reason for another.
func (c *chooser) strangersIn(picks []search.Pick) []id {
	selected := nodesOf(picks)
	asked := c.askedFor(selected)
	suspects := make(map[id]bool)
	var work []id
	for _, pick := range picks {
		p := pick.Node
		if p >= c.u.Len() {
			continue
		}
		cause := c.causeOf(pick, asked[p])
		switch {
		case c.isNewcomer(p) && cause.Reason == change.Succeeds && !slices.Contains(c.base.Heirs(cause.Other), p):
			suspects[p] = true
		case !c.isNewcomer(p) || cause.Reason != change.Needed:
			work = append(work, p)
		}
	}
	// Clear those that the rest needs too.
	needed := make(map[id]bool)
	for ; len(work) > 0 && len(suspects) > 0; work = work[1:] {
		for _, r := range c.u.Needs(work[0]) {
			meeting := search.Only(c.u.Candidates(r), func(p id) bool { return selected[p] })
			if slices.ContainsFunc(meeting, func(p id) bool { return !c.isNewcomer(p) || needed[p] }) {
				continue
			}
			for _, p := range meeting {
				needed[p] = true
				delete(suspects, p)
				work = append(work, p)
			}
		}
	}
	return slices.Collect(maps.Keys(suspects))
}

// upgradeBeforeRivals looks at each newcomer that is there for the need of an installed
// package. If an upgrade of that package would do as well, it takes the upgrade. With
// an update of dbus pending, dbus-user-session follows it, and does not bring dbus-broker.
func (c *chooser) upgradeBeforeRivals(picks []search.Pick) []search.Pick {
	tried := make(map[id]bool)
	isUntried := func(pick search.Pick) bool {
		return pick.Rel != noRel && c.isNewcomer(pick.Node) && c.isInstalled(pick.For) && !tried[pick.For]
	}
	var absences []id
	for {
		at := slices.IndexFunc(picks, isUntried)
		if at < 0 {
			return picks
		}
		old := picks[at].For
		tried[old] = true
		upgrades := c.pool.Viable(c.base.Upgrades(old))
		if len(upgrades) == 0 {
			continue
		}
		rivals := search.Only(c.rank(picks[at].Rel), c.isNewcomer)
		without := slices.Clone(absences)
		for _, p := range slices.Concat(rivals, []id{old}) {
			without = append(without, c.s.Absence(p))
		}
		if better := c.again(slices.Concat(c.conditionsOf(picks), without)); better != nil {
			picks = c.shed(better)
			absences = without
		}
	}
}
