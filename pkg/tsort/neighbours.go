package tsort

import (
	"slices"
)

// withPartners returns those of some packages that are in play, and their old or
// new versions.
func (r *rules) withPartners(packages []id) []id {
	isInPlay := func(p id) bool { return p != none && r.c.InPlay(p) }
	var all []id
	for _, p := range only(packages, isInPlay) {
		all = append(all, p)
		if partner := r.c.Partner(p); isInPlay(partner) {
			all = append(all, partner)
		}
	}
	return distinct(all)
}

// withRivals adds all packages that could make dpkg drop one of them, or what one of
// them needs.
func (r *rules) withRivals(members []id) []id { return r.grow(members, r.rivals) }

// withRivalsAndBreakers also adds those that could make dpkg deconfigure one of them.
func (r *rules) withRivalsAndBreakers(members []id) []id {
	return r.grow(members, func(p id) []id { return append(r.rivals(p), r.breakers(p)...) })
}

// grow adds what a function returns for each member, and partners, until nothing is new.
func (r *rules) grow(members []id, more func(id) []id) []id {
	for {
		grown := slices.Clone(members)
		for _, p := range members {
			grown = append(grown, more(p)...)
		}
		grown = r.withPartners(grown)
		if len(grown) == len(members) {
			return grown
		}
		members = grown
	}
}

// rivals returns the new packages for which dpkg could drop p. For each need of p that
// names a package that dpkg could drop, it also returns all that the need names.
func (r *rules) rivals(p id) (rivals []id) {
	for _, c := range r.clashes[p] {
		if r.mayRemove(p) && r.u.IsNew(c.Other(p)) && !r.u.IsBreaks(c) {
			rivals = append(rivals, c.Other(p))
		}
	}
	for _, need := range r.u.Needs(p) {
		if named := r.named(need); slices.ContainsFunc(named, r.mayBeDropped) {
			rivals = append(rivals, named...)
		}
	}
	return rivals
}

// breakers returns the new packages for which dpkg would deconfigure an installed one.
func (r *rules) breakers(p id) (breakers []id) {
	for _, c := range r.clashes[p] {
		if !r.u.IsNew(p) && r.u.IsNew(c.Other(p)) && r.barsConfiguring(c, p) {
			breakers = append(breakers, c.Other(p))
		}
	}
	return breakers
}

// named returns the packages that a relation names, whether or not they match it.
func (r *rules) named(relation rel) (named []id) {
	for alternative := range r.u.Text(relation).Alternatives() {
		for answer := range r.u.Index.Answers(alternative.Name) {
			named = append(named, id(answer.Position))
		}
	}
	return named
}

func (r *rules) mayBeDropped(p id) bool {
	return r.mayRemove(p) && slices.ContainsFunc(r.clashes[p], r.isConflict)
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
