// Package change holds the system as it would be at the end of a plan:
// installed, less what is upgraded or removed, plus new.
package change

import (
	"maps"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

// Fate is what becomes of a package.
type Fate uint8

// The fates of new packages, and then of installed ones.
const (
	Skipped    Fate = iota // does not count as new
	Marked                 // left out by a pass
	Incoming               // will be installed
	Kept                   // stays, and is configured if it is unfinished
	Abandoned              // stays, but cannot be configured
	Superseded             // gives way to a new version
	Removed
)

// State is the fate of every package of a universe.
type Change struct {
	u *universe.Universe
	// Skips says why each skipped or abandoned package is so.
	Skips map[id]string

	options   Options
	fates     []Fate
	partner   []id    // the old version of a new package, and the other way round
	support   []int32 // by relation: candidates in the end state
	holders   []int32 // by relation: owners in the end state
	reoffered map[id]bool

	sharesSkips bool
}

// Universe returns the packages that the change is about.
func (c *Change) Universe() *universe.Universe { return c.u }

// Fate returns what becomes of a package.
func (c *Change) Fate(p id) Fate { return c.fates[p] }

// In reports whether a package is configured at the end.
func (c *Change) In(p id) bool { return c.fates[p] == Incoming || c.fates[p] == Kept }

// Present reports whether a package is on disk at the end.
func (c *Change) Present(p id) bool { return c.In(p) || c.fates[p] == Abandoned }

// InPlay reports whether a package is on disk at any time.
func (c *Change) InPlay(p id) bool { return c.fates[p] >= Incoming }

// Active reports whether the plan has to configure a package: it is new, or
// dpkg left it unfinished.
func (c *Change) Active(p id) bool {
	return c.fates[p] == Incoming || c.fates[p] == Kept && !c.u.Package(p).Status.State.Configured()
}

// Offered reports whether the user asks for a package: it is new, or it is
// unfinished and offered again.
func (c *Change) Offered(p id) bool { return c.u.IsNew(p) || c.reoffered[p] }

// Partner returns the installed package that a new one supersedes, or the new
// package that supersedes an installed one, or None.
func (c *Change) Partner(p id) id { return c.partner[p] }

// Matched reports whether a package of the end state matches a relation.
func (c *Change) Matched(r rel) bool { return c.support[r] > 0 }

// MatchedOnce reports whether a relation has exactly one match in the end state.
func (c *Change) MatchedOnce(r rel) bool { return c.support[r] == 1 }

// Holders returns how many packages of the end state have a relation.
func (c *Change) Holders(r rel) int { return int(c.holders[r]) }

// Set changes the fate of one package.
func (c *Change) Set(p id, fate Fate) {
	c.count(p, -1)
	c.fates[p] = fate
	c.count(p, +1)
}

// count adds a package to the counters, or takes it off. An abandoned package
// still clashes and is hit by Conflicts, but meets no dependency.
func (c *Change) count(p id, by int32) {
	if !c.Present(p) {
		return
	}
	for _, r := range c.u.MatchedBy(p) {
		if c.In(p) || c.u.Kind(r) == control.Conflicts {
			c.support[r] += by
		}
	}
	for _, r := range c.u.Clashes(p) {
		c.holders[r] += by
	}
	if c.In(p) {
		for _, r := range c.u.Wants(p) {
			c.holders[r] += by
		}
	}
}

// Mark leaves an active package out. That brings back its old version, if any.
func (c *Change) Mark(p id) {
	if !c.u.IsNew(p) {
		c.Set(p, Abandoned)
		return
	}
	c.Set(p, Marked)
	if old := c.partner[p]; old != universe.None {
		c.Keep(old)
	}
}

// NoteAbandoned records why an installed package is abandoned. Clones share Skips until
// one of them needs to add to it.
func (c *Change) NoteAbandoned(p id, reason string) {
	if c.sharesSkips {
		c.Skips, c.sharesSkips = maps.Clone(c.Skips), false
	}
	c.Skips[p] = reason
}

// Keep lets an installed package stay.
func (c *Change) Keep(p id) {
	if c.NeedsUnpacking(p) {
		c.Set(p, Abandoned)
	} else {
		c.Set(p, Kept)
	}
}

// NeedsUnpacking reports whether an installed package is of no use until it is
// unpacked again.
func (c *Change) NeedsUnpacking(p id) bool {
	status := c.u.Package(p).Status
	return status.State == control.HalfInstalled || status.Reinstall && !status.State.Configured()
}

// Clone returns a copy whose fates can change on their own.
func (c *Change) Clone() *Change {
	c.sharesSkips = true
	clone := *c
	clone.fates, clone.support, clone.holders = slices.Clone(c.fates), slices.Clone(c.support), slices.Clone(c.holders)
	return &clone
}

// Having returns the packages that have a fate, in order.
func (c *Change) Having(fate Fate) []id {
	var found []id
	for p, have := range c.fates {
		if have == fate {
			found = append(found, id(p))
		}
	}
	return found
}
