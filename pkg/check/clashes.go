package check

import (
	"cmp"
	"iter"
	"slices"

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
			if !yield(clash{universe.Clash{Owner: o.New, Target: o.Other, Rel: universe.NoRel}, Files, o}) {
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
	if r.policies[Conflicts] == Mark {
		r.eachBlockedByResidue(func(p id, f Finding) { r.mark(p, Conflicts, f, none) })
	}
}

// judgeInstalled marks the packages that clash with an installed one that stays.
func (r *run) judgeInstalled(old id) {
	if !r.c.Present(old) {
		return
	}
	for c := range r.clashes(old) {
		loser, root := r.loserTo(old, c), r.rootOf(old)
		switch {
		case loser == none:
		case !r.c.Offered(loser):
			r.abandon(loser, change.Cause{Reason: change.Clashes, Other: none, Rel: c.Rel, Clash: c.Clash})
		case root != none || r.policies[c.pass] == Mark:
			r.mark(loser, c.pass, r.word(c, loser), root)
		}
	}
}

// loserTo returns who suffers from a clash of an installed package: the new
// party, or else the installed one itself if this keeps it from being configured.
func (r *run) loserTo(old id, c clash) id {
	switch other := c.Other(old); {
	case c.pass == Breaks && !r.c.In(c.Target):
	case r.u.IsNew(other):
		return other
	case r.c.Active(old) && (c.Rel == universe.NoRel || c.pass == Breaks && c.Target == old):
		return old
	}
	return none
}

// eachBlockedByResidue finds the new packages that dpkg refuses because its
// database has their name for several architectures, removed ones included.
func (r *run) eachBlockedByResidue(found func(p id, f Finding)) {
	for _, name := range r.u.ResidueNames() {
		records := r.u.Residue(name)
		for p := range r.u.Bearers(name) {
			if r.c.Fate(p) != change.Incoming || r.u.Package(p).MultiArch == control.MultiArchSame || len(records) < 2 && r.c.Partner(p) == none {
				continue
			}
			record := records[len(records)-1]
			found(p, r.say().Residue(p, record))
		}
	}
}

// A defeat is a new package that was marked for clashing with another.
type defeat struct {
	winner, loser id
	finding       int
}

// arbitrate decides the clashes between new packages: each package in order of
// importance turns out its rivals. A package with strikes goes to the back.
func (r *run) arbitrate(strikes map[id]int) []defeat {
	var defeats []defeat
	for _, p := range r.contenders(strikes) {
		for c := range r.clashes(p) {
			winner, loser := p, c.Other(p)
			if !r.c.In(p) {
				break
			}
			if !r.decides(c) {
				continue
			}
			if c.overlap.Kind == files.Lingers { // the old version would have the file too
				winner, loser = c.Target, c.Owner
			} else if strikes[loser] == 0 && r.yieldsTo(winner, loser) {
				winner, loser = loser, winner
			}
			defeats = append(defeats, defeat{winner, loser, len(r.findings)})
			r.mark(loser, c.pass, r.word(c, loser), none)
			r.followMarks()
		}
	}
	return defeats
}

// decides reports whether a clash is between new packages, and calls for a mark.
func (r *run) decides(c clash) bool {
	return r.u.IsNew(c.Owner) && r.u.IsNew(c.Target) && r.policies[c.pass] == Mark
}

// contenders returns the new packages that clash, most important first.
func (r *run) contenders(strikes map[id]int) []id {
	if r.policies[Conflicts] != Mark && r.policies[Breaks] != Mark && r.policies[Files] != Mark {
		return nil
	}
	var contenders []id
	standing := make(map[id][6]int)
	for p := r.u.FirstNew(); p < r.u.Len(); p++ {
		if r.c.In(p) && r.isContested(p) {
			pkg := r.u.Package(p)
			contenders = append(contenders, p)
			reliant, all := r.dependents(p)
			standing[p] = [...]int{-strikes[p], oneIf(pkg.Essential || pkg.Protected), oneIf(r.c.Partner(p) != none), int(pkg.Priority), reliant, all}
		}
	}
	slices.SortFunc(contenders, func(a, b id) int {
		first, second := standing[a], standing[b]
		return cmp.Or(slices.Compare(second[:], first[:]), cmp.Compare(a, b))
	})
	return contenders
}

func (r *run) isContested(p id) bool {
	for range r.clashes(p) {
		return true
	}
	return false
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// dependents counts the dependencies that only p meets, and all that it meets.
func (r *run) dependents(p id) (reliant, all int) {
	for _, dependency := range r.u.MatchedBy(p) {
		if r.u.IsNeed(dependency) {
			all += r.c.End().Holders(dependency)
			reliant += r.c.End().Holders(dependency) * oneIf(r.c.End().Matches(dependency) == 1)
		}
	}
	return reliant, all
}

// yieldsTo reports whether a new package gives way to its declared successor,
// which it does if nothing else speaks for it.
func (r *run) yieldsTo(p, successor id) bool {
	if !r.u.Replaces(successor, p) || r.u.Replaces(p, successor) || r.u.Guard(p) != universe.Unguarded || r.c.Partner(p) != none {
		return false
	}
	return !slices.ContainsFunc(r.u.MatchedBy(p), func(dependency rel) bool {
		return r.u.IsNeed(dependency) && r.c.End().Holders(dependency) > 0 && !r.u.Matches(successor, dependency)
	})
}

// strikeFallenWinners sees to it that no package is marked for clashing with
// one that is itself left out. If the loser has another clash, that becomes its
// reason. If not, the winner gets a strike, and the result is true.
func (r *run) strikeFallenWinners(defeats []defeat, strikes map[id]int) (struck bool) {
	mostStrikes := 0
	for _, count := range strikes {
		mostStrikes = max(mostStrikes, count)
	}
defeats:
	for _, d := range defeats {
		if r.c.In(d.winner) {
			continue
		}
		for c := range r.clashes(d.loser) {
			if f := &r.findings[d.finding]; r.policies[c.pass] == Mark && c.Other(d.loser) != r.c.Partner(d.loser) {
				*f = r.word(c, d.loser)
				f.Pass, f.Policy = c.pass, Mark
				continue defeats
			}
		}
		strikes[d.winner], struck = mostStrikes+1, true
	}
	return struck
}

// reportClashes reports the clashes that were not cause for a mark.
func (r *run) reportClashes() {
	const mostPerPackage = 10 // thousands of rivals would make millions of pairs
	if !r.reports(Conflicts) && !r.reports(Breaks) && !r.reports(Files) {
		return
	}
	type pair struct {
		pass      Pass
		low, high id
	}
	seen := make(map[pair]bool)
	for p := range r.u.Len() {
		if !r.c.Active(p) {
			continue
		}
		met := 0
		for c := range r.clashes(p) {
			key := pair{c.pass, min(c.Owner, c.Target), max(c.Owner, c.Target)}
			if !r.reports(key.pass) || !r.u.IsNew(p) && r.loserTo(p, c) != p {
				continue
			}
			if met++; met > mostPerPackage {
				break
			}
			if !seen[key] {
				seen[key] = true
				f := r.word(c, p)
				f.Package = r.u.Package(c.Owner)
				r.note(key.pass, f)
			}
		}
	}
	if r.reports(Conflicts) {
		r.eachBlockedByResidue(func(_ id, f Finding) { r.note(Conflicts, f) })
	}
}
