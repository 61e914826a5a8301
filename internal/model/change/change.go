// Package change says what becomes of each package of a universe, and why.
//
// Choosing fills a Change in, or [Change.TakeAll] does for a plain list. The
// passes mark in it, and the planner reads it.
package change

import (
	"maps"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/logging"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

type (
	id  = universe.ID
	rel = universe.Rel
)

const (
	none  = universe.None
	noRel = universe.NoRel
)

// Fate is what becomes of a package.
type Fate uint8

// The fates of new packages, and then of installed ones.
const (
	Skipped    Fate = iota // does not count as new, or is not chosen
	Marked                 // left out by a pass
	Incoming               // will be installed
	Kept                   // stays, and is configured if it is unfinished
	Abandoned              // stays, but cannot be configured
	Superseded             // gives way to a new version
	Removed
)

// A Change is the fate of every package of a universe.
type Change struct {
	// Handovers lists the files that change owners without a Replaces.
	Handovers []Handover

	u       *universe.Universe
	options *job.Options
	fates   []Fate
	counts  [Removed + 1]int // of each fate
	causes  map[id]Cause
	partner []id // the old version of a new package, and the other way round
	end     universe.Set
	// versions has the Versions of each installed package. Only a request asks often enough to keep them.
	versions [][]id

	excluded  map[id]bool
	askedToGo map[id]bool
	automatic map[id]bool
	reoffered map[id]bool // unfinished, and offered again
	requested map[id]bool // nil for a plain list
	// chosenToGo is nil unless choosing has filled the change in.
	chosenToGo map[id]bool
	// needed holds the packages that would go, each with one that needs it.
	needed map[id]id
}

// A Handover is a file of an installed package that a new one ships. dpkg
// unpacks To only once From is off the disk.
type Handover struct {
	From, To id
	Path     string
}

// New builds the universe of two lists, and returns the change in which nothing
// comes, and only what the user names goes.
func New(incoming, installed *control.List, options job.Options) *Change {
	options.Logger = logging.OrSilent(options.Logger)
	options.Policies = maps.Clone(options.Policies)
	u := universe.New(incoming, installed, &options)
	options.Logger.Debugf("%d installed and %d new packages on %s have %d distinct relations",
		u.FirstNew(), u.Len()-u.FirstNew(), u.Native, u.Rels())
	c := &Change{
		u:         u,
		options:   &options,
		fates:     make([]Fate, u.Len()),
		causes:    make(map[id]Cause),
		partner:   slices.Repeat([]id{none}, int(u.Len())),
		end:       u.NewSet(),
		excluded:  make(map[id]bool),
		askedToGo: u.Named(options.Remove),
		automatic: u.Named(options.Automatic),
		reoffered: make(map[id]bool),
	}
	c.counts[Skipped] = int(u.Len())
	if options.Request != nil {
		for old := range u.FirstNew() {
			c.versions = append(c.versions, c.sortVersions(old))
		}
	}
	if options.Autoremove != nil {
		maps.Copy(c.automatic, u.Named(options.Autoremove.Names))
	}
	for _, name := range options.Exclude {
		for _, p := range u.Find(universe.ParsePattern(name)) {
			c.excluded[p] = true
		}
	}
	for old := range u.FirstNew() {
		c.Keep(old)
		if c.askedToGo[old] && u.Guard(old) == universe.Unguarded {
			c.Set(old, Removed, Because(Named))
		}
	}
	return c
}

// Clone returns a copy whose fates can change on their own.
func (c *Change) Clone() *Change {
	clone := *c
	clone.fates = slices.Clone(c.fates)
	clone.causes = maps.Clone(c.causes)
	clone.end = c.end.Clone()
	return &clone
}

// Universe returns the packages that the change is about.
func (c *Change) Universe() *universe.Universe { return c.u }

// Options returns what the user wants and allows. Its Logger is never nil.
func (c *Change) Options() *job.Options { return c.options }

// End returns the packages that are there at the end. Only Set may change it.
func (c *Change) End() *universe.Set { return &c.end }

// Fate returns what becomes of a package.
func (c *Change) Fate(p id) Fate { return c.fates[p] }

// Cause returns why a package has its fate.
func (c *Change) Cause(p id) Cause {
	if cause, known := c.causes[p]; known {
		return cause
	}
	return Because(NoReason)
}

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

// AskedToGo reports whether the user names an installed package for removal.
func (c *Change) AskedToGo(old id) bool { return c.askedToGo[old] }

// Requested reports whether a request asks for a package itself, be it new or
// installed. apt counts such a one as manual from then on.
func (c *Change) Requested(p id) bool { return c.requested[p] }

// Automatic reports whether apt has an installed package only for others' sake.
func (c *Change) Automatic(old id) bool { return c.automatic[old] }

// Partner returns the installed package that a new one supersedes, or the new
// package that supersedes an installed one, or None. A mark does not part them.
func (c *Change) Partner(p id) id { return c.partner[p] }

// Matched reports whether a package of the end state matches a relation.
func (c *Change) Matched(r rel) bool { return c.end.Matches(r) > 0 }

// Count returns how many packages have a fate.
func (c *Change) Count(fate Fate) int { return c.counts[fate] }

// Having returns the packages that have a fate, in order.
func (c *Change) Having(fate Fate) []id {
	found := slices.Grow([]id(nil), c.counts[fate])
	for p, have := range c.fates {
		if len(found) == c.counts[fate] {
			break
		}
		if have == fate {
			found = append(found, id(p))
		}
	}
	return found
}

// presences says how far each fate makes a package part of the end state. The others leave it absent.
var presences = [Removed + 1]universe.Presence{
	Incoming:  universe.Configured,
	Kept:      universe.Configured,
	Abandoned: universe.OnDisk,
}

// Set changes the fate of one package.
func (c *Change) Set(p id, fate Fate, cause Cause) {
	c.end.Put(p, presences[fate])
	c.counts[c.fates[p]]--
	c.counts[fate]++
	c.fates[p] = fate
	if cause.Reason == NoReason {
		delete(c.causes, p)
	} else {
		c.causes[p] = cause
	}
}

// Mark leaves an active package out. That brings back its old version, if any.
func (c *Change) Mark(p id) {
	if !c.u.IsNew(p) {
		c.Set(p, Abandoned, Because(NoReason))
		return
	}
	c.Set(p, Marked, c.Cause(p))
	if old := c.partner[p]; old != none {
		c.Keep(old)
	}
}

// Keep lets an installed package stay.
func (c *Change) Keep(old id) {
	if c.NeedsUnpacking(old) {
		c.Set(old, Abandoned, Because(LacksFile))
	} else {
		c.Set(old, Kept, Because(NoReason))
	}
}

// NeedsUnpacking reports whether an installed package is of no use until it is
// unpacked again.
func (c *Change) NeedsUnpacking(old id) bool {
	status := c.u.Package(old).Status
	return status.State == control.HalfInstalled || status.Reinstall && !status.State.Configured()
}

// A Sealed change can pass through a public API without showing its methods.
type Sealed struct{ change *Change }

// Seal hides a change.
func Seal(c *Change) Sealed { return Sealed{c} }

// Open undoes Seal. The zero value holds the change of no packages.
func Open(s Sealed) *Change {
	if s.change == nil {
		return New(nil, nil, job.Options{})
	}
	return s.change
}
