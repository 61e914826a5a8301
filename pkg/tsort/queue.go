package tsort

import (
	"container/heap"
	"maps"
	"slices"
)

// A turn is a package that is to be tried at a tier.
type turn struct {
	batch int32
	rank  int32
	tier  tier
}

// turns is a heap: by batch, then tier, then rank.
type turns []turn

func (t turns) Len() int      { return len(t) }
func (t turns) Swap(i, j int) { t[i], t[j] = t[j], t[i] }
func (t turns) Less(i, j int) bool {
	a, b := t[i], t[j]
	if a.batch != b.batch {
		return a.batch < b.batch
	}
	return a.tier < b.tier || a.tier == b.tier && a.rank < b.rank
}

// Push and Pop complete heap.Interface. They leave the work to the queue, which
// spares an allocation for each turn.
func (t *turns) Push(any) {}
func (t *turns) Pop() any { return nil }

// A queue holds the packages that are worth trying to unpack. One that meets an
// obstacle is parked, and costs nothing until that obstacle changes.
type queue struct {
	pr        *problem
	turns     turns
	tiers     []uint8 // by ID: a bit for each tier at which it has a turn
	awaited   []bool  // by relation: it may be in onRel
	onRel     map[rel][]id
	onPackage map[id][]id
}

func newQueue(pr *problem) queue {
	return queue{
		pr: pr, turns: make(turns, 0, len(pr.order)), tiers: make([]uint8, pr.u.Len()),
		awaited: make([]bool, pr.u.Rels()), onRel: make(map[rel][]id), onPackage: make(map[id][]id),
	}
}

func (q *queue) push(p id, t tier) {
	if q.tiers[p]&(1<<t) == 0 {
		q.tiers[p] |= 1 << t
		q.turns = append(q.turns, turn{q.pr.batch[p], q.pr.rank[p], t})
		heap.Push(&q.turns, nil)
	}
}

func (q *queue) pop() (p id, t tier, ok bool) {
	for len(q.turns) > 0 {
		heap.Pop(&q.turns)
		next := q.turns[len(q.turns)-1]
		q.turns = q.turns[:len(q.turns)-1]
		if p = q.pr.order[next.rank]; q.tiers[p]&(1<<next.tier) != 0 {
			q.tiers[p] &^= 1 << next.tier
			return p, next.tier, true
		}
	}
	return none, never, false
}

// cancel takes away all of a package's turns.
func (q *queue) cancel(p id) { q.tiers[p] = 0 }

func (q *queue) park(p id, o *obstacle) {
	if o.tier != never {
		q.push(p, o.tier)
	}
	if o.inner != nil {
		q.park(p, o.inner)
	}
	if o.rel != noRel {
		q.onRel[o.rel], q.awaited[o.rel] = append(q.onRel[o.rel], p), true
	}
	if o.other != none {
		q.onPackage[o.other] = append(q.onPackage[o.other], p)
	}
}

// wakeAll gives a turn to every parked package.
func (q *queue) wakeAll() {
	for _, parked := range slices.Concat(slices.Collect(maps.Values(q.onRel)), slices.Collect(maps.Values(q.onPackage))) {
		q.pushAll(parked)
	}
	clear(q.onRel)
	clear(q.onPackage)
}

// wake gives a turn to the packages for which a change of p may matter.
func (q *queue) wake(p id) {
	q.pushAll(q.onPackage[p])
	delete(q.onPackage, p)
	for _, r := range q.pr.u.MatchedBy(p) {
		if q.awaited[r] {
			q.pushAll(q.onRel[r])
			q.awaited[r] = false
			delete(q.onRel, r)
		}
	}
}

func (q *queue) pushAll(packages []id) {
	for _, p := range packages {
		q.push(p, quietly)
	}
}
