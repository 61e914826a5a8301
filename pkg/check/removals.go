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
	reason := r.c.Cause(old).Reason
	return r.c.MakesWay(old) || reason == change.Overwritten || reason == change.BlocksOrder
}

// isRefused reports whether an installed package's removal was refused.
func (r *run) isRefused(old id) bool {
	_, refused := r.roots[old]
	return refused
}

// surprises yields the installed packages that go without being named, each with the
// new package to blame or none. A change of architecture is one too.
func (r *run) surprises(yield func(old, remover id) bool) {
	for old := range r.u.FirstNew() {
		var remover id
		switch {
		case r.givesWay(old):
			remover = r.c.Cause(old).Other
		case r.c.Fate(old) == change.Superseded && !r.u.SameArch(old, r.c.Partner(old)):
			remover = r.c.Partner(old)
		default:
			continue
		}
		if !yield(old, remover) {
			return
		}
	}
}

func (r *run) markRemovers() {
	if r.policies[Replaces] != Mark {
		return
	}
	for old, remover := range r.surprises {
		if remover != none && r.c.In(remover) {
			r.mark(remover, Replaces, r.say().WouldTake(remover, old), none)
		}
	}
}

func (r *run) reportRemovals() {
	policy := r.policies[Replaces]
	switch policy {
	case Ignore:
		return
	case Mark: // what is left follows from the user's removals, so there is nothing to mark
		policy = Warn
	}
	speaker := r.say()
	for old := range r.surprises {
		r.record(Replaces, policy, speaker.Going(old), none)
	}
}
