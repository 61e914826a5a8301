package tsort

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/universe"
)

// A tier is how much a move may disturb. A batch of packages is tried at each
// tier in turn, so that nothing is disturbed without need.
type tier uint8

const (
	quietly       tier = iota
	deconfiguring      // other packages may be deconfigured
	backToBack         // the package may be unable to run until its loop is unpacked
)

// A turn is a package that is to be tried at a tier.
type turn struct {
	batch, rank int32
	tier        tier
}

func (t turn) Before(other turn) bool {
	return cmp.Or(int(t.batch-other.batch), int(t.tier)-int(other.tier), int(t.rank-other.rank)) < 0
}

// A queue holds the packages that are worth trying to unpack. One that meets a
// hindrance is parked, and costs nothing until that hindrance changes.
type queue struct {
	wishes    *wishes
	fresh     []id          // not tried yet, by rank
	again     ranking[turn] // tried before, and worth another try
	tiers     []uint8       // by ID: a bit for each tier at which it has a turn
	onRel     map[rel][]id
	onPackage map[id][]id
}

func newQueue(w *wishes) *queue {
	return &queue{
		wishes:    w,
		tiers:     make([]uint8, len(w.rank)),
		onRel:     make(map[rel][]id),
		onPackage: make(map[id][]id),
	}
}

func (q *queue) turnOf(p id, t tier) turn { return turn{q.wishes.batch[p], q.wishes.rank[p], t} }

// admit gives packages their first turn. Those before them must have had theirs.
func (q *queue) admit(packages []id) {
	for _, p := range packages {
		q.tiers[p] |= 1 << quietly
	}
	q.fresh = packages
}

func (q *queue) push(t tier, packages ...id) {
	for _, p := range packages {
		if q.tiers[p]&(1<<t) == 0 {
			q.tiers[p] |= 1 << t
			q.again.add(q.turnOf(p, t))
		}
	}
}

// pop returns the package whose turn it is, or none.
func (q *queue) pop() (id, tier) {
	for len(q.fresh)+len(q.again) > 0 {
		p, t := q.takeFirst()
		if q.tiers[p]&(1<<t) != 0 { // or else the turn was cancelled
			q.tiers[p] &^= 1 << t
			return p, t
		}
	}
	return none, quietly
}

func (q *queue) takeFirst() (id, tier) {
	if len(q.again) == 0 || len(q.fresh) > 0 && q.turnOf(q.fresh[0], quietly).Before(q.again[0]) {
		p := q.fresh[0]
		q.fresh = q.fresh[1:]
		return p, quietly
	}
	first := q.again.takeFirst()
	return q.wishes.order[first.rank], first.tier
}

// cancel takes away all of a package's turns.
func (q *queue) cancel(p id) { q.tiers[p] = 0 }

// park makes a package wait for a change in the parties to some hindrances.
func (q *queue) park(p id, hindrances ...*hindrance) {
	for _, o := range hindrances {
		if o.Rel != noRel {
			q.onRel[o.Rel] = append(q.onRel[o.Rel], p)
		}
		if o.Other != none {
			q.onPackage[o.Other] = append(q.onPackage[o.Other], p)
		}
	}
}

// wake gives a turn to the packages for which a change of p may matter.
func (q *queue) wake(u *universe.Universe, p id) {
	if len(q.onRel)+len(q.onPackage) == 0 {
		return
	}
	q.push(quietly, q.onPackage[p]...)
	delete(q.onPackage, p)
	for _, r := range u.MatchedBy(p) {
		q.push(quietly, q.onRel[r]...)
		delete(q.onRel, r)
	}
}

// awaits reports whether a package that is still to come is parked on p.
func (q *queue) awaits(s *state, p id) bool {
	isToCome := func(parked id) bool { return !s.onDisk(parked) }
	holdsUp := func(r rel) bool { return s.u.IsClash(r) && slices.ContainsFunc(q.onRel[r], isToCome) }
	return slices.ContainsFunc(q.onPackage[p], isToCome) || slices.ContainsFunc(s.u.MatchedBy(p), holdsUp)
}
