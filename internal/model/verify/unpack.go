package verify

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"pkg-order/internal/model/dpkg"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// An unpacking is dpkg's work on one .deb file, for one order of its lists.
type unpacking struct {
	*call
	p, old         id
	configVersion  control.Version  // that p takes over
	queued         []id             // to be deconfigured, for sure or perhaps
	wereConfigured []id             // dpkg changes their state only after all its checks
	ignored        []universe.Clash // that dpkg passes over
	unsure         bool             // it is not known whether some of the queued ones are
	// blind is set once dpkg has deconfigured p's own old version. From then
	// on it takes p for a package that is going, and ignores its relations.
	blind bool
}

// run takes dpkg's checks in the order of the fields in the .deb file.
func (u *unpacking) run() error {
	u.settleParties()
	if err := u.checkCompression(); err != nil {
		return err
	}
	if err := u.takeSlot(); err != nil {
		return err
	}
	if err := u.checkOverlooked(); err != nil {
		return err
	}
	kinds := []control.Kind{control.PreDepends, control.Provides}
	if len(u.u.Clashes(u.p)) > 0 { // only then can their order matter
		kinds = u.u.Package(u.p).KindOrder()
	}
	for _, kind := range kinds {
		if err := u.field(kind); err != nil {
			return err
		}
	}
	if err := u.othersConflicts(); err != nil {
		return err
	}
	if err := u.checkFiles(); err != nil {
		return err
	}
	if err := u.noteOverlooked(); err != nil {
		return err
	}
	u.set(u.p, surely(control.Unpacked, u.configVersion))
	return nil
}

// settleParties supposes one state for each party that is in doubt.
func (u *unpacking) settleParties() {
	if len(u.doubts) == 0 {
		return
	}
	for _, p := range slices.Sorted(maps.Keys(u.doubts)) {
		if u.isParty(p) {
			cases := u.Entry(p).cases()
			u.set(p, cases[u.ways.Pick(len(cases))])
		}
	}
}

// isParty reports whether a package has p's name, or a clash with p.
func (u *unpacking) isParty(other id) bool {
	hits := func(owner, target id) bool {
		return slices.ContainsFunc(u.u.Clashes(owner), func(r rel) bool { return u.u.Matches(target, r) })
	}
	return u.u.Package(other).Name == u.u.Package(u.p).Name || hits(u.p, other) || hits(other, u.p)
}

func (u *unpacking) checkCompression() error {
	if u.traits.ReadsZstd || !u.u.Package(u.p).UsesZstd() {
		return nil
	}
	orderMatters := u.dpkg.Before.Or(u.dpkg.After).ReadsZstd
	if !orderMatters && u.passesFile(u.p, "is compressed with zstd, which dpkg cannot read") {
		return nil
	}
	return errors.New("this dpkg cannot read zstd")
}

func (u *unpacking) checkFiles() error {
	for _, h := range u.handovers[u.p] {
		if !u.Present(h.From) {
			continue
		}
		what := fmt.Sprintf("has %s, which is also in %s", h.Path, u.u.Label(h.From))
		if !u.atEnd(h.From) || !u.passesFile(u.p, what) {
			return errors.New("it " + what)
		}
	}
	return nil
}

// noteOverlooked remembers the ignored clashes whose other party is still there.
func (u *unpacking) noteOverlooked() error {
	for _, c := range u.ignored {
		other := c.Other(u.p)
		if !u.Present(other) || slices.Contains(u.overlooked, c) {
			continue
		}
		if u.atEnd(other) {
			return fmt.Errorf("it is uncertain whether dpkg comes upon its clash with %s again", u.u.Label(other))
		}
		u.overlooked = append(u.overlooked, c)
	}
	return nil
}

// checkOverlooked: dpkg looks again at each Conflicts entry that has one of p's names in it.
func (u *unpacking) checkOverlooked() error {
	for _, c := range u.overlooked {
		if c.Owner == u.p || c.Target == u.p || u.u.IsBreaks(c) {
			continue
		}
		stands := u.Present(c.Target) && (u.Present(c.Owner) || c.Owner == u.old)
		if stands && dpkg.IsListed(u.u, u.p, c.Rel) {
			const format = "it is uncertain what dpkg does on finding again that %s %s"
			return fmt.Errorf(format, u.u.Label(c.Owner), u.u.Phrase(c.Rel))
		}
	}
	return nil
}

func (u *unpacking) field(kind control.Kind) error {
	switch kind {
	case control.PreDepends:
		for _, r := range u.u.Relations(u.p, kind) {
			if !u.met(r, func(c id) bool { return u.meetsPreDepends(c, r) }) && !u.passesNeed(u.p, r) {
				return fmt.Errorf("it %s", u.u.Phrase(r))
			}
		}
	case control.Conflicts, control.Breaks:
		for _, r := range u.u.Relations(u.p, kind) {
			if err := u.ownClash(r); err != nil {
				return err
			}
		}
	case control.Provides: // dpkg drops nothing for a provided name
		for _, c := range u.objections() {
			if u.hitsProvidedName(c.Rel) && u.heeds(c) {
				return fmt.Errorf("%s %s, which it provides", u.u.Label(c.Owner), u.u.Phrase(c.Rel))
			}
		}
	}
	return nil
}

