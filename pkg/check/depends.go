package check

import (
	"cmp"
	"fmt"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
)

// A gap is a dependency that nothing in the end state meets.
type gap struct {
	rel  rel
	root id     // the mark that took a candidate away, or none
	lost id     // an installed candidate that is upgraded or removed, or none
	why  string // worked out when first needed
}

// A lack is a gap in one package's dependencies.
type lack struct {
	owner id
	*gap
}

func (r *run) isGap(dependency rel) bool {
	return !r.c.Matched(dependency) && r.c.Holders(dependency) > 0 && r.u.Kind(dependency).IsDependency()
}

func (r *run) gaps() []rel {
	var gaps []rel
	for dependency := range r.u.Rels() {
		if r.isGap(dependency) {
			gaps = append(gaps, dependency)
		}
	}
	return gaps
}

func (r *run) inquire(dependency rel) *gap {
	g := &gap{rel: dependency, root: none, lost: none}
	for _, c := range r.u.Candidates(dependency) {
		if root, marked := r.roots[c]; marked && g.root == none {
			g.root = root
		}
		goes := r.c.Fate(c) == change.Removed || r.c.Fate(c) == change.Superseded && !r.c.NeedsUnpacking(c)
		if goes && (g.lost == none || r.isDerived(c)) {
			g.lost = c
		}
	}
	return g
}

func (r *run) markUnmet() { r.judgeUnmet(r.gaps()) }

// judgeUnmet deals with those of the relations that are gaps. It finds all the
// owners before it marks one, so that a package's own faults are not put down
// to another's mark.
func (r *run) judgeUnmet(relations []rel) {
	var lacks []lack
	for i, dependency := range relations {
		if !r.isGap(dependency) || i > 0 && relations[i-1] == dependency {
			continue
		}
		g := r.inquire(dependency)
		for _, owner := range r.u.Owners(dependency) {
			if r.c.In(owner) {
				lacks = append(lacks, lack{owner, g})
			}
		}
	}
	// Marking an upgrade brings back an old version, which may fill other gaps.
	slices.SortStableFunc(lacks, func(a, b lack) int { return cmp.Compare(r.c.Partner(b.owner), r.c.Partner(a.owner)) })
	for _, l := range slices.Compact(lacks) {
		if !r.c.Matched(l.rel) {
			r.judgeLack(l)
		}
	}
}

// judgeLack takes the first case that applies.
func (r *run) judgeLack(l lack) {
	pass, need := passOf(r.u.Kind(l.rel)), r.u.IsNeed(l.rel)
	knockOn := l.root != none && (need || r.policies[pass] == Stop)
	switch {
	case !need && !r.u.IsNew(l.owner): // only new packages are held to their wishes
	case need && l.lost != none && r.isDerived(l.lost): // deriveRemovals will put it back
	case !r.u.IsNew(l.owner) && l.lost != none:
		r.judgeLoss(l)
	case !r.u.IsNew(l.owner) && r.u.Package(l.owner).Status.State.Configured(): // broken already
	case l.lost != none && !r.final: // the old version may yet come back
	case !r.c.Offered(l.owner):
		r.abandon(l.owner, "it "+r.u.Phrase(l.rel)+": "+r.why(l.gap))
	case knockOn || r.policies[pass] == Mark:
		r.mark(entry{pass: pass, subject: l.owner, rel: l.rel, root: l.root, message: r.describeLack(l)})
	}
}

// judgeLoss deals with an installed package that would lose a dependency. The
// fault lies with the upgrade or the removal that takes it away.
func (r *run) judgeLoss(l lack) {
	root := l.root
	if root == none {
		root = r.rootOf(l.owner)
	}
	if !r.c.In(l.owner) || r.mayCascade(l.owner) || root == none && r.policies[Depends] != Mark {
		return
	}
	e := entry{pass: Depends, policy: Mark, subject: r.c.Partner(l.lost), rel: l.rel, root: root, message: r.describeLoss(l)}
	if e.subject != none {
		r.mark(e)
		return
	}
	e.subject = l.lost
	r.entries = append(r.entries, e)
	r.refuseRemoval(l.lost, root)
}

