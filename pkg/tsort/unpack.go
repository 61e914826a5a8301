package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/dpkg"
	"pkg-order/internal/model/obstacle"
	"pkg-order/pkg/control"
)

// A move is the unpacking of one package, or of a loop back to back, and what
// dpkg does on the way.
type move struct {
	unpacked []id
	// dpkg has got past these hindrances by deconfiguring or dropping their Other.
	deconfigured, dropped []*hindrance
	// available is what dpkg can do throughout the move, and used what it has to.
	available, used dpkg.Traits
	// lingering holds the Conflicts of removed old versions that dpkg may still apply.
	lingering []clash
}

func affects(effects []*hindrance, p id) bool {
	return slices.ContainsFunc(effects, func(o *hindrance) bool { return o.Other == p })
}

// An unpacking is dpkg's work on one .deb file. It drops whatever may be removed,
// since the plan can deselect that first.
type unpacking struct {
	rules  *rules
	state  *state
	move   *move
	p, old id
	// deconfigured is this file's part of the move's.
	deconfigured []*hindrance
	// wereConfigured holds those of them that were configured until now.
	wereConfigured []id
	// blind is set once dpkg has deconfigured p's own old version. From then on
	// it ignores p's relations, and p meets no dependency.
	blind bool
}

// unpack adds a package to a move. After a hindrance, the caller must undo it.
func (r *rules) unpack(s *state, m *move, p id) *hindrance {
	k := unpacking{rules: r, state: s, move: m, p: p, old: r.c.Partner(p)}
	if k.old != none && !s.onDisk(k.old) {
		k.old = none
	}
	m.available = m.available.And(r.traits(s))
	record := s.overwrite(k.old)
	o := k.check()
	if m.deconfigured = append(m.deconfigured, k.deconfigured...); o == nil {
		s.set(p, record)
		m.unpacked = append(m.unpacked, p)
	}
	return o
}

// check takes the rules in dpkg's order.
func (k *unpacking) check() *hindrance {
	if o := k.checkCompression(); o != nil {
		return o
	}
	if o := k.clearNamesakes(); o != nil {
		return o
	}
	if o := k.checkPreDepends(true); o != nil {
		return o
	}
	for _, c := range k.rules.clashes[k.p] {
		if o := k.clearClash(c); o != nil {
			return o
		}
	}
	if o := k.dropObjectors(); o != nil {
		return o
	}
	if o := k.checkOldRecord(); o != nil {
		return o
	}
	return k.checkFiles()
}

// checkOldRecord: a removed version that has conffiles or a postrm keeps its record,
// and dpkg applies the Conflicts in it that name what the new version provides.
func (k *unpacking) checkOldRecord() *hindrance {
	r, old := k.rules, k.rules.c.Partner(k.p)
	if old == none || k.old != none {
		return nil
	}
	for _, c := range r.clashes[old] {
		if c.Owner != old || c.Rel == noRel || r.u.IsBreaks(c) || !k.state.onDisk(c.Target) || !r.providesNameIn(k.p, c.Rel) {
			continue
		}
		if k.move.lingering = append(k.move.lingering, c); r.mindsRecords {
			return &hindrance{Kind: obstacle.OwnClash, Package: k.p, Rel: c.Rel, Other: c.Target}
		}
	}
	return nil
}

func (r *rules) providesNameIn(p id, conflict rel) bool {
	for alternative := range r.u.Text(conflict).Alternatives() {
		for answer := range r.u.Index.Answers(alternative.Name) {
			if answer.IsVirtual() && id(answer.Position) == p {
				return true
			}
		}
	}
	return false
}

// checkCompression: an old dpkg cannot read zstd members.
func (k *unpacking) checkCompression() *hindrance {
	upgrade := k.rules.dpkg
	if upgrade.Before.ReadsZstd == upgrade.After.ReadsZstd || !k.rules.u.Package(k.p).UsesZstd() {
		return nil // no order makes a difference
	}
	if k.move.used.ReadsZstd = true; !k.move.available.ReadsZstd {
		return &hindrance{Kind: obstacle.Unreadable, Package: k.p, Rel: noRel, Other: upgrade.Old}
	}
	return nil
}

