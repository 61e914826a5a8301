package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// withPartners returns those of some packages that are in play, and their old or
// new versions.
func (r *rules) withPartners(packages []id) []id {
	var all []id
	for _, p := range packages {
		if p != none && r.c.InPlay(p) {
			if all = append(all, p); r.c.Partner(p) != none && r.c.InPlay(r.c.Partner(p)) {
				all = append(all, r.c.Partner(p))
			}
		}
	}
	return distinct(all)
}

// withRivals adds all packages that could make dpkg drop one of them, or what
// one of them needs, and optionally those that break one.
func (r *rules) withRivals(members []id, breakers bool) []id {
	members = slices.Clip(members)
	for before := -1; before != len(members); {
		before = len(members)
		for _, p := range members {
			for _, c := range r.clashes[p] {
				if !r.u.IsNew(p) && r.u.IsNew(c.Other(p)) && (r.mayRemove(p) && !r.u.IsBreaks(c) || breakers && r.barsConfiguring(c, p)) {
					members = append(members, c.Other(p))
				}
			}
			for _, need := range r.u.Needs(p) {
				if named := r.named(need); slices.ContainsFunc(named, r.mayBeDropped) {
					members = append(members, named...)
				}
			}
		}
		members = r.withPartners(members)
	}
	return members
}

// named returns the packages that a need names, whether or not they match it.
func (r *rules) named(need rel) (named []id) {
	for alternative := range r.u.Text(need).Alternatives() {
		for answer := range r.u.Index.Answers(alternative.Name) {
			named = append(named, id(answer.Position))
		}
	}
	return named
}

func (r *rules) mayBeDropped(p id) bool {
	return r.mayRemove(p) && slices.ContainsFunc(r.clashes[p], func(c clash) bool { return c.Rel != noRel && r.u.Kind(c.Rel) == control.Conflicts })
}

// withNeighbours adds all packages that have any bearing on one of them.
func (r *rules) withNeighbours(members []id) []id {
	for _, p := range members {
		for _, c := range r.clashes[p] {
			members = append(members, c.Other(p))
		}
		for _, h := range r.handovers[p] {
			members = append(members, h.From, h.To)
		}
		for _, need := range r.u.Needs(p) {
			members = append(members, r.named(need)...)
		}
		if r.leaves(p) {
			for _, need := range r.u.NamedBy(p) {
				members = append(members, r.u.Owners(need)...)
			}
		}
	}
	return r.withPartners(append(members, r.dpkg.Old))
}

// withDependents returns some packages that stay, and all that could not stay
// without them. It returns nil if one of them is new or must never go.
func (r *rules) withDependents(going []id) []id {
	seen := make(map[id]bool)
	for _, p := range going {
		seen[p] = true
	}
	for i := 0; i < len(going); i++ {
		if r.u.IsNew(going[i]) || r.u.Guard(going[i]) != universe.Unguarded {
			return nil
		}
		for _, need := range r.u.MatchedBy(going[i]) {
			if !r.u.IsNeed(need) || slices.ContainsFunc(r.u.Candidates(need), func(q id) bool { return r.c.In(q) && !seen[q] }) {
				continue
			}
			for _, user := range r.u.Owners(need) {
				if r.c.In(user) && !seen[user] {
					going, seen[user] = append(going, user), true
				}
			}
		}
	}
	return distinct(going)
}

// findSpare looks among a knot's members for a package that stays and needs one
// that goes, as an obsolete library may need a renamed one. It returns all such
// users of the one that goes, and what needs them. A foreign package is the
// smaller loss.
func (r *rules) findSpare(members []id) (spare []id) {
	for _, victim := range slices.DeleteFunc(slices.Clone(members), func(p id) bool { return r.c.Fate(p) != change.Removed }) {
		var users []id
		for _, need := range slices.DeleteFunc(slices.Clone(r.u.MatchedBy(victim)), func(need rel) bool { return !r.u.IsNeed(need) }) {
			users = append(users, slices.DeleteFunc(slices.Clone(r.u.Owners(need)), func(p id) bool { return r.c.Fate(p) != change.Kept })...)
		}
		isMember := func(p id) bool { return slices.Contains(members, p) }
		if going := r.withDependents(users); slices.ContainsFunc(users, isMember) && going != nil && (spare == nil || !r.u.IsNative(victim)) {
			spare = going
		}
	}
	return spare
}
