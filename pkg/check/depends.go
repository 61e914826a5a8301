package check

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/say"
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
	g := &gap{
		rel:         dependency,
		root:        r.rootOfAny(r.u.Candidates(dependency)...),
		lost:        r.c.Lost(dependency),
		guardedUser: none,
		say:         r.say(),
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
			if !r.u.IsNew(owner) && r.c.In(owner) && r.isGuarded(owner) {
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
		isRepeated := i > 0 && relations[i-1] == dependency
		if isRepeated || !r.c.IsGap(dependency) {
			continue
		}
		g := r.inquire(dependency)
		for _, owner := range r.u.Owners(dependency) {
			if r.c.In(owner) {
				lacks = append(lacks, lack{owner, g})
			}
		}
	}
	// Upgrades go first. Marking one brings back an old version, which may fill other gaps.
	slices.SortStableFunc(lacks, func(a, b lack) int {
		return cmp.Compare(r.c.Partner(b.owner), r.c.Partner(a.owner))
	})
	for _, l := range slices.Compact(lacks) {
		if !r.c.Matched(l.rel) {
			r.judgeLack(l)
		}
	}
}

// judgeLack takes the first case that applies.
func (r *run) judgeLack(l lack) {
	pass := passOf(r.u.Kind(l.rel))
	isNeed := r.u.IsNeed(l.rel)
	isInstalled := !r.u.IsNew(l.owner)
	isLoss := l.lost != none
	isKnockOn := l.root != none && (isNeed || r.policies[pass] == Stop)
	switch {
	case isInstalled && !isNeed:
		// Only new packages are held to what they recommend or suggest.
	case isNeed && isLoss && r.c.MakesWay(l.lost):
		// reviseRemovals will put the lost package back.
	case isInstalled && isLoss:
		r.judgeLoss(l)
	case isInstalled && r.u.Package(l.owner).Status.State.Configured():
		// It is broken already.
	case isLoss && !r.final:
		// The old version may yet come back.
	case !r.c.Offered(l.owner):
		r.abandon(l.owner, change.Because(change.Lacks).By(none, l.rel))
	case isKnockOn || r.policies[pass] == Mark:
		r.mark(l.owner, pass, l.unmet(), l.root)
	}
}

// judgeLoss deals with an installed package that would lose a dependency. The
// fault lies with the upgrade or the removal that takes it away.
func (r *run) judgeLoss(l lack) {
	willGo := r.c.Options().AllowRemovals && r.c.MayGo(l.owner) && !r.isRefused(l.owner)
	if willGo || !r.c.In(l.owner) {
		return
	}
	root := l.root
	if root == none {
		root = r.rootOf(l.owner)
	}
	upgrade := r.c.Partner(l.lost)
	if !r.callsForMark(Depends, root) && !r.keepsBack(upgrade, l.owner) {
		return
	}
	if upgrade != none {
		r.mark(upgrade, Depends, l.loss(), root)
		return
	}
	// The removal is refused.
	r.explain(l.lost, Depends, l.loss(), root)
	r.c.Keep(l.lost)
	r.blame(l.lost, root)
}

// keepsBack reports whether an upgrade that would cost an installed package is left out
// rather than stop the run. It is if the user wants that package kept, or one that needs it.
func (r *run) keepsBack(upgrade, old id) bool {
	if upgrade == none || r.policies[Depends] != Stop {
		return false
	}
	for range r.u.FirstNew() { // the chain of needs may be a circle
		if r.u.IsKept(old) {
			return true
		}
		old = r.c.NeededBy(old)
		if old == none {
			break
		}
	}
	return false
}

// reportUnmet reports the gaps that were not cause for a mark.
func (r *run) reportUnmet() {
	counts := func(p id) bool { return r.c.Fate(p) != change.Skipped }
	for dependency := range r.u.Rels() {
		kind := r.u.Kind(dependency)
		if r.c.Matched(dependency) || !kind.IsDependency() {
			continue
		}
		isReported := r.reports(passOf(kind)) || r.reports(Depends)
		if !isReported || !slices.ContainsFunc(r.u.Owners(dependency), counts) {
			continue
		}
		g := r.inquire(dependency)
		for _, owner := range slices.Compact(slices.Clone(r.u.Owners(dependency))) {
			r.reportLack(lack{owner, g})
		}
	}
}

func (r *run) reportLack(l lack) {
	isNew, isNeed := r.u.IsNew(l.owner), r.u.IsNeed(l.rel)
	if !isNew && l.lost != none {
		if isNeed && r.c.In(l.owner) && r.reports(Depends) {
			r.note(Depends, l.loss())
			r.letLackStand(Depends, l)
		}
		return
	}
	pass := passOf(r.u.Kind(l.rel))
	if !r.reports(pass) {
		return
	}
	isHeldToIt := r.c.Active(l.owner) && (isNew || isNeed)
	if isHeldToIt || r.stopsThoughMarked(l) {
		r.note(pass, l.unmet())
		r.letLackStand(pass, l)
	}
}

// stopsThoughMarked reports whether a marked package still stops the run with a
// fault of its own.
func (r *run) stopsThoughMarked(l lack) bool {
	root, isMarked := r.roots[l.owner]
	pass := passOf(r.u.Kind(l.rel))
	if !isMarked || l.root != none || r.policies[pass] != Stop {
		return false
	}
	if root != l.owner {
		return true // another package's mark does not excuse it
	}
	// A missing Pre-Depends comes before all else but a file that dpkg would not even read.
	return pass == PreDepends && !r.files.Refuses(l.owner)
}
