package verify

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"pkg-order/internal/model/dpkg"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// Unpack is "dpkg --auto-deconfigure --unpack". It returns the packages that
// dpkg deconfigured on the way.
func (m *Machine) Unpack(packages []id) (deconfigured []id, err error) {
	dropped, running := make(map[string]bool), m.traits()
	var loop []id     // vital packages that go back to back
	var stranded []id // those that cannot run until more is unpacked
	for _, p := range packages {
		if len(stranded) > 0 && m.loopOf[p] != m.loopOf[loop[0]] {
			break
		}
		if !m.u.IsNew(p) {
			return nil, fmt.Errorf("%s is not among the new packages", m.u.Title(p))
		}
		if len(dropped) > 0 && dropped[m.u.Package(p).Name] {
			return nil, fmt.Errorf("it is uncertain which relations dpkg gives %s, in the call that dropped its namesake", m.u.Label(p))
		}
		// After its own upgrade, the old dpkg runs on with the new one's helpers.
		running = running.And(m.traits())
		u := unpacking{Machine: m, traits: running, p: p, old: universe.None, dropped: dropped}
		if err := u.run(); err != nil {
			return nil, fmt.Errorf("%s cannot be unpacked: %w", m.u.Label(p), err)
		}
		deconfigured = append(deconfigured, u.deconfigured...)
		if m.vital[p] {
			loop, stranded = append(loop, p), append(stranded, p)
		}
		for len(stranded) > 0 && m.missing(stranded[len(stranded)-1]) == universe.NoRel {
			stranded = stranded[:len(stranded)-1]
		}
		if len(stranded) == 0 { // but a later one may have taken an old version away
			if stranded = slices.DeleteFunc(slices.Clone(loop), func(p id) bool { return m.missing(p) == universe.NoRel }); len(stranded) == 0 {
				loop = nil
			}
		}
	}
	if len(stranded) > 0 {
		p := stranded[len(stranded)-1]
		return nil, fmt.Errorf("the machine may stop working: %s is unpacked too early, since it %s", m.u.Label(p), m.u.Phrase(m.missing(p)))
	}
	return deconfigured, nil
}

// traits returns those of the dpkg on disk.
func (m *Machine) traits() dpkg.Traits {
	if m.dpkg.Old == universe.None || m.Present(m.dpkg.Old) {
		return m.dpkg.Before
	}
	return m.dpkg.After
}

// missing returns a dependency of p that nothing on disk matches, or NoRel.
func (m *Machine) missing(p id) rel {
	for _, r := range m.u.Needs(p) {
		if !m.met(r, m.whole) && !m.passesNeed(p, r) {
			return r
		}
	}
	return universe.NoRel
}

// An unpacking is dpkg's work on one .deb file.
type unpacking struct {
	*Machine
	traits         dpkg.Traits
	p, old         id
	deconfigured   []id
	wereConfigured []id            // dpkg changes their state only after all its checks
	ignored        []id            // the other parties to the clashes that dpkg passes over
	dropped        map[string]bool // by the whole call
	// blind is set once dpkg has deconfigured p's own old version. From then
	// on it takes p for a package that is going, and ignores its relations.
	blind bool
}

