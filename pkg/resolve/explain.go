package resolve

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/model/change"
)

// mostLinks is how many links of a chain are shown at each of its ends.
const mostLinks = 6

// A hop is one link of a chain: a dependency, and the candidate that is followed.
type hop struct {
	from id
	rel  rel
	to   id
}

// words writes a chain as "a 1 depends on b, which depends on c".
func (repo *repository) words(chain []hop) string {
	links := make([]string, 0, len(chain))
	for _, h := range chain {
		link := repo.u.Phrase(h.rel)
		if h.to != none && (len(repo.u.Candidates(h.rel)) > 1 || !strings.HasPrefix(string(repo.u.Text(h.rel))+" ", repo.u.Package(h.to).Name+" ")) {
			link += ", here " + repo.u.Label(h.to)
		}
		links = append(links, link)
	}
	if cut := len(links) - 2*mostLinks; cut > 1 {
		gap := fmt.Sprintf("leads over %d more to %s", cut-1, repo.u.Name(chain[mostLinks+cut].from))
		links = slices.Replace(links, mostLinks, mostLinks+cut, gap)
	}
	return repo.c.Title(chain[0].from) + " " + strings.Join(links, ", which ")
}

// explainLack follows a package that is ruled out to the cause.
func (repo *repository) explainLack(p id) Failure {
	failure := Failure{Package: repo.u.Package(p)}
	if reason, barred := repo.barred[p]; barred {
		failure.Message = repo.c.Title(p) + " is ruled out as " + reason
		return failure
	}
	failure.Relation = repo.u.Text(repo.lacks[p].rel)
	var chain []hop
	for ; p != none && (len(chain) < mostLinks || repo.lacks[p].links <= mostLinks); p = repo.lacks[p].next {
		chain = append(chain, hop{p, repo.lacks[p].rel, repo.lacks[p].next})
	}
	failure.Message = repo.words(chain)
	if p != none { // a long chain: only its end is worth the time
		end := repo.lacks[p].end
		failure.Message += fmt.Sprintf(", which leads on to %s, which %s", repo.u.Name(end), repo.u.Phrase(repo.lacks[end].rel))
		chain = append(chain, hop{rel: repo.lacks[end].rel})
	}
	failure.Message += ": " + repo.explainer().Unmet(chain[len(chain)-1].rel)
	return failure
}

// A trail is the dependencies that a failed search went through.
type trail struct {
	reached map[id]hop // how each package is reached from a root
	roots   map[id]*root
	clashes []change.Clash
	choices bool // there were alternatives
}

// retrace collects all that a nogood rests on.
func retrace(last *nogood) trail {
	t := trail{reached: make(map[id]hop), roots: make(map[id]*root)}
	hops := make(map[id][]hop)
	var queue []id
	seen := map[*nogood]bool{last: true}
	for work := []*nogood{last}; len(work) > 0; work = work[1:] {
		g := work[0].goal
		t.choices = t.choices || len(g.candidates) > 1
		for i, c := range g.candidates {
			if g.root == nil {
				hops[g.owner] = append(hops[g.owner], hop{g.owner, g.rel, c})
			} else if t.roots[c] == nil {
				t.roots[c], queue = g.root, append(queue, c)
			}
			if b := work[0].blocks[i]; b.nogood == nil {
				t.clashes = append(t.clashes, b.clash)
			} else if !seen[b.nogood] {
				seen[b.nogood], work = true, append(work, b.nogood)
			}
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, h := range hops[queue[0]] {
			if _, known := t.reached[h.to]; !known && t.roots[h.to] == nil {
				t.reached[h.to], queue = h, append(queue, h.to)
			}
		}
	}
	return t
}

// chainTo returns the shortest chain from a root to p, and that root's package.
func (t trail) chainTo(p id) (chain []hop, start id) {
	for h, ok := t.reached[p]; ok; h, ok = t.reached[p] {
		chain, p = append(chain, h), h.from
	}
	slices.Reverse(chain)
	return chain, p
}

// explainNogood words the clash that lies nearest to the roots. The failure is
// that of a requested package, or else of subject.
func (repo *repository) explainNogood(last *nogood, subject id) Failure {
	const mostCompared = 1000
	t := retrace(last)
	if len(t.clashes) == 0 { // an installed package that must stay cannot
		return repo.explainLack(last.goal.root.keep)
	}
	distance := func(c change.Clash) int {
		first, _ := t.chainTo(c.Owner)
		second, _ := t.chainTo(c.Target)
		if c.Rel == noRel && !repo.u.IsNew(min(c.Owner, c.Target)) && repo.u.SameArch(c.Owner, c.Target) {
			return 2*(len(first)+len(second)) + 1 // two versions of one package say less than a Conflicts
		}
		return 2 * (len(first) + len(second))
	}
	clash := slices.MinFunc(t.clashes[:min(len(t.clashes), mostCompared)], func(a, b change.Clash) int { return cmp.Compare(distance(a), distance(b)) })

	var failure Failure
	var parts, reasons []string
	for _, end := range []id{clash.Owner, clash.Target} {
		chain, start := t.chainTo(end)
		origin := t.roots[start]
		if len(chain) > 0 {
			parts = append(parts, repo.words(chain))
		}
		switch {
		case origin == nil:
		case origin.request == "" && !origin.judged:
			if guard := repo.u.Guard(origin.keep); guard != "" {
				reasons = append(reasons, repo.u.Name(origin.keep)+" is "+guard)
			}
		case failure.Package == nil:
			if failure.Package = repo.u.Package(start); len(chain) > 0 {
				failure.Relation = repo.u.Text(chain[0].rel)
			}
		}
	}
	if failure.Package == nil {
		failure.Package = repo.u.Package(subject)
	}
	if failure.Relation == "" && clash.Rel != noRel {
		failure.Relation = repo.u.Text(clash.Rel)
	}
	if parts = append(parts, repo.c.Describe(clash)); t.choices {
		parts = append(parts, "every other choice fails too")
	}
	failure.Message = strings.Join(append(parts, slices.Compact(reasons)...), "; ")
	return failure
}
