package tsort

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/dpkg"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

type (
	id        = universe.ID
	rel       = universe.Rel
	clash     = universe.Clash
	hindrance = obstacle.Hindrance
)

const (
	none  = universe.None
	noRel = universe.NoRel
)

// rules says what may happen in a state, and never what should. A rule returns
// the hindrance, or nil. Those for unpacking are in unpack.go, drop.go and doubt.go.
type rules struct {
	u *universe.Universe
	c *change.Change
	g *depgraph.Graph

	// clashes and handovers hold, for both parties, those that pass because an
	// installed package leaves. Clashes are in the order in which dpkg meets them.
	clashes   map[id][]clash
	handovers map[id][]change.Handover
	vital     []bool // by ID
	dpkg      dpkg.Upgrade

	conflicts conflictIndex
	// needLists has what needsByName has worked out.
	needLists map[id][][]rel
}

func newRules(g *depgraph.Graph) *rules {
	u, c := g.Universe(), g.Change()
	r := &rules{u: u, c: c, g: g, vital: g.Vital(), dpkg: dpkg.In(u, c.Present)}
	r.clashes = r.findClashes()
	r.conflicts = r.indexConflicts()
	r.needLists = make(map[id][][]rel)
	r.handovers = make(map[id][]change.Handover)
	for _, h := range c.Handovers {
		if r.leaves(h.From) && c.In(h.To) {
			r.handovers[h.From] = append(r.handovers[h.From], h)
			r.handovers[h.To] = append(r.handovers[h.To], h)
		}
	}
	return r
}

// leaves reports whether an installed package is upgraded or removed.
func (r *rules) leaves(p id) bool { return r.c.InPlay(p) && !r.c.Present(p) }

// isUpgraded reports whether a package is an old version whose new one is on disk.
func (r *rules) isUpgraded(s *state, p id) bool {
	return r.c.Fate(p) == change.Superseded && s.onDisk(r.c.Partner(p))
}

// mayRemove: a package goes if the change says so. An old version may also be
// removed for a while, unless it is vital or guarded.
func (r *rules) mayRemove(p id) bool {
	if r.c.Fate(p) == change.Superseded {
		return r.mayGoForAWhile(p)
	}
	return r.c.Fate(p) == change.Removed
}

func (r *rules) mayGoForAWhile(old id) bool {
	return !r.vital[old] && r.u.Guard(old) == universe.Unguarded
}

// mayDeconfigure: a package that stays must be fit to be configured again.
func (r *rules) mayDeconfigure(p id) bool {
	if !r.c.In(p) || r.c.Active(p) {
		return true
	}
	for c := range r.c.End().Clashes(p) {
		if r.barsConfiguring(c, p) {
			return false
		}
	}
	return !slices.ContainsFunc(r.u.Needs(p), r.g.Waived) && !r.u.Package(p).Status.Reinstall
}

// mayUnpackAgain: that makes dpkg drop a package whose conflict with p it overlooked the
// first time. It may be the only way to be rid of one that is needed until p is configured.
func (r *rules) mayUnpackAgain(s *state, p id) bool {
	return r.u.IsNew(p) && s.phase(p) == unpacked && slices.ContainsFunc(r.clashes[p], func(c clash) bool {
		return r.isConflict(c) && s.onDisk(c.Other(p))
	})
}

// mayConfigure: dpkg configures what is unpacked and needs no reinstalling.
func (r *rules) mayConfigure(s *state, p id) bool {
	if s.phase(p) != unpacked || s.inDoubt(p) {
		return false
	}
	return r.c.In(p) || r.leaves(p) && !r.u.Package(p).Status.Reinstall
}

// toConfiguring: dpkg wants each dependency configured, nothing on disk that
// breaks p, and no sibling of another version. s shows the end of the call.
func (r *rules) toConfiguring(s *state, p id) *hindrance {
	for _, need := range r.u.Needs(p) {
		if !s.isMet(need) && !(r.g.Waived(need) && r.c.In(p)) {
			return obstacle.Lacks(obstacle.Unconfigured, p, need)
		}
	}
	for _, c := range r.clashes[p] {
		if s.onDisk(c.Other(p)) && r.barsConfiguring(c, p) {
			return obstacle.BlockedBy(p, c)
		}
	}
	return nil
}

// toConfiguringAll returns what hinders the first of some packages that dpkg would not configure, or nil.
func (r *rules) toConfiguringAll(s *state, packages []id) *hindrance {
	for _, p := range packages {
		if o := r.toConfiguring(s, p); o != nil {
			return o
		}
	}
	return nil
}

// toRemoving: dpkg refuses while a package on disk has a need that names the
// victim, and that nothing configured meets. s shows the end of the call.
func (r *rules) toRemoving(s *state, victim id, need rel) *hindrance {
	if s.isMet(need) {
		return nil
	}
	var o *hindrance
	for _, user := range r.u.Owners(need) {
		if !s.onDisk(user) || s.records[user].highest() == halfInstalled {
			continue
		}
		if !r.leaves(user) { // one that stays is the better explanation
			return obstacle.NeededBy(victim, victim, user, need)
		}
		if o == nil {
			o = obstacle.NeededBy(victim, victim, user, need)
		}
	}
	return o
}

// toRunning: a package runs only if all that it depends on is on disk. dpkg does
// not care, but it must hold for a vital package as soon as its loop is unpacked.
func (r *rules) toRunning(s *state, p id) *hindrance {
	for _, need := range r.u.Needs(p) {
		if !s.isUnpacked(need) && !r.g.Waived(need) {
			return obstacle.Lacks(obstacle.NotOnDisk, p, need)
		}
	}
	return nil
}

// toRunningAll returns what the first of some packages that cannot run lacks, or nil.
func (r *rules) toRunningAll(s *state, packages []id) *hindrance {
	for _, p := range packages {
		if o := r.toRunning(s, p); o != nil {
			return o
		}
	}
	return nil
}

// configVersion returns the version in which an unconfigured package was last configured, if any.
func (r *rules) configVersion(s *state, p id) control.Version {
	config := s.records[p].config
	if config == noVersion {
		return ""
	}
	if r.u.IsNew(p) && config != newVersion {
		p = r.c.Partner(p)
	}
	if config == recordedVersion {
		return r.u.Package(p).ConfigVersion()
	}
	return r.u.Package(p).Version
}

// traits returns those of the dpkg on disk.
func (r *rules) traits(s *state) dpkg.Traits {
	switch {
	case r.dpkg.Old == none || s.onDisk(r.dpkg.Old):
		return r.dpkg.Before
	case s.phase(r.dpkg.Old) == assumed:
		return r.dpkg.Before.Or(r.dpkg.After)
	}
	return r.dpkg.After
}
