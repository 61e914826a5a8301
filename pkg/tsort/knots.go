package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/obstacle"
)

// A knot is a few packages that wait for each other, so that the rounds find no order.
type knot struct {
	// circle is how it came to light: each waited for the next.
	circle  []*hindrance
	closed  bool // and the last for the first, and not for what never moves
	members []id // in order
	// The search finds calls for the members, or else there is a verdict.
	calls   []call
	verdict error
	// With no order, there would be one if these blockers were lost, or if those stepped aside.
	spare, aside []id
}

func (k *knot) inCircle(p id) bool {
	return slices.ContainsFunc(k.circle, func(o *hindrance) bool { return o.Package == p })
}

// stuck returns the packages that have yet to move.
func (d *dryRun) stuck() []id {
	isUnfinished := func(p id) bool { return d.rules.c.In(p) && !d.state.isConfigured(p) }
	unfinished := only(slices.Concat(d.wishes.order, d.unconfigured), isUnfinished)
	return distinct(slices.Concat(unfinished, without(d.toRemove, d.canStayAWhile)))
}

// waitsFor returns the package that must move before a stuck one can, or none.
func (d *dryRun) waitsFor(p id) id {
	if d.scripts.binds(p) {
		if next := d.scripts.nextCall(p).pending(d.state); next != p {
			return next
		}
	}
	c := d.rules.c
	switch o := d.hindrances[p]; {
	case o == nil:
		return none
	case o.Other == none:
		return d.rules.g.Satisfier(o.Rel)
	case c.Fate(o.Other) == change.Removed:
		return o.Other
	case c.Fate(o.Other) == change.Superseded:
		return c.Partner(o.Other)
	case o.Kind == obstacle.StillNeeded:
		return d.rules.g.Satisfier(o.Rel)
	}
	return none
}

// knots follows who waits for whom, and returns where that ends: in circles, or
// at a package that waits for something that will never move.
func (d *dryRun) knots() (knots []*knot) {
	const unseen = -1
	stuck := d.stuck()
	walkOf := make(map[id]int) // for each package that waits, the walk that came by it
	for _, p := range slices.Concat(stuck, d.scripts.next(Configure), d.scripts.next(Remove)) {
		walkOf[p] = unseen
	}
	for walk, p := range stuck {
		var path []id
		for ; walkOf[p] == unseen; p = d.waitsFor(p) {
			walkOf[p] = walk
			path = append(path, p)
		}
		switch seenIn, waits := walkOf[p]; {
		case !waits:
			knots = append(knots, d.knotOf(path[len(path)-1:], false))
		case seenIn == walk && len(path) > 0:
			knots = append(knots, d.knotOf(path[slices.Index(path, p):], true))
		}
	}
	return knots
}

func (d *dryRun) knotOf(circle []id, closed bool) *knot {
	// A new package comes first, since that is what the user can leave out.
	first := max(0, slices.IndexFunc(circle, d.rules.u.IsNew))
	k := &knot{closed: closed, members: slices.Clone(circle)}
	for _, p := range slices.Concat(circle[first:], circle[:first]) {
		o := hindrance{Kind: obstacle.NotItsTurn, Rel: noRel, Other: none}
		if d.hindrances[p] != nil {
			o = *d.hindrances[p]
			k.members = append(k.members, d.parties(&o)...)
		}
		o.Package = p
		k.circle = append(k.circle, &o)
	}
	k.members = d.rules.withPartners(k.members)
	return k
}

// parties returns the packages that make a hindrance what it is.
func (d *dryRun) parties(o *hindrance) []id {
	r := d.rules
	parties := []id{o.Package, o.Other}
	if o.Kind == obstacle.StillNeeded {
		parties = append(parties, o.Victim)
		for _, user := range r.u.Owners(o.Rel) {
			// One user that stays is proof enough. Any others may all have to give way.
			if r.c.Fate(o.Other) != change.Kept && r.c.Fate(user) != change.Kept && d.state.onDisk(user) {
				parties = append(parties, user)
			}
		}
	}
	if o.Kind == obstacle.StandingConflict {
		parties = append(parties, o.Victim)
	}
	if o.Rel != noRel && o.Kind != obstacle.OthersClash {
		parties = append(parties, r.u.Candidates(o.Rel)...)
	}
	return parties
}
