package tsort

import (
	"cmp"
	"context"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
)

// A knot may have no order because a package that stays needs one that must go first, as
// an obsolete library may need a renamed one. Such a user is a blocker, and so is all that
// needs it. It can step aside for a while if it is on offer, and otherwise is spare.

// findBlockers notes those of a knot that has no order.
func (pl *planner) findBlockers(ctx context.Context, k *knot) {
	r := pl.rules
	for _, aside := range r.waysAside(k.members) {
		if pl.hasOrderWithout(ctx, k, aside) {
			k.aside = aside
			break
		}
	}
	spare := r.findSpare(k.members)
	if spare == nil || !pl.hasOrderWithout(ctx, k, spare) {
		return
	}
	k.spare = spare
	if fixed := without(spare, r.mayStepAside); len(fixed) > 0 {
		k.spare = r.withDependents(fixed, r.c.In) // the others can step aside once these are gone
	}
}

func (pl *planner) hasOrderWithout(ctx context.Context, k *knot, blockers []id) bool {
	rest := without(k.members, func(p id) bool { return slices.Contains(blockers, p) })
	return pl.search(ctx, rest, false).err == nil
}

// findSpare returns the blockers of one of a knot's members that is removed, if they may
// all be lost. Foreign packages are the smaller loss.
func (r *rules) findSpare(members []id) (spare []id) {
	cannotBeLost := func(p id) bool { return r.u.IsNew(p) || r.u.Guard(p) != universe.Unguarded }
	for _, victim := range members {
		if r.c.Fate(victim) != change.Removed {
			continue
		}
		going := r.withDependents(r.blockingUsers(victim, members), r.c.In)
		if going == nil || slices.ContainsFunc(going, cannotBeLost) {
			continue
		}
		if spare == nil || !r.u.IsNative(victim) {
			spare = going
		}
	}
	return spare
}

// waysAside returns sets of blockers that can all step aside: for each of a knot's members
// that may go, the smallest set first, and then for all of them together.
func (r *rules) waysAside(members []id) (ways [][]id) {
	for _, victim := range only(members, r.mayRemove) {
		aside := r.withDependents(r.blockingUsers(victim, members), r.stays)
		if aside != nil && len(without(aside, r.mayStepAside)) == 0 {
			ways = append(ways, aside)
		}
	}
	countNative := func(packages []id) int { return len(only(packages, r.u.IsNative)) }
	slices.SortStableFunc(ways, func(a, b []id) int {
		return cmp.Or(len(a)-len(b), countNative(a)-countNative(b))
	})
	if len(ways) > 1 {
		ways = append(ways, distinct(slices.Concat(ways...)))
	}
	return ways
}

func (r *rules) stays(p id) bool { return r.c.Fate(p) == change.Kept }

// mayStepAside: dpkg must also take the package again, which it would not if it is broken.
func (r *rules) mayStepAside(p id) bool {
	if !r.c.MayStepAside(p) || r.vital[p] || slices.ContainsFunc(r.u.Needs(p), r.g.Waived) {
		return false
	}
	for range r.c.End().Clashes(p) {
		return false
	}
	return true
}

// blockingUsers returns the packages that stay and need a victim, since no other that
// stays would do. It returns nil unless one of them is among a knot's members.
func (r *rules) blockingUsers(victim id, members []id) (users []id) {
	wouldDo := func(p id) bool {
		waitsInKnot := r.c.Active(p) && slices.Contains(members, p) // to be configured
		return r.stays(p) && !waitsInKnot
	}
	for _, need := range only(r.u.MatchedBy(victim), r.u.IsNeed) {
		if !slices.ContainsFunc(r.u.Candidates(need), wouldDo) {
			users = append(users, only(r.u.Owners(need), r.stays)...)
		}
	}
	if !slices.ContainsFunc(users, func(p id) bool { return slices.Contains(members, p) }) {
		return nil
	}
	return users
}

// withDependents returns some packages, and all that could not do without them. It looks
// for dependents, and for packages that would do instead, only among the given ones.
func (r *rules) withDependents(packages []id, among func(id) bool) []id {
	going := make(map[id]bool)
	for _, p := range packages {
		going[p] = true
	}
	remains := func(p id) bool { return among(p) && !going[p] }
	for work := slices.Clip(packages); len(work) > 0; work = work[1:] {
		for _, need := range only(r.u.MatchedBy(work[0]), r.u.IsNeed) {
			if slices.ContainsFunc(r.u.Candidates(need), remains) {
				continue
			}
			for _, user := range only(r.u.Owners(need), remains) {
				going[user] = true
				work = append(work, user)
			}
		}
	}
	return sortedKeys(going)
}
