package tsort

import (
	"context"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
)

// findBlockers notes the installed packages that stay, and are why a knot has no order.
func (pl *planner) findBlockers(ctx context.Context, k *knot) {
	if spare := pl.rules.findSpare(k.members); spare != nil && pl.hasOrderWithout(ctx, k, spare) {
		k.spare = spare
	}
}

func (pl *planner) hasOrderWithout(ctx context.Context, k *knot, blockers []id) bool {
	rest := without(k.members, func(p id) bool { return slices.Contains(blockers, p) })
	return pl.search(ctx, rest, false).err == nil
}

// findSpare looks among a knot's members for a package that stays and needs one
// that goes, as an obsolete library may need a renamed one. It returns all such
// users of the one that goes, and what needs them. A foreign package is the
// smaller loss.
func (r *rules) findSpare(members []id) (spare []id) {
	isMember := func(p id) bool { return slices.Contains(members, p) }
	for _, victim := range members {
		if r.c.Fate(victim) != change.Removed {
			continue
		}
		users := r.stayingUsers(victim)
		if !slices.ContainsFunc(users, isMember) {
			continue
		}
		going := r.withDependents(users)
		if going != nil && (spare == nil || !r.u.IsNative(victim)) {
			spare = going
		}
	}
	return spare
}

// stayingUsers returns the installed packages that stay, and have a need that p meets.
func (r *rules) stayingUsers(p id) (users []id) {
	stays := func(user id) bool { return r.c.Fate(user) == change.Kept }
	for _, need := range only(r.u.MatchedBy(p), r.u.IsNeed) {
		users = append(users, only(r.u.Owners(need), stays)...)
	}
	return users
}

// withDependents returns some packages that stay, and all that could not stay
// without them. It returns nil if one of them is new or must never go.
func (r *rules) withDependents(users []id) []id {
	going := make(map[id]bool)
	for _, p := range users {
		going[p] = true
	}
	remains := func(p id) bool { return r.c.In(p) && !going[p] }
	for work := slices.Clip(users); len(work) > 0; work = work[1:] {
		p := work[0]
		if r.u.IsNew(p) || r.u.Guard(p) != universe.Unguarded {
			return nil
		}
		for _, need := range only(r.u.MatchedBy(p), r.u.IsNeed) {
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
