package search

import "pkg-order/internal/model/universe"

// A Pool is the packages to choose from, less those that can be ruled out
// without a search: the barred ones, and all that cannot do without them or need
// what nothing meets.
type Pool struct {
	u       *universe.Universe
	insists func(p id, r rel) bool
	out     []bool
	lacks   map[id]lack
}

// A lack is the first link of a shortest chain to a dependency that nothing meets.
type lack struct {
	rel   rel
	next  id // the candidate to follow, or none at the chain's end
	end   id // the last package of the chain
	links int
}

// NewPool works outward from the dependencies that nothing meets, breadth first,
// so that each package is ruled out by its shortest chain. insists reports
// whether a package cannot do without one of its needs.
func NewPool(u *universe.Universe, barred func(id) bool, insists func(p id, r rel) bool) *Pool {
	pool := &Pool{u: u, insists: insists, out: make([]bool, u.Len()), lacks: make(map[id]lack)}
	hopes := make([]int32, u.Rels()) // how many candidates are not ruled out
	for p := range u.Len() {
		pool.out[p] = barred(p)
		if !pool.out[p] {
			for _, r := range u.MatchedBy(p) {
				hopes[r]++
			}
		}
	}
	var work []rel
	for r := range u.Rels() {
		if hopes[r] == 0 && u.IsNeed(r) {
			work = append(work, r)
		}
	}
	for ; len(work) > 0; work = work[1:] {
		l := pool.lackOf(work[0])
		for _, p := range u.Owners(l.rel) {
			if pool.out[p] || !insists(p, l.rel) {
				continue
			}
			if l.next == none {
				l.end = p
			}
			pool.out[p] = true
			pool.lacks[p] = l
			for _, r := range u.MatchedBy(p) {
				hopes[r]--
				if hopes[r] == 0 && u.IsNeed(r) {
					work = append(work, r)
				}
			}
		}
	}
	return pool
}

// lackOf picks, among the candidates of a hopeless relation, the one nearest to a cause.
func (pool *Pool) lackOf(r rel) lack {
	best := lack{rel: r, next: none, links: 1}
	for _, c := range pool.u.Candidates(r) {
		l, lacking := pool.lacks[c]
		if lacking && (best.next == none || l.links+1 < best.links) {
			best = lack{rel: r, next: c, end: l.end, links: l.links + 1}
		}
	}
	return best
}

// Has reports whether a package is not ruled out.
func (pool *Pool) Has(p id) bool { return !pool.out[p] }

// Viable returns those of the packages that are not ruled out.
func (pool *Pool) Viable(packages []id) []id { return Only(packages, pool.Has) }

// Lack returns the chain from a package that is ruled out to the dependency that
// nothing meets, or nil if it is barred. Of a long chain only the beginning and
// the last edge are worth the time, so these two do not join.
func (pool *Pool) Lack(p id) []universe.Edge {
	if l, lacking := pool.lacks[p]; lacking {
		return pool.follow(p, l)
	}
	return nil
}

// OtherLacks returns a chain for each further need of a package that has no
// candidate left, unless an earlier one ends in the same relation.
func (pool *Pool) OtherLacks(p id) (chains [][]universe.Edge) {
	end := func(chain []universe.Edge) rel { return chain[len(chain)-1].Rel }
	known := map[rel]bool{end(pool.Lack(p)): true}
	for _, r := range pool.u.Needs(p) {
		if len(pool.Viable(pool.u.Candidates(r))) > 0 {
			continue
		}
		if chain := pool.follow(p, pool.lackOf(r)); !known[end(chain)] {
			chains = append(chains, chain)
			known[end(chain)] = true
		}
	}
	return chains
}

func (pool *Pool) follow(p id, l lack) (chain []universe.Edge) {
	const mostAtEachEnd = 6
	for lacking := true; lacking; l, lacking = pool.lacks[p] {
		if len(chain) >= mostAtEachEnd && l.links > mostAtEachEnd {
			return append(chain, universe.Edge{From: l.end, Rel: pool.lacks[l.end].rel, To: none})
		}
		chain = append(chain, universe.Edge{From: p, Rel: l.rel, To: l.next})
		p = l.next
	}
	return chain
}
