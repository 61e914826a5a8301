package check

import "pkg-order/internal/model/change"

// reviseRemovals brings the removals into line with the marks: what was to make
// way for a package that is left out stays after all.
func (r *run) reviseRemovals() {
	r.restoreOverwritten()
	if r.marks > 0 {
		r.c.MakeWay(r.isRefused)
	}
	r.dropOverwritten()
	for old := range r.u.FirstNew() {
		if r.givesWay(old) {
			r.removers[old] = r.c.Cause(old).Other
		}
	}
}

// givesWay reports whether an installed package goes because of the new ones.
func (r *run) givesWay(old id) bool {
	return r.c.MakesWay(old) || r.c.Cause(old).Reason == change.Overwritten || r.c.Cause(old).Reason == change.BlocksOrder
}

// isRefused reports whether an installed package's removal was refused.
func (r *run) isRefused(old id) bool {
	_, refused := r.roots[old]
	return refused
}

// eachSurprise finds the installed packages that go without being named, each
// with the new package to blame or none. A change of architecture is one too.
func (r *run) eachSurprise(found func(old, remover id)) {
	for old := range r.u.FirstNew() {
		if r.givesWay(old) {
			found(old, r.c.Cause(old).Other)
		} else if p := r.c.Partner(old); r.c.Fate(old) == change.Superseded && !r.u.SameArch(old, p) {
			found(old, p)
		}
	}
}

func (r *run) markRemovers() {
	if r.policies[Replaces] != Mark {
		return
	}
	r.eachSurprise(func(old, remover id) {
		if remover != none && r.c.In(remover) {
			r.mark(remover, Replaces, r.say().WouldTake(remover, old), none)
		}
	})
}

func (r *run) reportRemovals() {
	policy, say := r.policies[Replaces], r.say()
	r.eachSurprise(func(old, _ id) {
		switch policy {
		case Ignore:
		case Mark: // what is left follows from the user's removals, so there is nothing to mark
			r.record(Replaces, Warn, say.Going(old), none)
		default:
			r.note(Replaces, say.Going(old))
		}
	})
}
