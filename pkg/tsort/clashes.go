package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/pkg/control"
)

// A clearing is dpkg's work on the Conflicts and Breaks that concern one package.
type clearing struct {
	*move
	p, old id
	// Where this unpack begins in the journal, and in what the move has disturbed.
	firstChange, firstDisturbed int
	// blind is set once dpkg has deconfigured p's own old version. From then
	// on it ignores p's relations, and p meets no dependency.
	blind bool
}

// clear drops or deconfigures what is in p's way, as dpkg will.
func (cl *clearing) clear() *obstacle {
	m, p := cl.move, cl.p
	var objectors []clash // others' Conflicts; dpkg takes them last, in no sure order
	for _, c := range m.clashes[p] {
		var o *obstacle
		switch other := c.Other(p); {
		case !cl.hits(c):
		case cl.ignores(c) && m.c.Fate(other) != change.Removed:
			o = blockedBy(p, c) // dpkg may come upon the clash again when it upgrades the other
		case cl.ignores(c): // it stays until it can be removed
		case !cl.isSole(c) || !m.u.IsBreaks(c) && !m.goes(other):
			o = blockedBy(p, c)
		case m.u.IsBreaks(c):
			o = m.deconfigure(other, blockedBy(p, c))
		case c.Owner == p:
			o = cl.drop(other)
		case m.throughProvides(c):
			o = blockedBy(p, c) // dpkg drops nothing for a provided name
		case !slices.ContainsFunc(objectors, func(known clash) bool { return known.Owner == other }):
			objectors = append(objectors, c)
		}
		if o != nil {
			return o
		}
	}
	disturbed := len(m.disturbed)
	for _, c := range objectors {
		if o := cl.drop(c.Owner); o != nil {
			return o
		}
		if len(objectors) > 1 && (cl.blind || len(m.disturbed) > disturbed || cl.needEachOther(objectors)) {
			return blockedBy(p, c)
		}
	}
	return nil
}

// ignores reports whether dpkg passes over a clash, as it does when it is about
// to deconfigure the owner.
func (cl *clearing) ignores(c clash) bool {
	return cl.blind || slices.Contains(cl.disturbed[cl.firstDisturbed:], c.Owner)
}

// needEachOther reports whether one of the owners depends on another.
func (cl *clearing) needEachOther(objectors []clash) bool {
	for _, user := range objectors {
		for _, used := range objectors {
			if user != used && slices.ContainsFunc(cl.u.NamedBy(used.Owner), func(r rel) bool { return slices.Contains(cl.u.Needs(user.Owner), r) }) {
				return true
			}
		}
	}
	return false
}

// hits reports whether a clash stands in the way of unpacking p now.
func (cl *clearing) hits(c clash) bool {
	if cl.u.IsBreaks(c) {
		return c.Owner == cl.p && cl.isConfigured(c.Target)
	}
	return c.Rel != noRel && cl.onDisk(c.Other(cl.p))
}

// isSole reports whether a clash is the only hit of its entry. dpkg gives up on
// an entry that has two.
func (cl *clearing) isSole(c clash) bool {
	hits := 0
	for _, other := range cl.clashes[cl.p] {
		if other.Owner == c.Owner && other.Rel == c.Rel && cl.hits(other) {
			hits++
		}
	}
	return hits == 1
}

// drop lets dpkg remove a package in favour of p. dpkg deconfigures those that
// need it, but only looks for them if it was configured when this unpack began.
func (cl *clearing) drop(victim id) *obstacle {
	looks := cl.isConfigured(victim) || slices.Contains(cl.journal[cl.firstChange:], undoing{victim, configured})
	cl.set(victim, absent)
	cl.drops = append(cl.drops, ouster{victim, cl.p})
	if !looks {
		return nil
	}
	dependents := cl.stranded(victim)
	for _, o := range dependents {
		if d := cl.u.Package(o.other); d.Essential || d.Protected || o.other != cl.old && cl.vital[o.other] && cl.counts[o.rel].unpacked == 0 {
			return o
		}
	}
	known := make(map[id]bool)
	for _, o := range slices.DeleteFunc(dependents, cl.unnoticed) {
		switch {
		case known[o.other]:
		case o.other == cl.old:
			cl.blind = true
		case cl.deconfigure(o.other, o) != nil:
			return o
		}
		known[o.other] = true
	}
	// If that strands more, the outcome depends on the order of dpkg's lists.
	for _, o := range cl.stranded(victim) {
		if !known[o.other] && !cl.unnoticed(o) {
			return o
		}
	}
	return nil
}

// unnoticed reports whether dpkg takes a stranded dependency for met.
func (cl *clearing) unnoticed(o *obstacle) bool {
	return cl.u.ProvidedAnyhow(o.rel, func(c id) bool { return cl.isConfigured(c) || c == cl.p && !cl.blind })
}

// stranded returns an obstacle for each dependency that victim's going leaves unmet.
func (cl *clearing) stranded(victim id) []*obstacle {
	var dependents []*obstacle
	for _, r := range cl.u.NamedBy(victim) {
		if cl.counts[r].configured > 0 || cl.u.Matches(cl.p, r) && !cl.blind {
			continue
		}
		for _, d := range cl.u.Owners(r) {
			if d == cl.old || cl.isConfigured(d) || cl.onDisk(d) && cl.u.Kind(r) == control.PreDepends {
				dependents = append(dependents, hard(strands, r, d))
			}
		}
	}
	return dependents
}
