package check

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/files"
)

// A defeat is a new package that was left out for clashing with another.
type defeat struct {
	winner, loser id
	reason        clash // of the loser's
}

// strikes ranks the packages that have won a clash and were then left out all the same.
// The later that happened, the higher the number, and the further back the package goes.
type strikes map[id]int

// arbitrate decides the clashes between new packages: each package in order of
// importance turns out its rivals.
func (r *run) arbitrate(strikes strikes) {
	for _, p := range r.contenders(strikes) {
		for c := range r.clashes(p) {
			if !r.c.In(p) {
				break
			}
			if !r.u.IsNew(c.Other(p)) || r.policies[c.pass] != Mark {
				continue
			}
			loser := r.loserOf(c, p, strikes)
			r.defeats = append(r.defeats, defeat{winner: c.Other(loser), loser: loser, reason: c})
			r.leaveOut(loser, none)
			r.followMarks()
		}
	}
}

// loserOf returns which party gives way in a clash of new packages, of which p is the
// more important.
func (r *run) loserOf(c clash, p id, strikes strikes) id {
	rival := c.Other(p)
	switch {
	case c.overlap.Kind == files.Lingers: // the other's old version would have the file too
		return c.Owner
	case strikes[rival] == 0 && r.yieldsTo(p, rival):
		return p
	}
	return rival
}

// contenders returns the new packages that clash, most important first.
func (r *run) contenders(strikes strikes) []id {
	if r.policies[Conflicts] != Mark && r.policies[Breaks] != Mark && r.policies[Files] != Mark {
		return nil
	}
	var contenders []id
	importance := make(map[id][]int)
	for p := r.u.FirstNew(); p < r.u.Len(); p++ {
		if r.c.In(p) && r.isContested(p) {
			contenders = append(contenders, p)
			importance[p] = r.importance(p)
		}
	}
	slices.SortFunc(contenders, func(a, b id) int {
		return cmp.Or(
			cmp.Compare(strikes[a], strikes[b]),
			slices.Compare(importance[b], importance[a]),
			cmp.Compare(a, b),
		)
	})
	return contenders
}

func (r *run) isContested(p id) bool {
	for range r.clashes(p) {
		return true
	}
	return false
}

// importance returns what speaks for a new package, the weightiest first.
func (r *run) importance(p id) []int {
	pkg := r.u.Package(p)
	isUpgrade := r.c.Partner(p) != none
	onlyItMeets, itMeets := 0, 0 // dependencies of the end state
	for _, dependency := range r.u.MatchedBy(p) {
		if !r.u.IsNeed(dependency) {
			continue
		}
		itMeets += r.c.End().Holders(dependency)
		if r.c.End().Matches(dependency) == 1 {
			onlyItMeets += r.c.End().Holders(dependency)
		}
	}
	return []int{oneIf(pkg.Essential || pkg.Protected), oneIf(isUpgrade), int(pkg.Priority), onlyItMeets, itMeets}
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// yieldsTo reports whether a new package gives way to its declared successor,
// which it does if nothing else speaks for it.
func (r *run) yieldsTo(p, successor id) bool {
	if !r.u.Replaces(successor, p) || r.u.Replaces(p, successor) {
		return false
	}
	if r.isGuarded(p) || r.c.Partner(p) != none {
		return false
	}
	for _, dependency := range r.u.MatchedBy(p) {
		isNeeded := r.u.IsNeed(dependency) && r.c.End().Holders(dependency) > 0
		if isNeeded && !r.u.Matches(successor, dependency) {
			return false
		}
	}
	return true
}

// strikeFallenWinners sees to it that no package is left out for clashing with one that
// is itself left out. If the loser has another clash, that becomes its reason. If not,
// the winner gets a strike, and the result is true.
func (r *run) strikeFallenWinners(strikes strikes) (struck bool) {
	latest := 0
	for _, strike := range strikes {
		latest = max(latest, strike)
	}
	for i, d := range r.defeats {
		if r.c.In(d.winner) {
			continue
		}
		if reason, found := r.reasonToLose(d.loser); found {
			r.defeats[i].reason = reason
			continue
		}
		strikes[d.winner] = latest + 1
		struck = true
	}
	return struck
}

// reasonToLose returns a clash with the end state for which a new package would be marked.
func (r *run) reasonToLose(p id) (reason clash, found bool) {
	for c := range r.clashes(p) {
		if r.policies[c.pass] == Mark && c.Other(p) != r.c.Partner(p) {
			return c, true
		}
	}
	return clash{}, false
}

func (r *run) reportDefeats() {
	for _, d := range r.defeats {
		r.explain(d.loser, d.reason.pass, r.word(d.reason, d.loser), none)
	}
}
