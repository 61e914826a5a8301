package check

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/universe"
)

// A gap is a dependency that nothing in the end state meets.
type gap struct {
	rel  rel
	root id // the mark that took a candidate away, or none
	lost id // an installed candidate that is upgraded or removed, or none
	// guardedUser would lose it by that removal, and can never go; or none.
	guardedUser id
	say         *say.Speaker // it remembers why the candidates fail
}

// A lack is a gap in one package's dependencies.
type lack struct {
	owner id
	*gap
}

func (r *run) inquire(dependency rel) *gap {
	g := &gap{rel: dependency, root: none, lost: r.c.Lost(dependency), guardedUser: none, say: r.say()}
	for _, c := range r.u.Candidates(dependency) {
		if root, marked := r.roots[c]; marked {
			g.root = root
			break
		}
	}
	if g.lost != none && r.c.Cause(g.lost).Reason == change.Named {
		g.guardedUser = r.guardedUser(g.lost)
	}
	return g
}

// guardedUser returns a guarded package that would lose a dependency by the
// removal of p, or none.
func (r *run) guardedUser(p id) id {
	for _, dependency := range r.u.MatchedBy(p) {
		if !r.u.IsNeed(dependency) || !r.c.IsGap(dependency) {
			continue
		}
		for _, owner := range r.u.Owners(dependency) {
			if !r.u.IsNew(owner) && r.c.In(owner) && r.u.Guard(owner) != universe.Unguarded {
				return owner
			}
		}
	}
	return none
}

func (l lack) unmet() Finding { return l.say.Unmet(l.owner, l.rel) }
func (l lack) loss() Finding  { return l.say.LostDependency(l.owner, l.rel, l.lost, l.guardedUser) }

func (r *run) markUnmet() { r.judgeUnmet(r.c.Gaps()) }

// judgeUnmet deals with those of the relations that are gaps. It finds all the
// owners before it marks one, so that a package's own faults are not put down
// to another's mark.
func (r *run) judgeUnmet(relations []rel) {
	var lacks []lack
	for i, dependency := range relations {
		if !r.c.IsGap(dependency) || i > 0 && relations[i-1] == dependency {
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
	pass, need, isNew := passOf(r.u.Kind(l.rel)), r.u.IsNeed(l.rel), r.u.IsNew(l.owner)
	knockOn := l.root != none && (need || r.policies[pass] == Stop)
	switch {
	case !need && !isNew: // only new packages are held to their wishes
	case need && l.lost != none && r.c.MakesWay(l.lost): // reviseRemovals will put it back
	case !isNew && l.lost != none:
		r.judgeLoss(l)
	case !isNew && r.u.Package(l.owner).Status.State.Configured(): // broken already
	case l.lost != none && !r.final: // the old version may yet come back
	case !r.c.Offered(l.owner):
		r.abandon(l.owner, change.Because(change.Lacks).By(none, l.rel))
	case knockOn || r.policies[pass] == Mark:
		r.mark(l.owner, pass, l.unmet(), l.root)
	}
}

// judgeLoss deals with an installed package that would lose a dependency. The
// fault lies with the upgrade or the removal that takes it away.
func (r *run) judgeLoss(l lack) {
	root, upgrade := l.root, r.c.Partner(l.lost)
	if root == none {
		root = r.rootOf(l.owner)
	}
	switch {
	case !r.c.In(l.owner) || r.c.Options().AllowRemovals && r.c.MayGo(l.owner) && !r.isRefused(l.owner):
	case root == none && r.policies[Depends] != Mark && !(upgrade != none && r.policies[Depends] == Stop && r.isKept(l.owner)):
	case upgrade != none:
		r.mark(upgrade, Depends, l.loss(), root)
	default:
		f := l.loss()
		f.Package = r.u.Package(l.lost)
		r.record(Depends, Mark, f, root)
		r.c.Keep(l.lost)
		r.blame(l.lost, root)
	}
}

// isKept reports whether the user wants an installed package kept, or one that
// needs it. An upgrade that would cost it is kept back rather than stop the run.
func (r *run) isKept(old id) bool {
	for range r.u.FirstNew() {
		if old == none || r.u.IsKept(old) {
			return old != none
		}
		old = r.c.NeededBy(old)
	}
	return false
}

// reportUnmet reports the gaps that were not cause for a mark.
func (r *run) reportUnmet() {
	matters := func(p id) bool { return r.c.Fate(p) != change.Skipped }
	for dependency := range r.u.Rels() {
		kind := r.u.Kind(dependency)
		if r.c.Matched(dependency) || !kind.IsDependency() || !r.reports(passOf(kind)) && !r.reports(Depends) || !slices.ContainsFunc(r.u.Owners(dependency), matters) {
			continue
		}
		pass, g := passOf(kind), r.inquire(dependency)
		for _, owner := range slices.Compact(slices.Clone(r.u.Owners(dependency))) {
			switch l := (lack{owner, g}); {
			case !r.u.IsNew(owner) && g.lost != none:
				if r.c.In(owner) && r.u.IsNeed(dependency) && r.reports(Depends) {
					r.note(Depends, l.loss())
				}
			case !r.reports(pass):
			case r.c.Active(owner) && (r.u.IsNew(owner) || r.u.IsNeed(dependency)) || r.stopsThoughMarked(l):
				r.note(pass, l.unmet())
			}
		}
	}
}

// stopsThoughMarked reports whether a marked package still stops the run with a
// fault of its own. Another package's mark does not excuse it, and a missing
// Pre-Depends comes before all else but a file that dpkg would not even read.
func (r *run) stopsThoughMarked(l lack) bool {
	root, marked := r.roots[l.owner]
	pass := passOf(r.u.Kind(l.rel))
	return marked && l.root == none && r.policies[pass] == Stop && (root != l.owner || pass == PreDepends && !r.files.Refuses(l.owner))
}
