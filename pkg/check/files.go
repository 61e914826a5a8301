package check

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/dpkg"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/universe"
)

// findFileObstacles notes what another choice might avoid.
func (r *run) findFileObstacles() {
	if r.policies[Files] > Mark || r.c.Options().Request == nil {
		return
	}
	add := func(members ...id) {
		r.obstacles = append(r.obstacles, obstacle.Obstacle{Kind: obstacle.Files, Change: r.c, Members: members})
	}
	for _, fault := range r.files.Faults(r.c) {
		if !fault.Unsure {
			add(fault.Package)
		}
	}
	for _, p := range r.c.Having(change.Incoming) {
		for overlap := range r.files.Clashes(r.c, p) {
			add(p, overlap.Partner(p))
			break // thousands of rivals would make millions of pairs
		}
	}
	for t := range r.takeovers {
		if !r.mayVanish(t) {
			add(t.taker, t.old)
		}
	}
}

// markFaults marks the packages that dpkg will not unpack, whatever else is there.
func (r *run) markFaults() {
	for _, fault := range r.files.Faults(r.c) {
		root := none
		if fault.Dpkg != none { // a new dpkg that is left out might have read it
			root = r.rootOfAny(slices.Collect(r.u.Bearers(dpkg.Name))...)
		}
		if !fault.Unsure && r.callsForMark(Files, root) {
			r.mark(fault.Package, Files, r.say().Fault(fault), root)
		}
	}
}

// A takeover is an installed package that dpkg would drop, since it would be left
// without files.
type takeover struct {
	old   id
	taker id // the new package that takes the last of them
	user  id // a new package that needs old, or none
}

// takeovers yields all that the change has. It may change meanwhile.
func (r *run) takeovers(yield func(takeover) bool) {
	for _, old := range r.files.WithoutOwnPath() {
		if r.u.IsNew(old) || !r.c.Present(old) {
			continue
		}
		taker := r.files.Taker(r.c, old)
		if taker == none {
			continue
		}
		t := takeover{old: old, taker: taker, user: r.files.Dependent(r.c, old)}
		if !r.isSaved(t) && !yield(t) {
			return
		}
	}
}

// isSaved reports whether dpkg keeps a package without files for its user's sake. It
// heeds a new package's needs only while it unpacks that package.
func (r *run) isSaved(t takeover) bool {
	if t.user == none {
		return false
	}
	comesAlone := t.user == t.taker && r.c.Count(change.Incoming) <= 1
	return comesAlone || !r.c.Active(t.user)
}

func (r *run) mayVanish(t takeover) bool {
	return t.user == none && !r.isGuarded(t.old) && r.c.Partner(t.old) == none
}

// restoreOverwritten brings back what dropOverwritten took away.
func (r *run) restoreOverwritten() {
	for _, old := range r.files.WithoutOwnPath() {
		if r.c.Cause(old).Reason == change.Overwritten {
			r.c.Keep(old)
		}
	}
}

func (r *run) dropOverwritten() {
	for t := range r.takeovers {
		if r.mayVanish(t) {
			r.c.Set(t.old, change.Removed, change.Because(change.Overwritten).By(t.taker, universe.NoRel))
		}
	}
}

// markTakers marks what would cost an installed package that must stay.
func (r *run) markTakers() {
	for t := range r.takeovers {
		root := r.rootOf(t.old)
		if !r.mayVanish(t) && r.callsForMark(Files, root) {
			r.mark(t.taker, Files, r.say().Takeover(t.taker, t.old, t.user), root)
		}
	}
}

// reportFiles reports what was not cause for a mark, but for clashes. What cannot
// be known is never more than a warning.
func (r *run) reportFiles() {
	if r.policies[Files] == Ignore {
		return
	}
	speaker := r.say()
	warn := func(f Finding) { r.record(Files, max(Warn, r.policies[Files]), f, none) }
	for _, fault := range r.files.Faults(r.c) {
		if fault.Unsure {
			warn(speaker.Fault(fault))
		} else {
			r.note(Files, speaker.Fault(fault))
		}
		r.letStand(Files, fault.Package)
	}
	for t := range r.takeovers {
		r.note(Files, speaker.Takeover(t.taker, t.old, t.user))
		r.letStand(Files, t.taker)
	}
	for overlap := range r.files.Doubts(r.c) {
		warn(speaker.Doubt(overlap, r.files.Count(overlap), r.files.Diverter(overlap)))
		r.letStand(Files, overlap.New, overlap.Other)
	}
	for _, p := range r.files.WithoutOwnPath() {
		if taker := r.takerOfNew(p); taker != none {
			warn(speaker.MayVanish(p, taker))
		}
	}
}

// takerOfNew returns the package whose unpacking may make dpkg drop a new one, or none.
func (r *run) takerOfNew(p id) id {
	if !r.u.IsNew(p) || !r.c.In(p) {
		return none
	}
	if user := r.files.Dependent(r.c, p); user != none && !r.c.Active(user) {
		return none
	}
	return r.files.Taker(r.c, p)
}
