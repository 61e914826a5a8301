package tsort

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/dpkg"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/util/fork"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
)

// A move is the unpacking of one package, or of a few back to back, and what
// dpkg does on the way.
type move struct {
	unpacked []id
	effects
	// available is what dpkg can do throughout the move, and used what it has to.
	available, used dpkg.Traits
	ways            fork.Ways // of the package in hand
	// tries counts how often the rules have gone through one of the packages.
	tries int
}

// effects is what dpkg does, or may do, to other packages as it unpacks.
type effects struct {
	// dpkg gets past these hindrances by deconfiguring or dropping their Other.
	deconfigured, dropped []*hindrance
	// lingering holds the Conflicts of removed old versions that dpkg may still apply.
	lingering []clash
	risks     []risk
	// unsure is set if any of this depends on the order of dpkg's lists.
	unsure bool
	// barsInstall is set if it is not known whether "dpkg --install" would go on to
	// configure its Other, which may have been unconfigured before.
	barsInstall *hindrance
}

func (e *effects) add(more effects) {
	e.deconfigured = append(e.deconfigured, more.deconfigured...)
	e.dropped = append(e.dropped, more.dropped...)
	e.lingering = append(e.lingering, more.lingering...)
	e.risks = append(e.risks, more.risks...)
	e.unsure = e.unsure || more.unsure
	e.barsInstall = cmp.Or(e.barsInstall, more.barsInstall)
}

// victims returns the packages that are dropped.
func (e *effects) victims() []id {
	return distinct(prose.Map(e.dropped, func(o *hindrance) id { return o.Other }))
}

// affects reports whether a package is the Other of one of some hindrances.
func affects(hindrances []*hindrance, p id) bool {
	return slices.ContainsFunc(hindrances, func(o *hindrance) bool { return o.Other == p })
}

// An unpacking is dpkg's work on one .deb file, for one order of its lists. It drops
// whatever may be removed, since the plan can deselect that first.
type unpacking struct {
	rules  *rules
	state  *state
	move   *move // as it was before this file
	ways   *fork.Ways
	p, old id // old is none unless it is on disk

	effects
	// wereConfigured holds the deconfigured packages that were configured until now.
	wereConfigured []id
	// ignored holds the clashes that dpkg passes over.
	ignored []*hindrance
	// blind is set once dpkg has deconfigured p's own old version. From then on
	// it ignores p's relations, and p meets no dependency.
	blind bool
}

// run unpacks the package, unless a rule stands against it.
func (k *unpacking) run() *hindrance {
	for _, c := range k.rules.clashes[k.p] {
		k.settle(c.Other(k.p))
	}
	k.old = k.findOld()
	record := k.state.overwrite(k.old)
	if o := k.check(); o != nil {
		return o
	}
	k.noteOverlooked()
	k.noteOldRecord()
	k.state.set(k.p, record)
	return nil
}

// findOld returns the version that p overwrites, or none. That is p if it is unpacked again.
func (k *unpacking) findOld() id {
	if k.state.onDisk(k.p) {
		return k.p
	}
	if old := k.rules.c.Partner(k.p); old != none {
		k.settle(old)
		if k.state.onDisk(old) {
			return old
		}
	}
	return none
}

// check takes the rules in dpkg's order.
func (k *unpacking) check() *hindrance {
	if o := k.checkCompression(); o != nil {
		return o
	}
	if o := k.checkStandingConflicts(); o != nil {
		return o
	}
	if o := k.clearNamesakes(); o != nil {
		return o
	}
	if o := k.checkPreDepends(); o != nil {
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
	return k.checkFiles()
}

// checkCompression: an old dpkg cannot read zstd members.
func (k *unpacking) checkCompression() *hindrance {
	upgrade := k.rules.dpkg
	if upgrade.Before.ReadsZstd == upgrade.After.ReadsZstd || !k.rules.u.Package(k.p).UsesZstd() {
		return nil // no order makes a difference
	}
	k.move.used.ReadsZstd = true
	if !k.move.available.ReadsZstd {
		return &hindrance{Kind: obstacle.Unreadable, Package: k.p, Rel: noRel, Other: upgrade.Old}
	}
	return nil
}

// checkStandingConflicts: dpkg looks again at each Conflicts entry that has one of p's
// names in it. So it comes upon a conflict between two others that it has overlooked.
func (k *unpacking) checkStandingConflicts() *hindrance {
	for _, c := range k.rules.conflicts.naming(k.p) {
		if !k.state.onDisk(c.Target) {
			continue
		}
		switch {
		case c.Owner == k.old:
			return k.hitByOldVersion(c)
		case k.state.onDisk(c.Owner):
			return &hindrance{
				Kind:    obstacle.StandingConflict,
				Package: k.p,
				Rel:     c.Rel,
				Other:   c.Owner,
				Victim:  c.Target,
			}
		}
	}
	return nil
}

// noteOldRecord: a removed version that has conffiles or a postrm keeps its record, and
// dpkg looks again at the Conflicts in it too.
func (k *unpacking) noteOldRecord() {
	if k.old != none {
		return
	}
	for _, c := range k.rules.conflicts.naming(k.p) {
		if c.Owner == k.rules.c.Partner(k.p) && k.state.onDisk(c.Target) {
			k.lingering = append(k.lingering, c)
			k.risks = append(k.risks, risk{meetsOldRecord, k.hitByOldVersion(c)})
		}
	}
}

// hitByOldVersion returns the hindrance of a Conflicts that dpkg takes for p's own.
func (k *unpacking) hitByOldVersion(c clash) *hindrance {
	return &hindrance{Kind: obstacle.OwnClash, Package: k.p, Rel: c.Rel, Other: c.Target}
}

// noteOverlooked finds the clashes that dpkg has passed over with an old version that is still there.
func (k *unpacking) noteOverlooked() {
	for _, o := range k.ignored {
		if k.state.onDisk(o.Other) && k.rules.c.Fate(o.Other) == change.Superseded {
			k.risks = append(k.risks, risk{overlooksClash, o})
		}
	}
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
		other := c.Other(k.p)
		if c.Rel != noRel || !k.state.onDisk(other) {
			continue
		}
		o := obstacle.BlockedBy(k.p, c)
		if !u.Siblings(k.p, other) {
			return o
		}
		if k.state.isConfigured(other) {
			if !k.rules.mayDeconfigure(other) {
				return o
			}
			k.deconfigure(o)
		}
	}
	return nil
}

