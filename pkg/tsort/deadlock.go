package tsort

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/model/change"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
)

// concede is called when nothing can move. It gives up the least that it can,
// and reports whether it is worth going on.
func (a *attempt) concede() bool {
	stuck := a.stuck()
	knots := a.knots(stuck)
	conceded := false
	for _, knot := range knots {
		conceded = a.concedeIn(knot) || conceded
	}
	// A package waits for one satisfier, but another might do as well.
	if !conceded && !a.concedeIn(stuck) && !a.giveUp(stuck, knots) {
		return false
	}
	for _, p := range stuck {
		if a.u.IsNew(p) {
			a.queue.push(p, quietly)
		}
	}
	return true
}

// stuck returns the packages that have yet to move. Each has an obstacle.
func (a *attempt) stuck() []id {
	var stuck []id
	for p := range a.u.Len() {
		if a.c.Fate(p) == change.Incoming && !a.onDisk(p) || a.owesConfiguring(p) {
			stuck = append(stuck, p)
		} else if a.onDisk(p) && a.goes(p) {
			if user := a.holder(p); user != none {
				a.obstacles[p] = hard(awaits, noRel, user)
			} else if o := a.obstacles[p]; o != nil && o.kind == awaits {
				delete(a.obstacles, p)
			}
			stuck = append(stuck, p)
		}
	}
	return slices.DeleteFunc(stuck, func(p id) bool { return a.obstacles[p] == nil })
}

// knots follows who waits for whom, and returns where that ends: in loops, or
// at a package that waits for something that will never move.
func (a *attempt) knots(stuck []id) [][]id {
	var knots [][]id
	const unseen = -1
	walkOf := make(map[id]int, len(stuck))
	for _, p := range stuck {
		walkOf[p] = unseen
	}
	for walk, p := range stuck {
		var path []id
		for ; walkOf[p] == unseen; p = a.waitsFor(a.obstacles[p]) {
			walkOf[p] = walk
			path = append(path, p)
		}
		if seenIn, waiting := walkOf[p]; !waiting {
			knots = append(knots, path[len(path)-1:])
		} else if seenIn == walk {
			knots = append(knots, path[slices.Index(path, p):])
		}
	}
	return knots
}

// concedeIn makes one concession for some of the stuck packages, if it can. None
// can be made twice, which is why an attempt ends.
func (a *attempt) concedeIn(stuck []id) bool {
	if a.gentle {
		a.gentle = false
		return true
	}
	var victims, users []id
	for _, p := range stuck {
		switch o := a.obstacles[p]; {
		case o.kind == awaits && a.release(o.other):
			return true
		case o.kind == unpackedNeed && !a.vital[p] && !a.careless[p]:
			a.careless[p] = true
			return true
		}
	}
	for _, p := range stuck {
		o := a.obstacles[p]
		if old := cmp.Or(o.inner, o).other; old != none && a.isExpendable(old) && a.onDisk(old) && !a.isSacrificed(old) {
			victims, users = append(victims, old), append(users, p)
		}
	}
	if len(victims) == 0 {
		return false
	}
	victim := slices.MinFunc(victims, func(p, q id) int {
		return cmp.Or(cmp.Compare(len(a.u.NamedBy(p)), len(a.u.NamedBy(q))), cmp.Compare(p, q))
	})
	user := users[slices.Index(victims, victim)]
	if a.isSacrificed(user) {
		user = a.sacrificed[user]
	}
	a.sacrificed[victim] = user
	return true
}

// release forgets the lessons that hold old versions for a user, and reports
// whether there were any.
func (a *attempt) release(user id) (released bool) {
	for old, lessons := range a.holds {
		a.holds[old] = slices.DeleteFunc(slices.Clone(lessons), func(l lesson) bool { return l.user == user })
		released = released || len(a.holds[old]) < len(lessons)
	}
	return released
}

// isExpendable reports whether an old version may be removed for a while.
func (pr *problem) isExpendable(old id) bool {
	return pr.c.Fate(old) == change.Superseded && !pr.vital[old] && pr.u.Guard(old) == ""
}

// giveUp records the deadlock. In a best effort it then forces a way through
// each knot, and reports that it did.
func (a *attempt) giveUp(stuck []id, knots [][]id) (forced bool) {
	if a.deadlock == nil {
		a.deadlocked, a.deadlock = stuck, a.explain(slices.MinFunc(knots, func(k, l []id) int { return cmp.Compare(len(k), len(l)) }))
		for _, p := range stuck {
			if o := a.obstacles[p]; o.kind == unconfiguredNeed && a.onDisk(p) || o.kind == unpackedNeed {
				a.learn(p, o.rel, configured)
			}
		}
	}
	for _, knot := range knots {
		if at := slices.IndexFunc(knot, func(p id) bool { return !a.forced[p] }); at >= 0 && a.options.BestEffort {
			a.forced[knot[at]], forced = true, true
		}
	}
	return forced
}

func (a *attempt) explain(knot []id) *DeadlockError {
	const mostEdges = 20
	// A new package comes first, since that is what the user can leave out.
	first := max(0, slices.IndexFunc(knot, a.u.IsNew))
	knot = slices.Concat(knot[first:], knot[:first])
	edges := prose.Map(knot[:min(len(knot), mostEdges)], func(p id) string {
		return a.describe(p, a.obstacles[p]) + a.whyItStays(a.obstacles[p].other)
	})
	if len(knot) > mostEdges {
		edges = append(edges, fmt.Sprintf("and %d more", len(knot)-mostEdges))
	}
	d := &DeadlockError{Packages: a.u.Packages(knot), Message: "no safe order was found: " + strings.Join(edges, "; ")}
	if a.waitsFor(a.obstacles[knot[len(knot)-1]]) == knot[0] {
		d.Message = "no safe order was found, as each of these waits for the next: " + strings.Join(edges, "; ")
	}
	if a.u.IsNew(knot[0]) {
		d.Message += "; offer other versions, or add " + a.c.Options().Spell.Of(job.Exclude, a.u.Name(knot[0]))
	} else if o := a.obstacles[knot[0]]; o.kind == strands {
		d.Message += "; mend that dependency, or add " + a.c.Options().Spell.Of(job.Remove, a.u.Name(o.other))
	}
	if r := a.obstacles[knot[0]].rel; r != noRel {
		d.Relation = a.u.Text(r)
	}
	return d
}

// whyItStays says why an old version in the way was not removed for a while.
func (a *attempt) whyItStays(old id) string {
	switch {
	case old == none || a.c.Fate(old) != change.Superseded:
	case a.u.Guard(old) != "":
		return fmt.Sprintf(" (%s is %s)", a.u.Name(old), a.u.Guard(old))
	case a.vital[old]:
		return fmt.Sprintf(" (an Essential or Protected package needs %s)", a.u.Name(old))
	}
	return ""
}