// reportUnmet reports the gaps that were not cause for a mark.
func (r *run) reportUnmet() {
	for dependency := range r.u.Rels() {
		kind := r.u.Kind(dependency)
		if r.c.Matched(dependency) || !kind.IsDependency() || !r.reports(passOf(kind)) && !r.reports(Depends) {
			continue
		}
		pass, g := passOf(kind), r.inquire(dependency)
		for _, owner := range slices.Compact(slices.Clone(r.u.Owners(dependency))) {
			switch l := (lack{owner, g}); {
			case !r.u.IsNew(owner) && g.lost != none:
				if r.c.In(owner) && r.u.IsNeed(dependency) && r.reports(Depends) {
					r.note(Depends, owner, dependency, r.describeLoss(l))
				}
			case !r.reports(pass):
			case r.c.Active(owner) && (r.u.IsNew(owner) || r.u.IsNeed(dependency)) || r.stopsThoughMarked(l):
				r.note(pass, owner, dependency, r.describeLack(l))
			}
		}
	}
}

// stopsThoughMarked reports whether a marked package still stops the run with a
// fault of its own. Another package's mark does not excuse it, and a missing
// Pre-Depends comes before all else.
func (r *run) stopsThoughMarked(l lack) bool {
	root, marked := r.roots[l.owner]
	pass := passOf(r.u.Kind(l.rel))
	return marked && l.root == none && r.policies[pass] == Stop && (root != l.owner || pass == PreDepends)
}

func (r *run) why(g *gap) string {
	if g.why == "" {
		g.why = universe.Explainer{U: r.u, Virtual: r.options.Virtual, Absence: r.absence}.Unmet(g.rel)
	}
	return g.why
}

func (r *run) describeLack(l lack) string {
	return fmt.Sprintf("%s %s: %s", r.c.Title(l.owner), r.u.Phrase(l.rel), r.why(l.gap))
}

func (r *run) describeLoss(l lack) string {
	owner := r.u.Name(l.owner)
	remedy := fmt.Sprintf("offer a newer %s, or add --remove=%[1]s or --allow-removals", owner)
	change := "the removal of " + r.u.Label(l.lost)
	if upgrade := r.c.Partner(l.lost); upgrade != none {
		change = fmt.Sprintf("the change of %s to %s", r.u.Label(l.lost), r.u.Package(upgrade).Version)
	} else {
		remedy = fmt.Sprintf("add --remove=%s or --allow-removals", owner)
	}
	if reason := r.mustStay(l.owner); reason != "" {
		remedy = reason
	}
	if user := r.guardedUser(l.lost); user != none {
		remedy = fmt.Sprintf("take %s out of --remove, since %s needs it and is %s", r.u.Name(l.lost), r.u.Name(user), r.u.Guard(user))
	}
	return fmt.Sprintf("%s %s, and would lose it by %s; %s", r.c.Title(l.owner), r.u.Phrase(l.rel), change, remedy)
}

// guardedUser returns a guarded package that would lose a dependency by the
// removal of p, or none.
func (r *run) guardedUser(p id) id {
	if _, known := r.guardedUsers[p]; !known {
		r.guardedUsers[p] = r.findGuardedUser(p)
	}
	return r.guardedUsers[p]
}

func (r *run) findGuardedUser(p id) id {
	if r.c.Fate(p) != change.Removed {
		return none
	}
	for _, dependency := range r.u.MatchedBy(p) {
		if !r.u.IsNeed(dependency) || !r.isGap(dependency) {
			continue
		}
		for _, owner := range r.u.Owners(dependency) {
			if !r.u.IsNew(owner) && r.c.In(owner) && r.u.Guard(owner) != "" {
				return owner
			}
		}
	}
	return none
}

// absence says why a package is not in the end state.
func (r *run) absence(p id) string {
	switch r.c.Fate(p) {
	case change.Skipped:
		return "is skipped as " + r.c.Skips[p]
	case change.Abandoned:
		return fmt.Sprintf("is %s and cannot be configured", r.u.Package(p).Status.State)
	case change.Superseded:
		return "is to be replaced by " + r.u.Label(r.c.Partner(p))
	case change.Removed:
		return "is to be removed"
	}
	return "is left out"
}
