package tsort

import (
	"cmp"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// findClashes returns, by party, the clashes of the packages that leave.
func (r *rules) findClashes() map[id][]clash {
	leaving := slices.Concat(r.c.Having(change.Superseded), r.c.Having(change.Removed))
	if len(leaving) == 0 {
		return nil
	}
	inPlay := r.c.End().Clone()
	for _, old := range leaving {
		inPlay.Put(old, universe.Configured)
	}
	clashes := make(map[id][]clash)
	seen := make(map[clash]bool) // an entry that is written twice must not pass for two hits of one entry
	for _, old := range leaving {
		for c := range inPlay.Clashes(old) {
			other := c.Other(old)
			isOwnUpgrade := other == r.c.Partner(old) && r.c.In(other)
			if seen[c] || isOwnUpgrade {
				continue
			}
			seen[c] = true
			clashes[old] = append(clashes[old], c)
			clashes[other] = append(clashes[other], c)
		}
	}
	for p, list := range clashes {
		slices.SortStableFunc(list, func(a, b clash) int {
			fieldA, entryA := r.turnOf(p, a)
			fieldB, entryB := r.turnOf(p, b)
			return cmp.Or(fieldA-fieldB, entryA-entryB)
		})
	}
	return clashes
}

// turnOf says when dpkg meets a clash as it unpacks p: namesakes first, then p's
// fields as they are written, and others' Conflicts with p's real name last.
func (r *rules) turnOf(p id, c clash) (field, entry int) {
	fields := r.u.Package(p).KindOrder()
	switch {
	case c.Rel == noRel:
		return -1, 0
	case c.Owner == p:
		return slices.Index(fields, r.u.Kind(c.Rel)), slices.Index(r.u.Clashes(p), c.Rel)
	case r.hitsProvidedName(c):
		return slices.Index(fields, control.Provides), 0
	}
	return len(fields), 0
}

// isConflict reports whether a clash comes from a Conflicts field.
func (r *rules) isConflict(c clash) bool { return c.Rel != noRel && !r.u.IsBreaks(c) }

// barsConfiguring reports whether p cannot be configured while the other party to a
// clash is on disk: that is a namesake, or breaks it.
func (r *rules) barsConfiguring(c clash, p id) bool {
	return c.Rel == noRel || r.u.IsBreaks(c) && c.Target == p
}

// hitsProvidedName reports whether a clash hits a name that its target provides.
func (r *rules) hitsProvidedName(c clash) bool {
	return r.hitsTwoNames(c) || !r.u.ByRealName(c.Target, c.Rel, r.u.Package(c.Target).Version)
}

// hitsTwoNames reports whether a clash hits its target twice, by two of its names.
func (r *rules) hitsTwoNames(c clash) bool {
	matched := r.u.MatchedBy(c.Target)
	first, _ := slices.BinarySearch(matched, c.Rel)
	return slices.Contains(matched[first+1:], c.Rel)
}

// A conflictIndex finds the clashes from those Conflicts entries that have a name of a
// new package in them, whether or not they hit it.
type conflictIndex struct {
	entries map[id][]rel // by new package
	clashes map[rel][]clash
}

func (r *rules) indexConflicts() conflictIndex {
	index := conflictIndex{entries: make(map[id][]rel), clashes: make(map[rel][]clash)}
	for _, owner := range sortedKeys(r.clashes) {
		for _, c := range r.clashes[owner] {
			if c.Owner == owner && r.isConflict(c) {
				index.clashes[c.Rel] = append(index.clashes[c.Rel], c)
			}
		}
	}
	for _, entry := range slices.Sorted(maps.Keys(index.clashes)) {
		for _, p := range distinct(only(r.named(entry), r.u.IsNew)) {
			index.entries[p] = append(index.entries[p], entry)
		}
	}
	return index
}

// naming returns the clashes from the entries that name p.
func (index conflictIndex) naming(p id) (clashes []clash) {
	for _, entry := range index.entries[p] {
		clashes = append(clashes, index.clashes[entry]...)
	}
	return clashes
}
