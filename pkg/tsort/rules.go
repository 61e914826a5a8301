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
// the hindrance, or nil. Those for unpacking are in unpack.go.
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
	// mindsRecords supposes that every removed version leaves its record behind.
	mindsRecords bool
}

func newRules(g *depgraph.Graph) *rules {
	u, c := g.Universe(), g.Change()
	r := &rules{u: u, c: c, g: g, handovers: make(map[id][]change.Handover), vital: g.Vital(), dpkg: dpkg.In(u, c.Present)}
	r.clashes = r.findClashes(slices.Concat(c.Having(change.Superseded), c.Having(change.Removed)))
	for _, h := range c.Handovers {
		if r.leaves(h.From) && c.In(h.To) {
			r.handovers[h.From], r.handovers[h.To] = append(r.handovers[h.From], h), append(r.handovers[h.To], h)
		}
	}
	return r
}

func (r *rules) findClashes(leaving []id) map[id][]clash {
	if len(leaving) == 0 {
		return nil
	}
	inPlay := r.c.End().Clone()
	for _, old := range leaving {
		inPlay.Put(old, universe.Configured)
	}
	// An entry that is written twice must not pass for two hits of one entry.
	clashes, seen := make(map[id][]clash), make(map[clash]bool)
	for _, old := range leaving {
		for c := range inPlay.Clashes(old) {
			if other := c.Other(old); !seen[c] && (other != r.c.Partner(old) || !r.c.In(other)) {
				clashes[old], clashes[other], seen[c] = append(clashes[old], c), append(clashes[other], c), true
			}
		}
	}
	for p, list := range clashes {
		slices.SortStableFunc(list, func(a, b clash) int { return r.turnOf(p, a) - r.turnOf(p, b) })
	}
	return clashes
}

// turnOf says when dpkg meets a clash as it unpacks p: namesakes first, then p's
// fields as they are written, and others' Conflicts with p's real name last.
func (r *rules) turnOf(p id, c clash) int {
	kinds, own := r.u.Package(p).KindOrder(), r.u.Clashes(p)
	field, entry := len(kinds), 0
	switch {
	case c.Rel == noRel:
		return -1
	case c.Owner == p:
		field, entry = slices.Index(kinds, r.u.Kind(c.Rel)), slices.Index(own, c.Rel)
	case r.hitsProvidedName(c):
		field = slices.Index(kinds, control.Provides)
	}
	return field*(len(own)+1) + entry
}

func (r *rules) hitsProvidedName(c clash) bool {
	return r.hitsTwoNames(c) || !r.u.ByRealName(c.Target, c.Rel, r.u.Package(c.Target).Version)
}

func (r *rules) hitsTwoNames(c clash) bool {
	first, _ := slices.BinarySearch(r.u.MatchedBy(c.Target), c.Rel)
	return slices.Contains(r.u.MatchedBy(c.Target)[first+1:], c.Rel)
}

// leaves reports whether an installed package is upgraded or removed.
func (r *rules) leaves(p id) bool { return r.c.InPlay(p) && !r.c.Present(p) }

// mayRemove: a package goes if the change says so. An old version may also be
// removed for a while, unless it is vital or guarded.
func (r *rules) mayRemove(p id) bool {
	return r.c.Fate(p) == change.Removed || r.c.Fate(p) == change.Superseded && !r.vital[p] && r.u.Guard(p) == universe.Unguarded
}

// mayDeconfigure: a package that stays must be fit to be configured again.
func (r *rules) mayDeconfigure(p id) bool {
	if !r.c.In(p) || r.c.Active(p) {
		return true
	}
	for c := range r.c.End().Clashes(p) {
		if c.Rel == noRel || r.u.IsBreaks(c) && c.Target == p {
			return false
		}
	}
	return !slices.ContainsFunc(r.u.Needs(p), r.g.Waived) && !r.u.Package(p).Status.Reinstall
}

// mayConfigure: dpkg configures what is unpacked and needs no reinstalling.
func (r *rules) mayConfigure(s *state, p id) bool {
	return s.phase(p) == unpacked && (r.c.In(p) || r.leaves(p) && !r.u.Package(p).Status.Reinstall)
}

// toConfiguring: dpkg wants each dependency configured, nothing on disk that
// breaks p, and no sibling of another version. s shows the end of the call.
func (r *rules) toConfiguring(s *state, p id) *hindrance {
	for _, need := range r.u.Needs(p) {
		if s.counts[need].configured == 0 && !(r.g.Waived(need) && r.c.In(p)) {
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

func (r *rules) barsConfiguring(c clash, p id) bool {
	return c.Rel == noRel || r.u.IsBreaks(c) && c.Target == p
}

// toRemoving: dpkg refuses while a package on disk has a need that names the
// victim, and that nothing configured meets. s shows the end of the call.
func (r *rules) toRemoving(s *state, victim id, need rel) (o *hindrance) {
	if s.counts[need].configured > 0 {
		return nil
	}
	for _, user := range r.u.Owners(need) {
		if s.onDisk(user) && s.phase(user) != halfInstalled && (o == nil || !r.leaves(user)) {
			// One that stays is the better explanation.
			if o = obstacle.NeededBy(victim, victim, user, need); !r.leaves(user) {
				break
			}
		}
	}
	return o
}

// toRunning: a package runs only if all that it depends on is on disk. dpkg does
// not care, but it must hold for a vital package as soon as its loop is unpacked.
func (r *rules) toRunning(s *state, p id) *hindrance {
	for _, need := range r.u.Needs(p) {
		if s.counts[need].unpacked == 0 && !r.g.Waived(need) {
			return obstacle.Lacks(obstacle.NotOnDisk, p, need)
		}
	}
	return nil
}

// meetsPreDepends: an unconfigured package is enough for dpkg if it was
// configured before, in a version that would do as well.
func (r *rules) meetsPreDepends(s *state, need rel) bool {
	if s.counts[need].configured > 0 || r.g.Waived(need) {
		return true
	}
	return s.counts[need].unpacked > 0 && slices.ContainsFunc(r.u.Candidates(need), func(p id) bool {
		return s.phase(p) == unpacked && r.u.ByRealName(p, need, r.configVersion(s, p))
	})
}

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
