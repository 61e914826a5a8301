package check

import (
	"iter"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/files"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

// A clash is two packages that cannot both be installed, by their relations or by
// their files.
type clash struct {
	universe.Clash
	pass    Pass
	overlap files.Overlap
}

// clashes yields those of a package with the end state, which may change meanwhile.
func (r *run) clashes(p id) iter.Seq[clash] {
	return func(yield func(clash) bool) {
		for c := range r.c.End().Clashes(p) {
			pass := Conflicts
			if r.u.IsBreaks(c) {
				pass = Breaks
			}
			if !yield(clash{Clash: c, pass: pass}) {
				return
			}
		}
		if r.policies[Files] == Ignore {
			return
		}
		for o := range r.files.Clashes(r.c, p) {
			parties := universe.Clash{Owner: o.New, Target: o.Other, Rel: universe.NoRel}
			if !yield(clash{Clash: parties, pass: Files, overlap: o}) {
				return
			}
		}
	}
}

// word makes the finding about a clash, with what the user can do for its loser.
func (r *run) word(c clash, loser id) Finding {
	if c.pass == Files {
		return r.say().Overlap(c.overlap, r.files.Count(c.overlap), loser)
	}
	return r.say().Clash(c.Clash, loser)
}

func (r *run) markInstalledClashes() {
	for old := range r.u.FirstNew() {
		r.judgeInstalled(old)
	}
	if r.policies[Conflicts] != Mark {
		return
	}
	for p, record := range r.blockedByResidue {
		r.mark(p, Conflicts, r.say().Residue(p, record), none)
	}
}

// judgeInstalled marks the packages that clash with an installed one that stays.
func (r *run) judgeInstalled(old id) {
	if !r.c.Present(old) {
		return
	}
	for c := range r.clashes(old) {
		loser := r.loserTo(old, c)
		if loser == none {
			continue
		}
		root := r.rootOf(old)
		if !r.c.Offered(loser) {
			r.abandon(loser, change.Cause{Reason: change.Clashes, Other: none, Rel: c.Rel, Clash: c.Clash})
		} else if r.callsForMark(c.pass, root) {
			r.mark(loser, c.pass, r.word(c, loser), root)
		}
	}
}

// loserTo returns who suffers from a clash of an installed package: the new
// party, or else the installed one itself if this keeps it from being configured.
func (r *run) loserTo(old id, c clash) id {
	if c.pass == Breaks && !r.c.In(c.Target) {
		return none // a Breaks only keeps its target from being configured
	}
	if r.u.IsNew(c.Other(old)) {
		return c.Other(old)
	}
	isBroken := c.pass == Breaks && c.Target == old
	if r.c.Active(old) && (isBroken || c.Rel == universe.NoRel) {
		return old
	}
	return none
}

// blockedByResidue yields the new packages that dpkg refuses because its database has
// their name for several architectures, each with the record of a removed one.
func (r *run) blockedByResidue(yield func(p id, record *control.Package) bool) {
	for _, name := range r.u.ResidueNames() {
		records := r.u.Residue(name)
		for p := range r.u.Bearers(name) {
			if r.c.Fate(p) != change.Incoming || r.u.Package(p).MultiArch == control.MultiArchSame {
				continue
			}
			hasSeveral := len(records) > 1 || r.c.Partner(p) != none
			if hasSeveral && !yield(p, records[len(records)-1]) {
				return
			}
		}
	}
}

// A pair is two packages that clash in one pass, the lower number first.
type pair struct {
	pass      Pass
	low, high id
}

// reportClashes reports the clashes that were not cause for a mark.
func (r *run) reportClashes() {
	if !r.reports(Conflicts) && !r.reports(Breaks) && !r.reports(Files) {
		return
	}
	reported := make(map[pair]bool)
	for p := range r.u.Len() {
		if r.c.Active(p) {
			r.reportClashesOf(p, reported)
		}
	}
	if !r.reports(Conflicts) {
		return
	}
	for p, record := range r.blockedByResidue {
		r.note(Conflicts, r.say().Residue(p, record))
		r.letStand(Conflicts, p)
	}
}

func (r *run) reportClashesOf(p id, reported map[pair]bool) {
	const mostPerPackage = 10 // thousands of rivals would make millions of pairs
	count := 0
	for c := range r.clashes(p) {
		suffers := r.u.IsNew(p) || r.loserTo(p, c) == p
		if !suffers || !r.reports(c.pass) {
			continue
		}
		count++
		if count > mostPerPackage {
			return
		}
		key := pair{c.pass, min(c.Owner, c.Target), max(c.Owner, c.Target)}
		if reported[key] {
			continue
		}
		reported[key] = true
		f := r.word(c, p)
		f.Package = r.u.Package(c.Owner)
		r.note(c.pass, f)
		r.letStand(c.pass, c.Owner, c.Target)
	}
}
