package tsort

import (
	"fmt"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/pkg/control"
)

// Some upgrades leave an installed package unable to run until its own upgrade,
// which cannot follow before the next installment. The old systemd needs its
// libsystemd-shared to the exact version, and the new one pre-depends on the
// new library. Every maintainer script that runs in between and calls systemd
// fails, and dpkg does not know.
//
// Such a disabling upgrade therefore goes in an interlude: a small installment
// of its own, just before the one that mends the damage.

// A disabling is an upgrade that takes from an old version what it needs.
type disabling struct {
	upgrade, victim id
	need            rel
}

// An interlude is the packages that are tried on their own before a round.
type interlude struct {
	cause    disabling
	packages []id
}

// findDisablings looks at the old versions that maintainer scripts are likely to call.
func (pr *problem) findDisablings() {
	for _, old := range pr.c.Having(change.Superseded) {
		if !pr.vital[old] && !pr.careful[old] && pr.u.Package(old).Priority < control.PriorityImportant {
			continue
		}
		for _, r := range pr.u.Needs(old) {
			for _, c := range pr.u.Candidates(r) {
				if !pr.c.Matched(r) && pr.c.Fate(c) == change.Superseded && c != old {
					pr.disablings = append(pr.disablings, disabling{pr.c.Partner(c), old, r})
				}
			}
		}
	}
}

// countExposed counts, if an old version cannot run now, the packages that are
// being configured without being the cause.
func (a *attempt) countExposed(configuring []id) {
	causes := make(map[id]bool)
	for _, d := range a.disablings {
		if a.onDisk(d.victim) && a.counts[d.need].unpacked == 0 {
			causes[d.upgrade] = true
		}
	}
	for _, p := range configuring {
		if len(causes) > 0 && !causes[p] {
			a.exposed++
		}
	}
}

// withInterludes returns the attempt's strategy, with each disabling upgrade put
// off until the round in which its victim was upgraded, and with it all that
// needs it.
func (a *attempt) withInterludes() strategy {
	s := a.strategy
	s.notBefore, s.interludes = slices.Clone(s.notBefore), make(map[int32]interlude)
	inInterlude := make(map[id]bool)
	for _, d := range a.disablings {
		if mended := a.unpackedIn[a.c.Partner(d.victim)]; mended > a.unpackedIn[d.upgrade] {
			s.notBefore[d.upgrade], inInterlude[d.upgrade] = max(s.notBefore[d.upgrade], mended), true
		}
	}
	for _, d := range slices.Backward(a.disablings) {
		if round := s.notBefore[d.upgrade]; inInterlude[d.upgrade] {
			seeds := append(s.interludes[round].packages, d.upgrade)
			for _, r := range a.u.Relations(a.c.Partner(d.victim), control.PreDepends) {
				seeds = append(seeds, a.newSatisfier(r))
			}
			s.interludes[round] = interlude{d, seeds}
		}
	}
	for round, i := range s.interludes {
		s.interludes[round] = interlude{i.cause, a.withNewNeeds(i.packages)}
		for _, p := range s.interludes[round].packages {
			inInterlude[p] = true
		}
	}
	for _, p := range flatten(a.g.Groups()) {
		for _, r := range a.u.Needs(p) {
			switch needed := a.newSatisfier(r); {
			case needed == none || s.notBefore[needed] == a.due(needed):
			case a.u.Kind(r) == control.PreDepends && !inInterlude[needed]:
				s.notBefore[p] = max(s.notBefore[p], s.notBefore[needed]+1)
			default:
				s.notBefore[p] = max(s.notBefore[p], s.notBefore[needed])
			}
		}
	}
	return s
}

// interludesFirst returns s with all that the first interlude does not need put
// off until after it. That can spare the installment before the interlude.
func (s strategy) interludesFirst() strategy {
	first := slices.Min(slices.Collect(maps.Keys(s.interludes)))
	early := s.notBefore
	s.notBefore = make([]int32, len(early))
	for p, round := range early {
		s.notBefore[p] = max(round, first)
	}
	for _, p := range s.interludes[first].packages {
		s.notBefore[p] = early[p]
	}
	return s
}

// newSatisfier returns the new package that meets a relation which no installed
// one meets, or none.
func (pr *problem) newSatisfier(r rel) id {
	if slices.ContainsFunc(pr.u.Candidates(r), func(c id) bool { return !pr.u.IsNew(c) }) {
		return none
	}
	return pr.g.Satisfier(r)
}

// withNewNeeds returns packages and all the new ones that they need.
func (pr *problem) withNewNeeds(packages []id) (closure []id) {
	seen := map[id]bool{none: true}
	for work := packages; len(work) > 0; work = work[1:] {
		if p := work[0]; !seen[p] {
			seen[p], closure = true, append(closure, p)
			for _, r := range pr.u.Needs(p) {
				work = append(work, pr.newSatisfier(r))
			}
		}
	}
	return closure
}

// playInterludes installs what is left of the interludes that come before this
// round. What cannot be unpacked now takes its turn with the others.
func (a *attempt) playInterludes() {
	for ; a.interludesPlayed < a.round; a.interludesPlayed++ {
		i, planned := a.interludes[a.interludesPlayed+1]
		if !planned {
			continue
		}
		waiting, before := a.queue, a.toUnpack
		a.queue = newQueue(a.problem)
		a.round-- // it is the tail of the round before
		for _, p := range i.packages {
			a.queue.push(p, quietly)
		}
		a.unpackAll()
		if a.queue = waiting; a.toUnpack < before {
			a.lastCall(Unpack).reason = fmt.Sprintf("%s cannot run from the upgrade of %s until its own, so little else may happen in between",
				a.u.Title(i.cause.victim), a.u.Name(i.cause.upgrade))
			a.queue.wakeAll()
			a.configure()
		}
		a.round++
	}
}
