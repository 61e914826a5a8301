package check

import (
	"fmt"
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// removals is the part of a run that knows why installed packages go or stay.
type removals struct {
	// derived holds the removals that follow from the new packages. They are
	// worked out afresh after marks.
	derived map[id]removal
	// spared holds every package that was ever among them, with its remover.
	spared map[id]id
	// needed holds those that would go, each with a package that needs it.
	needed map[id]id
	// guardedUsers remembers the answers of guardedUser.
	guardedUsers map[id]id
}

// A removal is the reason why an installed package goes unasked.
type removal struct {
	remover id // the new package that it comes down to, or none
	rel     rel
	message string
	was     change.Fate
}

func (r *run) isDerived(p id) bool {
	_, derived := r.derived[p]
	return derived
}

// remover returns the new package that would have taken p away, or none.
func (r *run) remover(p id) id {
	if remover, ok := r.spared[p]; ok {
		return remover
	}
	return none
}

// removeAsked removes what the user names. No policy lets a guarded package go.
func (r *run) removeAsked() {
	r.derived, r.spared = make(map[id]removal), make(map[id]id)
	for _, old := range r.c.AskedToGo() {
		if guard := r.u.Guard(old); guard == "" {
			r.c.Set(old, change.Removed)
		} else {
			r.entries = append(r.entries, entry{Replaces, Stop, old, universe.NoRel, none,
				fmt.Sprintf("%s is %s, so it is not removed; %s", r.c.Title(old), guard, r.howToFree(old))})
		}
	}
}

// howToFree says what the user can do about a guarded package that should go.
func (r *run) howToFree(p id) string {
	switch pkg := r.u.Package(p); {
	case pkg.Essential || pkg.Protected:
		return "take it out of --remove"
	case pkg.Status.Held:
		return fmt.Sprintf(`release it first, with "echo %s install | dpkg --set-selections"`, r.u.Name(p))
	}
	return "install it again first"
}

// refuseRemoval lets a package stay that the user wanted removed.
func (r *run) refuseRemoval(old, root id) {
	r.c.Keep(old)
	if r.roots[old] = root; root == none {
		r.roots[old] = old
	}
	r.changes++
}

// deriveRemovals works out which installed packages go unasked. A package that
// proves to be needed stays, and then so may those that went because of it.
func (r *run) deriveRemovals() {
	r.needed, r.guardedUsers = make(map[id]id), make(map[id]id)
	for again := true; again; again = r.keepNeeded() {
		for old, why := range r.derived {
			r.c.Set(old, why.was)
		}
		clear(r.derived)
		for old := range r.u.FirstNew() {
			if r.c.Present(old) && r.mayGo(old) {
				r.removeIfInTheWay(old)
			}
		}
		if r.options.AllowRemovals {
			r.cascade()
		}
	}
	for old, why := range r.derived {
		r.spared[old] = why.remover
	}
}

// mayGo reports whether an installed package can be removed unasked. One whose
// upgrade or removal was refused cannot.
func (r *run) mayGo(old id) bool {
	_, needed := r.needed[old]
	_, refused := r.roots[old]
	return !needed && !refused && r.c.Partner(old) == none && r.u.Guard(old) == ""
}

func (r *run) mayCascade(old id) bool { return r.options.AllowRemovals && r.mayGo(old) }

func (r *run) remove(old id, why removal) {
	why.was = r.c.Fate(old)
	r.derived[old] = why
	r.c.Set(old, change.Removed)
}

func (r *run) removeIfInTheWay(old id) {
	for c := range r.c.ClashesOf(old) {
		p := c.Other(old)
		switch {
		case !r.u.IsNew(p):
		case c.Rel != universe.NoRel && r.u.Kind(c.Rel) == control.Conflicts && r.u.Replaces(p, old):
			r.remove(old, removal{remover: p, rel: c.Rel, message: fmt.Sprintf("%s conflicts with and replaces %s, which will be removed", r.u.Label(p), r.c.Title(old))})
			return
		case r.options.AllowRemovals:
			r.remove(old, removal{remover: p, rel: c.Rel, message: fmt.Sprintf("%s will be removed: %s", r.c.Title(old), r.c.Describe(c))})
			return
		}
	}
}

// cascade removes the installed packages that would lose a dependency. It also
// takes those that are broken and deselected, as an interrupted plan leaves them.
func (r *run) cascade() {
	for work := r.gaps(); len(work) > 0; work = work[1:] {
		if !r.u.IsNeed(work[0]) || !r.isGap(work[0]) {
			continue
		}
		g := r.inquire(work[0])
		for _, owner := range r.u.Owners(g.rel) {
			if r.u.IsNew(owner) || !r.c.In(owner) || !r.mayGo(owner) || g.lost == none && !r.u.Package(owner).Status.Deselected {
				continue
			}
			why := removal{remover: none, rel: g.rel, message: fmt.Sprintf("%s will be removed, since it %s: %s", r.c.Title(owner), r.u.Phrase(g.rel), r.why(g))}
			if cause, derived := r.derived[g.lost]; derived {
				why.remover = cause.remover
			} else if g.lost != none {
				why.remover = r.c.Partner(g.lost)
			}
			r.remove(owner, why)
			work = append(work, r.u.MatchedBy(owner)...)
		}
	}
}

// keepNeeded puts back the derived removals that the end state still needs, and
// reports whether there were any.
func (r *run) keepNeeded() (found bool) {
	var work []rel
	for _, old := range slices.Sorted(maps.Keys(r.derived)) {
		work = append(work, r.u.MatchedBy(old)...)
	}
	for ; len(work) > 0; work = work[1:] {
		dependency := work[0]
		if !r.u.IsNeed(dependency) || !r.isGap(dependency) {
			continue
		}
		if old := r.inquire(dependency).lost; r.isDerived(old) {
			owners := r.u.Owners(dependency)
			r.needed[old], found = owners[slices.IndexFunc(owners, r.c.In)], true
			r.c.Set(old, r.derived[old].was)
			delete(r.derived, old)
			work = append(work, r.u.Needs(old)...)
		}
	}
	return found
}

// mustStay says why --allow-removals would not take a package, or returns "".
func (r *run) mustStay(p id) string {
	user, needed := r.needed[p]
	switch guard := r.u.Guard(p); {
	case r.u.IsNew(p):
	case guard != "":
		return fmt.Sprintf("%s is %s and cannot go, so offer a version of it that fits", r.u.Name(p), guard)
	case r.c.Partner(p) != none:
		return fmt.Sprintf("%s stays because %s is left out", r.u.Name(p), r.u.Label(r.c.Partner(p)))
	case needed && !r.u.IsNew(user) && !r.options.AllowRemovals && r.u.Guard(user) == "":
		return fmt.Sprintf("%s cannot go while %s needs it; add --remove=%s or --allow-removals", r.u.Name(p), r.c.Title(user), r.u.Name(user))
	case needed:
		return fmt.Sprintf("%s cannot go, since %s needs it", r.u.Name(p), r.c.Title(user))
	}
	return ""
}

// eachSurprise finds the installed packages that go without being named: by a
// derived removal, or by a change of architecture.
func (r *run) eachSurprise(found func(old id, why removal)) {
	for old := range r.u.FirstNew() {
		if why, derived := r.derived[old]; derived {
			found(old, why)
		} else if p := r.c.Partner(old); r.c.Fate(old) == change.Superseded && !r.u.SameArch(old, p) {
			found(old, removal{remover: p, rel: universe.NoRel, message: fmt.Sprintf("%s %s for %s takes the place of the installed one for %s",
				r.u.Package(p).Name, r.u.Package(p).Version, r.u.Package(p).Architecture, r.u.Package(old).Architecture)})
		}
	}
}

func (r *run) markRemovers() {
	if r.policies[Replaces] != Mark {
		return
	}
	r.eachSurprise(func(old id, why removal) {
		if why.remover != none && r.c.In(why.remover) {
			r.mark(entry{pass: Replaces, subject: why.remover, rel: why.rel, root: none,
				message: fmt.Sprintf("%s would take %s away; add --remove=%s to allow that", r.u.Label(why.remover), r.c.Title(old), r.u.Name(old))})
		}
	})
}

func (r *run) reportRemovals() {
	policy := r.policies[Replaces]
	if policy == Ignore {
		return
	}
	if policy == Mark {
		policy = Warn // what is left follows from --remove, so there is nothing to mark
	}
	r.eachSurprise(func(old id, why removal) {
		e := entry{Replaces, policy, why.remover, why.rel, none, why.message}
		if why.remover == none || why.rel != universe.NoRel && !slices.Contains(r.u.Owners(why.rel), why.remover) {
			e.subject = old
		}
		if policy == Stop {
			e.message += "; add --remove=" + r.u.Name(old) + " to allow that"
		}
		r.entries = append(r.entries, e)
	})
}