// run takes dpkg's checks in the order of the fields in the .deb file.
func (u *unpacking) run() error {
	if !u.traits.ReadsZstd && u.u.Package(u.p).UsesZstd() {
		if u.dpkg.Before.Or(u.dpkg.After).ReadsZstd || !u.passesFile(u.p, "is compressed with zstd, which dpkg cannot read") {
			return errors.New("this dpkg cannot read zstd")
		}
	}
	if err := u.takeSlot(); err != nil {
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
	for _, h := range u.handovers[u.p] {
		what := fmt.Sprintf("has %s, which is also in %s", h.Path, u.u.Label(h.From))
		if u.Present(h.From) && !(u.atEnd(h.From) && u.passesFile(u.p, what)) {
			return errors.New("it " + what)
		}
	}
	for _, other := range u.ignored {
		if u.Present(other) && (u.upgraded[other] || u.atEnd(other)) {
			return fmt.Errorf("it is uncertain whether dpkg comes upon its clash with %s again", u.u.Label(other))
		}
	}
	u.states[u.p] = control.Unpacked
	return nil
}

func (u *unpacking) field(kind control.Kind) error {
	switch kind {
	case control.PreDepends:
		for _, r := range u.u.Relations(u.p, kind) {
			if !u.met(r, func(c id) bool { return c == u.p && !u.blind || u.meetsPreDepends(c, r) }) && !u.passesNeed(u.p, r) {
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
		for owner, r := range u.objectors() {
			if matches := u.u.MatchedBy(u.p); !u.u.ByRealName(u.p, r, u.u.Package(u.p).Version) || slices.Contains(matches[slices.Index(matches, r)+1:], r) {
				return fmt.Errorf("%s %s, which it provides", u.u.Label(owner), u.u.Phrase(r))
			}
		}
	}
	return nil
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
	for _, other := range instances {
		switch {
		case len(instances) > 1 && u.u.Package(u.p).MultiArch != control.MultiArchSame:
			return fmt.Errorf(`it is not "Multi-Arch: same", and %s is installed for several architectures`, u.u.Package(other).Name)
		case !u.u.Siblings(u.p, other):
			u.old = other
			u.deconfigure(other)
			u.configVersion[u.p] = u.configVersion[other]
			u.states[other] = control.NotInstalled
		case !u.u.SameVersion(u.p, other) && u.Configured(other):
			u.deconfigure(other)
			u.deconfigured = append(u.deconfigured, other)
		}
	}
	return nil
}

func (u *unpacking) deconfigure(p id) {
	if u.Configured(p) {
		u.configVersion[p], u.states[p] = u.u.Package(p).Version, control.HalfConfigured
		u.wereConfigured = append(u.wereConfigured, p)
	}
}

func (u *unpacking) meetsPreDepends(c id, r rel) bool {
	return u.Configured(c) || u.whole(c) && u.u.ByRealName(c, r, u.configVersion[c])
}

func (u *unpacking) ownClash(r rel) error {
	breaks := u.u.Kind(r) == control.Breaks
	var hits []id
	for _, c := range u.u.Candidates(r) {
		if (u.Configured(c) || u.Present(c) && !breaks) && !u.u.Exempt(u.p, r, c) && !u.passesClash(u.p, r, c) {
			hits = append(hits, c)
		}
	}
	switch {
	case len(hits) == 0 || u.blind:
		u.ignored = append(u.ignored, hits...)
		return nil
	case len(hits) > 1:
		return fmt.Errorf("it %s, which both %s and %s match", u.u.Phrase(r), u.u.Label(hits[0]), u.u.Label(hits[1]))
	case breaks && !u.traits.DeconfiguresEssential && (u.u.Package(hits[0]).Essential || u.u.Package(hits[0]).Protected):
		return fmt.Errorf("it breaks %s, which this dpkg will not deconfigure", u.u.Label(hits[0]))
	case breaks:
		u.deconfigure(hits[0])
		u.deconfigured = append(u.deconfigured, hits[0])
		return nil
	}
	return u.drop(hits[0])
}

// objectors yields the packages on disk that conflict with p, but for those that
// dpkg is about to deconfigure.
func (u *unpacking) objectors() iter.Seq2[id, rel] {
	return func(yield func(id, rel) bool) {
		for _, r := range u.u.MatchedBy(u.p) {
			if u.u.Kind(r) != control.Conflicts {
				continue
			}
			for _, owner := range u.u.Owners(r) {
				switch {
				case !u.Present(owner) || u.u.Exempt(owner, r, u.p) || u.passesClash(owner, r, u.p):
				case u.blind || slices.Contains(u.deconfigured, owner):
					u.ignored = append(u.ignored, owner)
				case !yield(owner, r):
					return
				}
			}
		}
	}
}

// othersConflicts drops the packages that conflict with p's real name.
func (u *unpacking) othersConflicts() error {
	var droppable []id
	for owner := range u.objectors() {
		droppable = append(droppable, owner)
	}
	slices.Sort(droppable)
	droppable = slices.Compact(droppable)
	for _, owner := range droppable {
		before := len(u.deconfigured)
		needsIt := func(other id) bool {
			return other != owner && slices.ContainsFunc(u.mentions(owner), func(r rel) bool { return slices.Contains(u.u.Needs(other), r) })
		}
		if slices.ContainsFunc(droppable, needsIt) {
			return fmt.Errorf("it is uncertain whether dpkg drops %s before a package that needs it", u.u.Label(owner))
		}
		if err := u.drop(owner); err != nil {
			return err
		}
		if len(droppable) > 1 && (u.blind || len(u.deconfigured) > before) {
			return fmt.Errorf("it is uncertain what dpkg does on dropping %s among others", u.u.Label(owner))
		}
	}
	return nil
}

// drop removes a conflicting package in favour of p.
func (u *unpacking) drop(victim id) error {
	if !u.deselected[victim] && !u.u.ReplacesByName(u.p, victim) {
		return fmt.Errorf("it is in conflict with %s", u.u.Label(victim))
	}
	if err := u.mayGo(victim); err != nil {
		return err
	}
	configured := u.Configured(victim) || slices.Contains(u.wereConfigured, victim)
	u.states[victim], u.dropped[u.u.Package(victim).Name] = control.NotInstalled, true
	if !configured {
		return nil
	}
	for d, r := range u.bereft(victim, func(rel) bool { return false }) {
		pkg := u.u.Package(d)
		if pkg.Essential || pkg.Protected || u.vital[d] && d != u.old && !u.met(r, u.whole) {
			return fmt.Errorf("the machine may stop working: %s would go, but %s %s", u.u.Label(victim), u.u.Label(d), u.u.Phrase(r))
		}
	}
	unnoticed := func(r rel) bool { return u.u.ProvidedAnyhow(r, u.satisfies) }
	dependents := u.bereft(victim, unnoticed)
	for _, d := range slices.Sorted(maps.Keys(dependents)) {
		if !u.traits.DeconfiguresUnconfigured && (d == u.old || !u.Configured(d) && !slices.Contains(u.wereConfigured, d)) {
			return fmt.Errorf("this dpkg aborts, since it would deconfigure %s, which is not configured", u.u.Label(d))
		}
		u.blind = u.blind || d == u.old
		u.deconfigure(d)
		u.deconfigured = append(u.deconfigured, d)
	}
	for d := range u.bereft(victim, unnoticed) {
		if _, known := dependents[d]; !known {
			return fmt.Errorf("it is uncertain whether dpkg deconfigures %s on dropping %s", u.u.Label(d), u.u.Label(victim))
		}
	}
	return nil
}

func (u *unpacking) satisfies(c id) bool { return u.Configured(c) || c == u.p && !u.blind }

// bereft returns the packages that lose a dependency with victim, each with a
// relation that is no longer met and is not passed over.
func (u *unpacking) bereft(victim id, passOver func(rel) bool) map[id]rel {
	dependents := make(map[id]rel)
	for _, r := range u.mentions(victim) {
		if u.met(r, u.satisfies) || passOver(r) {
			continue
		}
		for _, d := range u.u.Owners(r) {
			if d == u.old || u.Configured(d) || u.Present(d) && u.u.Kind(r) == control.PreDepends {
				if _, known := dependents[d]; !known || !u.met(r, u.whole) {
					dependents[d] = r
				}
			}
		}
	}
	return dependents
}