// checkPreDepends: each must be met, if only by the package itself.
func (k *unpacking) checkPreDepends() *hindrance {
	for _, need := range k.rules.u.Relations(k.p, control.PreDepends) {
		if !k.meetsPreDepends(need) && !k.meetsItself(need) {
			return obstacle.Lacks(obstacle.Unconfigured, k.p, need)
		}
	}
	return nil
}

// meetsItself reports whether dpkg counts on p to meet a need.
func (k *unpacking) meetsItself(need rel) bool { return !k.blind && k.rules.u.Matches(k.p, need) }

// meetsPreDepends: an unconfigured package is enough for dpkg if it was configured
// before in a version that would do as well, unless dpkg is deconfiguring it just now.
func (k *unpacking) meetsPreDepends(need rel) bool {
	r, s := k.rules, k.state
	if s.isMet(need) || r.g.Waived(need) {
		return true
	}
	return s.isUnpacked(need) && slices.ContainsFunc(r.u.Candidates(need), func(p id) bool {
		return s.phase(p) == unpacked && !affects(k.deconfigured, p) && r.u.ByRealName(p, need, r.configVersion(s, p))
	})
}

// clearClash: dpkg deconfigures what p breaks, and drops what p conflicts with.
// It gives up on an entry that has two hits, and on another's Conflicts with a
// name that p provides.
func (k *unpacking) clearClash(c clash) *hindrance {
	if !k.hits(c) {
		return nil
	}
	r := k.rules
	o := obstacle.BlockedBy(k.p, c)
	switch {
	case k.ignores(c.Owner):
		k.ignored = append(k.ignored, o)
		return nil
	case c.Owner != k.p && !r.hitsProvidedName(c):
		return nil // dropObjectors sees to it
	case c.Owner != k.p || k.hitsTwice(c):
		return o
	}
	clearAway := k.drop
	if r.u.IsBreaks(c) {
		clearAway = k.deconfigureBroken
	}
	if refusal := clearAway(o); refusal != nil {
		return refusal
	}
	// A Pre-Depends that is written further down sees what has happened.
	fields := r.u.Package(k.p).KindOrder()
	if slices.Index(fields, r.u.Kind(c.Rel)) < slices.Index(fields, control.PreDepends) {
		return k.checkPreDepends()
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
func (k *unpacking) ignores(owner id) bool { return k.blind || affects(k.deconfigured, owner) }

// deconfigureBroken: an old dpkg lets no Breaks deconfigure an Essential package.
func (k *unpacking) deconfigureBroken(o *hindrance) *hindrance {
	if broken := k.rules.u.Package(o.Other); broken.Essential || broken.Protected {
		k.move.used.DeconfiguresEssential = true
		if !k.move.available.DeconfiguresEssential {
			return o
		}
	}
	if !k.rules.mayDeconfigure(o.Other) {
		return o
	}
	k.deconfigure(o)
	return nil
}

// deconfigure gets past a hindrance by deconfiguring its Other.
func (k *unpacking) deconfigure(o *hindrance) {
	if k.state.isConfigured(o.Other) {
		k.wereConfigured = append(k.wereConfigured, o.Other)
	}
	k.unsure = k.unsure || k.state.inDoubt(o.Other)
	k.deconfigured = append(k.deconfigured, o)
	k.state.deconfigure(o.Other)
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