// hitsProvidedName reports whether a relation that p matches does so by more than its real name.
func (u *unpacking) hitsProvidedName(r rel) bool {
	matches := u.u.MatchedBy(u.p)
	matchesTwice := slices.Contains(matches[slices.Index(matches, r)+1:], r)
	return matchesTwice || !u.u.ByRealName(u.p, r, u.u.Package(u.p).Version)
}

// takeSlot clears away the package that p overwrites, and deconfigures siblings.
func (u *unpacking) takeSlot() error {
	var instances []id
	if u.Present(u.p) {
		instances = append(instances, u.p)
	}
	for other := range u.u.Namesakes(u.p) {
		if u.Present(other) && (u.u.Coinstallable(u.p, other) || !u.passesClash(u.p, universe.NoRel, other)) {
			instances = append(instances, other)
		}
	}
	if pkg := u.u.Package(u.p); len(instances) > 1 && pkg.MultiArch != control.MultiArchSame {
		return fmt.Errorf(`it is not "Multi-Arch: same", and %s is installed for several architectures`, pkg.Name)
	}
	for _, other := range instances {
		switch {
		case !u.u.Siblings(u.p, other):
			u.old = other
			u.configVersion = u.deconfiguredEntry(other).configVersion
			u.set(other, gone)
		case !u.u.SameVersion(u.p, other) && u.Configured(other):
			u.deconfigure(other)
		}
	}
	return nil
}

// deconfiguredEntry returns the entry that a package has once it is surely not configured.
func (u *unpacking) deconfiguredEntry(p id) Entry {
	e := u.Entry(p)
	if e.highest.Configured() {
		e.highest = control.HalfConfigured
		e.configVersion = u.u.Package(p).Version
	}
	if progress(e.lowest) >= progress(e.highest) {
		e.lowest = e.highest
	}
	return e
}

func (u *unpacking) deconfigure(p id) {
	if u.Configured(p) {
		u.wereConfigured = append(u.wereConfigured, p)
	}
	u.unsure = u.unsure || u.inDoubt(p)
	u.queued = append(u.queued, p)
	u.set(p, u.deconfiguredEntry(p))
}

// satisfies reports whether dpkg surely counts on a package to meet a dependency.
func (u *unpacking) satisfies(c id) bool { return u.Configured(c) || c == u.p && !u.blind }

func (u *unpacking) meetsPreDepends(c id, r rel) bool {
	if u.satisfies(c) {
		return true
	}
	return u.whole(c) && !slices.Contains(u.queued, c) && u.u.ByRealName(c, r, u.Entry(c).configVersion)
}

// heeds reports whether dpkg acts on a clash, and notes it if not. It passes over the
// relations of a package that it is about to deconfigure.
func (u *unpacking) heeds(c universe.Clash) bool {
	if u.blind || slices.Contains(u.queued, c.Owner) {
		u.ignored = append(u.ignored, c)
		return false
	}
	return true
}

func (u *unpacking) ownClash(r rel) error {
	breaks := u.u.Kind(r) == control.Breaks
	var hits []id
	for _, c := range u.u.Candidates(r) {
		isHit := u.Configured(c) || u.Present(c) && !breaks
		if !isHit || u.u.Exempt(u.p, r, c) || u.passesClash(u.p, r, c) {
			continue
		}
		if u.heeds(universe.Clash{Owner: u.p, Target: c, Rel: r}) {
			hits = append(hits, c)
		}
	}
	switch {
	case len(hits) == 0:
		return nil
	case len(hits) > 1:
		return fmt.Errorf("it %s, which both %s and %s match", u.u.Phrase(r), u.u.Label(hits[0]), u.u.Label(hits[1]))
	case !breaks:
		return u.drop(hits[0])
	case u.isEssential(hits[0]) && !u.traits.DeconfiguresEssential:
		return fmt.Errorf("it breaks %s, which this dpkg will not deconfigure", u.u.Label(hits[0]))
	}
	u.deconfigure(hits[0])
	return nil
}

// isEssential counts Protected packages too, as dpkg treats them alike.
func (m *Machine) isEssential(p id) bool { return m.u.Package(p).Essential || m.u.Package(p).Protected }

// objections returns the Conflicts of packages on disk that hit p.
func (u *unpacking) objections() (clashes []universe.Clash) {
	for _, r := range u.u.MatchedBy(u.p) {
		if u.u.Kind(r) != control.Conflicts {
			continue
		}
		for _, owner := range u.u.Owners(r) {
			if u.Present(owner) && !u.u.Exempt(owner, r, u.p) && !u.passesClash(owner, r, u.p) {
				clashes = append(clashes, universe.Clash{Owner: owner, Target: u.p, Rel: r})
			}
		}
	}
	return clashes
}
