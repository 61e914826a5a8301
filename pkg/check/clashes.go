package check

import (
	"cmp"
	"fmt"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
)

func (r *run) passOfClash(c change.Clash) Pass {
	if r.c.IsBreaks(c) {
		return Breaks
	}
	return Conflicts
}

func (r *run) markInstalledClashes() {
	for old := range r.u.FirstNew() {
		r.judgeInstalled(old)
	}
	if r.policies[Conflicts] == Mark {
		r.eachBlockedByResidue(func(p id, message string) {
			r.mark(entry{pass: Conflicts, subject: p, rel: universe.NoRel, root: none, message: message})
		})
	}
}

// judgeInstalled marks the packages that clash with an installed one that stays.
func (r *run) judgeInstalled(old id) {
	if !r.c.Present(old) {
		return
	}
	for c := range r.c.ClashesOf(old) {
		loser, root := r.loserTo(old, c), r.rootOf(old)
		switch pass := r.passOfClash(c); {
		case loser == none:
		case !r.c.Offered(loser):
			r.abandon(loser, r.c.Describe(c))
		case root != none || r.policies[pass] == Mark:
			r.mark(entry{pass: pass, subject: loser, rel: c.Rel, root: root, message: r.describeClash(c, loser)})
		}
	}
}

// loserTo returns who suffers from a clash of an installed package: the new
// party, or else the installed one itself if this keeps it from being configured.
func (r *run) loserTo(old id, c change.Clash) id {
	switch other := c.Other(old); {
	case r.c.IsBreaks(c) && !r.c.In(c.Target):
	case r.u.IsNew(other):
		return other
	case r.c.Active(old) && (c.Rel == universe.NoRel || r.c.IsBreaks(c) && c.Target == old):
		return old
	}
	return none
}

// eachBlockedByResidue finds the new packages that dpkg refuses because its
// database has their name for several architectures, removed ones included.
func (r *run) eachBlockedByResidue(found func(p id, message string)) {
	for _, name := range r.u.ResidueNames() {
		records := r.u.Residue(name)
		for p := range r.u.Bearers(name) {
			if r.c.Fate(p) != change.Incoming || r.u.Package(p).MultiArch == control.MultiArchSame || len(records) < 2 && r.c.Partner(p) == none {
				continue
			}
			record := records[len(records)-1]
			found(p, fmt.Sprintf(`%s is not "Multi-Arch: same", and dpkg still has the configuration files of %s:%s; run "dpkg --purge %[2]s:%[3]s" first`,
				r.u.Label(p), name, record.Architecture))
		}
	}
}

// A defeat is a new package that was marked for clashing with another.
type defeat struct {
	winner, loser id
	entry         int
}

// arbitrate decides the clashes between new packages: each package in order of
// importance turns out its rivals. A package with strikes goes to the back.
func (r *run) arbitrate(strikes map[id]int) []defeat {
	var defeats []defeat
	for _, p := range r.contenders(strikes) {
		for c := range r.c.ClashesOf(p) {
			winner, loser := p, c.Other(p)
			if !r.c.In(p) {
				break
			}
			if !r.decides(c) {
				continue
			}
			if strikes[loser] == 0 && r.yieldsTo(winner, loser) {
				winner, loser = loser, winner
			}
			defeats = append(defeats, defeat{winner, loser, len(r.entries)})
			r.mark(entry{pass: r.passOfClash(c), subject: loser, rel: c.Rel, root: none, message: r.describeClash(c, loser)})
			r.followMarks()
		}
	}
	return defeats
}

// decides reports whether a clash is between new packages, and calls for a mark.
func (r *run) decides(c change.Clash) bool {
	return r.u.IsNew(c.Owner) && r.u.IsNew(c.Target) && r.policies[r.passOfClash(c)] == Mark
}

// contenders returns the new packages that clash, most important first.
func (r *run) contenders(strikes map[id]int) []id {
	if r.policies[Conflicts] != Mark && r.policies[Breaks] != Mark {
		return nil
	}
	var contenders []id
	standing := make(map[id][6]int)
	for p := r.u.FirstNew(); p < r.u.Len(); p++ {
		if r.c.In(p) && r.c.Contested(p) {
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
			all += r.c.Holders(dependency)
			reliant += r.c.Holders(dependency) * oneIf(r.c.MatchedOnce(dependency))
		}
	}
	return reliant, all
}

// yieldsTo reports whether a new package gives way to its declared successor,
// which it does if nothing else speaks for it.
func (r *run) yieldsTo(p, successor id) bool {
	if !r.u.Replaces(successor, p) || r.u.Replaces(p, successor) || r.u.Guard(p) != "" || r.c.Partner(p) != none {
		return false
	}
	return !slices.ContainsFunc(r.u.MatchedBy(p), func(dependency rel) bool {
		return r.u.IsNeed(dependency) && r.c.Holders(dependency) > 0 && !r.u.Matches(successor, dependency)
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
		for c := range r.c.ClashesOf(d.loser) {
			if e := &r.entries[d.entry]; r.policies[r.passOfClash(c)] == Mark {
				e.pass, e.rel, e.message = r.passOfClash(c), c.Rel, r.describeClash(c, d.loser)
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
	if !r.reports(Conflicts) && !r.reports(Breaks) {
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
		for c := range r.c.ClashesOf(p) {
			key := pair{r.passOfClash(c), min(c.Owner, c.Target), max(c.Owner, c.Target)}
			if !r.reports(key.pass) || !r.u.IsNew(p) && r.loserTo(p, c) != p {
				continue
			}
			if met++; met > mostPerPackage {
				break
			}
			if !seen[key] {
				seen[key] = true
				r.note(key.pass, c.Owner, c.Rel, r.describeClash(c, p))
			}
		}
	}
	if r.reports(Conflicts) {
		r.eachBlockedByResidue(func(p id, message string) { r.note(Conflicts, p, universe.NoRel, message) })
	}
}

// describeClash words a clash, and what the user can do for its loser.
func (r *run) describeClash(c change.Clash, loser id) string {
	other := c.Other(loser)
	name := r.u.Name(other)
	remedy := fmt.Sprintf("add --remove=%s or --allow-removals", name)
	switch reason := r.mustStay(other); {
	case r.u.IsNew(other):
		remedy = fmt.Sprintf("--exclude=%s keeps %s instead", name, r.u.Name(loser))
	case reason != "":
		remedy = reason
	case c.Rel == universe.NoRel && r.u.Siblings(loser, other):
		remedy = fmt.Sprintf("offer %s %s too, or %s", name, r.u.Package(loser).Version, remedy)
	case c.Owner == other || r.c.IsBreaks(c):
		remedy = fmt.Sprintf("offer a newer %s, or %s", name, remedy)
	}
	return r.c.Describe(c) + "; " + remedy
}
