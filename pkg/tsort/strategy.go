package tsort

import (
	"maps"
	"slices"

	"pkg-order/internal/model/change"
)

// A strategy is the set of choices that tells one attempt from another.
type strategy struct {
	// notBefore gives, by ID, the first round in which a package is tried.
	notBefore []int32
	// interludes is by the round that follows each.
	interludes map[int32]interlude
	// gentle waits for an upgrade that is due later, rather than deconfigure
	// the old version now.
	gentle bool
	// sacrificeFirst removes the sacrificed packages before anything else, and
	// not only once they are in the way.
	sacrificeFirst bool

	holds      map[id][]lesson // by old version
	learnt     map[lesson]bool // the same lessons, as a set
	careless   map[id]bool     // careful packages that had to go ahead of their dependencies
	sacrificed map[id]id       // old versions that may be removed for a while, and for whom
}

// A lesson says that an old version must stay until its user reaches a phase.
type lesson struct {
	old, user id
	until     phase
}

func (s strategy) clone() strategy {
	s.holds, s.learnt, s.careless, s.sacrificed = copied(s.holds), copied(s.learnt), copied(s.careless), copied(s.sacrificed)
	for old, lessons := range s.holds {
		s.holds[old] = slices.Clip(lessons)
	}
	return s
}

// copied is maps.Clone, but never returns nil.
func copied[K comparable, V any](m map[K]V) map[K]V {
	clone := make(map[K]V, len(m))
	maps.Copy(clone, m)
	return clone
}

func (s *strategy) due(p id) int32 { return s.notBefore[p] }

func (s *strategy) isSacrificed(p id) bool {
	_, sacrificed := s.sacrificed[p]
	return sacrificed
}

// holder returns a package for whose sake an old version must stay, or none.
func (a *attempt) holder(old id) id {
	for _, l := range a.holds[old] {
		if a.phases[l.user] < l.until {
			return l.user
		}
	}
	return none
}

// learn notes an old version that would have met a relation of p, had it stayed.
func (a *attempt) learn(p id, r rel, until phase) {
	for _, old := range a.u.Candidates(r) {
		if a.leaving(old) && a.u.Package(old).Status.State.Configured() && old != a.c.Partner(p) && !a.learnt[lesson{old, p, until}] {
			a.lessons[lesson{old, p, until}] = true
			return
		}
	}
}

// nextStrategy returns s with what the attempt learnt, and whether that is new.
// What it had to concede late, the next attempt can do at the right time.
func (a *attempt) nextStrategy(s strategy) (next strategy, grown bool) {
	next = s.clone()
	if a.deadlock == nil {
		grown = len(a.careless) > len(s.careless) || len(a.sacrificed) > len(s.sacrificed)
		next.careless, next.sacrificed = a.careless, a.sacrificed
	}
	for _, l := range slices.SortedFunc(maps.Keys(a.lessons), compareLessons) {
		next.holds[l.old], next.learnt[l], grown = append(next.holds[l.old], l), true, true
	}
	return next, grown
}

func compareLessons(a, b lesson) int {
	return slices.Compare([]id{a.old, a.user, id(a.until)}, []id{b.old, b.user, id(b.until)})
}

// delayed returns a strategy that unpacks the chosen packages only in the round
// in which this attempt configured them. That can make plain installs.
func (a *attempt) delayed(chosen func(id) bool) strategy {
	s := a.strategy
	s.notBefore = make([]int32, a.u.Len())
	for _, p := range a.order {
		if s.notBefore[p] = a.due(p); chosen(p) {
			s.notBefore[p] = max(a.due(p), a.configuredIn[p])
		}
	}
	return s
}

// clearsWay reports whether unpacking p takes a clashing old version away.
func (pr *problem) clearsWay(p id) bool {
	old := pr.c.Partner(p)
	return old != none && pr.c.Fate(old) == change.Superseded && len(pr.clashes[old]) > 0
}
