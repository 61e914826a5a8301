package resolve

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
)

// A repository is the packages to choose from, less those that can be ruled out
// without a search.
type repository struct {
	u       *universe.Universe
	c       *change.Change
	options Options
	// barred says why the user's options rule a package out.
	barred map[id]string
	// given reports whether a package counts as installed already. Those of
	// its dependencies that no such package meets are not insisted on.
	given func(id) bool
	// lacks holds the packages that are ruled out by a dependency.
	lacks map[id]lack
	out   []bool // by ID: barred or lacking
}

// A lack is the first link of a shortest chain to a dependency that nothing meets.
type lack struct {
	rel   rel
	next  id // the candidate to follow, or none at the chain's end
	end   id // the last package of the chain
	links int
}

func newRepository(state *change.Change, options Options, barred map[id]string, given func(id) bool) *repository {
	repo := &repository{u: state.Universe(), c: state, options: options, barred: barred, given: given, lacks: make(map[id]lack), out: make([]bool, state.Universe().Len())}
	for p := range barred {
		repo.out[p] = true
	}
	repo.findLacks()
	return repo
}

// insists reports whether p cannot do without a dependency.
func (repo *repository) insists(p id, r rel) bool {
	return !repo.given(p) || slices.ContainsFunc(repo.u.Candidates(r), func(c id) bool {
		return repo.given(c) && repo.c.Fate(c) != change.Abandoned
	})
}

// findLacks works outward from the dependencies that nothing meets, breadth
// first, so that each package is ruled out by its shortest chain.
func (repo *repository) findLacks() {
	hopes := make([]int32, repo.u.Rels())
	var work []rel
	for r := range repo.u.Rels() {
		for _, c := range repo.u.Candidates(r) {
			if !repo.out[c] {
				hopes[r]++
			}
		}
		if hopes[r] == 0 && repo.u.IsNeed(r) {
			work = append(work, r)
		}
	}
	for ; len(work) > 0; work = work[1:] {
		l := repo.lackOf(work[0])
		for _, p := range repo.u.Owners(l.rel) {
			if repo.out[p] || !repo.insists(p, l.rel) {
				continue
			}
			if l.next == none {
				l.end = p
			}
			repo.out[p], repo.lacks[p] = true, l
			for _, r := range repo.u.MatchedBy(p) {
				if hopes[r]--; hopes[r] == 0 && repo.u.IsNeed(r) {
					work = append(work, r)
				}
			}
		}
	}
}

// lackOf picks, among the candidates of a hopeless relation, the one nearest to a cause.
func (repo *repository) lackOf(r rel) lack {
	best := lack{rel: r, next: none, links: 1}
	for _, c := range repo.u.Candidates(r) {
		if l, lacking := repo.lacks[c]; lacking && (best.next == none || l.links+1 < best.links) {
			best = lack{r, c, l.end, l.links + 1}
		}
	}
	return best
}

// viable returns those of the packages that are not ruled out.
func (repo *repository) viable(packages []id) []id {
	isOut := func(p id) bool { return repo.out[p] }
	if !slices.ContainsFunc(packages, isOut) {
		return packages
	}
	return slices.DeleteFunc(slices.Clone(packages), isOut)
}

func (repo *repository) explainer() universe.Explainer {
	return universe.Explainer{U: repo.u, Virtual: repo.options.Virtual, Absence: func(p id) string {
		if reason, barred := repo.barred[p]; barred {
			return "is ruled out as " + reason
		}
		return "cannot be installed"
	}}
}