// clearNamesakes: dpkg deconfigures a sibling of another version, and refuses
// any other namesake. It takes the relations of one that it has just dropped for
// the new package's.
func (k *unpacking) clearNamesakes() *hindrance {
	u := k.rules.u
	for _, o := range k.move.dropped {
		if u.Package(o.Other).Name == u.Package(k.p).Name {
			return o
		}
	}
	for _, c := range k.rules.clashes[k.p] {
		switch other := c.Other(k.p); {
		case c.Rel != noRel || !k.state.onDisk(other):
		case !u.Siblings(k.p, other) || k.state.isConfigured(other) && !k.deconfigure(obstacle.BlockedBy(k.p, c)):
			return obstacle.BlockedBy(k.p, c)
		}
	}
	return nil
}

// checkPreDepends: each must be met, if only by the package itself.
func (k *unpacking) checkPreDepends(countsItself bool) *hindrance {
	for _, need := range k.rules.u.Relations(k.p, control.PreDepends) {
		if !k.rules.meetsPreDepends(k.state, need) && !(countsItself && k.rules.u.Matches(k.p, need)) {
			return obstacle.Lacks(obstacle.Unconfigured, k.p, need)
		}
	}
	return nil
}

// clearClash: dpkg deconfigures what p breaks, and drops what p conflicts with.
// It gives up on an entry that has two hits, and on another's Conflicts with a
// name that p provides.
func (k *unpacking) clearClash(c clash) *hindrance {
	if !k.hits(c) {
		return nil
	}
	r, o := k.rules, obstacle.BlockedBy(k.p, c)
	switch {
	case k.ignores(c) && r.c.Fate(o.Other) == change.Removed:
		return nil
	case k.ignores(c): // dpkg may come upon the clash again when it upgrades the other
		return o
	case c.Owner != k.p && !r.hitsProvidedName(c):
		return nil // dropObjectors sees to it
	case c.Owner != k.p || k.hitsTwice(c):
		return o
	case r.u.IsBreaks(c) && !k.deconfigureBroken(o):
		return o
	case !r.u.IsBreaks(c):
		if o := k.drop(o); o != nil {
			return o
		}
	}
	// A Pre-Depends that is written further down sees what has happened.
	if kinds := r.u.Package(k.p).KindOrder(); slices.Index(kinds, r.u.Kind(c.Rel)) < slices.Index(kinds, control.PreDepends) {
		return k.checkPreDepends(!k.blind)
	}
	return nil
}

// hits: Conflicts count both ways for all that is on disk. Of the Breaks, only
// p's own count, and only against configured packages.
func (k *unpacking) hits(c clash) bool {
	if k.rules.u.IsBreaks(c) {
		return c.Owner == k.p && k.state.isConfigured(c.Target)
	}
	return c.Rel != noRel && k.state.onDisk(c.Other(k.p))
}

func (k *unpacking) hitsTwice(c clash) bool {
	return k.rules.hitsTwoNames(c) || slices.ContainsFunc(k.rules.clashes[k.p], func(other clash) bool {
		return other.Owner == c.Owner && other.Rel == c.Rel && other.Target != c.Target && k.hits(other)
	})
}

// ignores: dpkg passes over the relations of a package that it will deconfigure.
func (k *unpacking) ignores(c clash) bool { return k.blind || affects(k.deconfigured, c.Owner) }

// deconfigureBroken: an old dpkg lets no Breaks deconfigure an Essential package.
func (k *unpacking) deconfigureBroken(o *hindrance) bool {
	if broken := k.rules.u.Package(o.Other); broken.Essential || broken.Protected {
		if k.move.used.DeconfiguresEssential = true; !k.move.available.DeconfiguresEssential {
			return false
		}
	}
	return k.deconfigure(o)
}

func (k *unpacking) deconfigure(o *hindrance) bool {
	if !k.rules.mayDeconfigure(o.Other) {
		return false
	}
	if k.state.isConfigured(o.Other) {
		k.state.deconfigure(o.Other)
		k.wereConfigured = append(k.wereConfigured, o.Other)
	}
	k.deconfigured = append(k.deconfigured, o)
	return true
}

// checkFiles: a file changes its owner only once the old one is off the disk.
func (k *unpacking) checkFiles() *hindrance {
	for _, h := range k.rules.handovers[k.p] {
		if k.state.onDisk(h.From) {
			return &hindrance{Kind: obstacle.SharedFile, Package: k.p, Rel: noRel, Other: h.From, Path: h.Path}
		}
	}
	return nil
}
