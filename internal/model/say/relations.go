package say

import (
	"fmt"
	"strings"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/standin"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Unmet is about a relation that nothing in the end state meets.
func (s *Speaker) Unmet(owner id, r rel) job.Finding {
	return s.Chain([]universe.Edge{{From: owner, Rel: r, To: none}})
}

// Chain is about a package that needs, over some steps, what nothing meets.
func (s *Speaker) Chain(chain []universe.Edge) job.Finding { return s.finish(s.unmetChain(chain)) }

func (s *Speaker) unmetChain(chain []universe.Edge) draft {
	d := draft{kind: job.Unmet, subject: chain[0].From, rel: chain[0].Rel}
	for _, edge := range chain[1:] {
		d.others = append(d.others, edge.From)
	}
	unmet := chain[len(chain)-1].Rel
	d.add("%s: %s", s.chain(chain), s.whyUnmet(unmet))
	d.root = s.lastRoot
	candidates := s.u.Candidates(unmet)
	for _, p := range candidates[:min(len(candidates), mostNamed)] {
		if s.c.Fate(p) == change.Skipped {
			d.remedies = append(d.remedies, s.lifts(p)...)
		}
	}
	d.remedies = append(d.remedies, act(job.Offer, string(s.u.Text(unmet))))
	return d
}

// phrase words one package's relation: "depends on b", or "build-depends on b".
func (s *Speaker) phrase(owner id, r rel) string {
	if standin.Is(s.u.Package(owner)) {
		return "build-" + s.u.Phrase(r)
	}
	return s.u.Phrase(r)
}

// chain writes "a 1 depends on b, which depends on c".
func (s *Speaker) chain(chain []universe.Edge) string {
	return s.u.Title(chain[0].From) + " " + s.links(chain)
}

// links writes a chain without its subject. Of a long one it leaves out the middle.
func (s *Speaker) links(chain []universe.Edge) string {
	const mostAtEachEnd = 6
	if len(chain) <= 2*mostAtEachEnd+1 {
		return strings.Join(prose.Map(chain, s.link), ", which ")
	}
	head := chain[:mostAtEachEnd]
	tail := chain[len(chain)-mostAtEachEnd:]
	return s.links(head) + ", which leads on to " + s.u.Name(tail[0].From) + ", which " + s.links(tail)
}

// link names the package that meets a relation too, unless the relation shows it.
func (s *Speaker) link(edge universe.Edge) string {
	phrase := s.phrase(edge.From, edge.Rel)
	if edge.To == none {
		return phrase
	}
	firstName, _, _ := strings.Cut(string(s.u.Text(edge.Rel)), " ")
	if len(s.u.Candidates(edge.Rel)) <= 1 && firstName == s.u.Package(edge.To).Name {
		return phrase
	}
	return phrase + ", here " + s.u.Label(edge.To)
}

// Describe words a clash.
func (s *Speaker) Describe(c universe.Clash) string {
	if c.Rel == noRel {
		return s.describeNamesakes(c.Owner, c.Target)
	}
	u := s.u
	owner := u.Title(c.Owner)
	target := u.Title(c.Target)
	phrase := s.phrase(c.Owner, c.Rel)
	switch {
	case string(u.Text(c.Rel)) == u.Name(c.Target):
		return owner + " " + strings.TrimSuffix(phrase, u.Name(c.Target)) + target
	case u.ByRealName(c.Target, c.Rel, u.Package(c.Target).Version):
		return fmt.Sprintf("%s %s, which matches %s", owner, phrase, target)
	}
	return fmt.Sprintf("%s %s, which %s provides", owner, phrase, target)
}

// describeNamesakes says why two packages of one name clash without any relation.
func (s *Speaker) describeNamesakes(p, q id) string {
	both := s.u.Title(p) + " and " + s.u.Title(q)
	switch {
	case s.u.SameArch(p, q):
		return "only one of " + both + " can be there"
	case !s.u.Siblings(p, q):
		return both + ` cannot be installed side by side, as they are not both "Multi-Arch: same"`
	case s.u.SameVersion(p, q):
		return both + ` are "Multi-Arch: same", and neither can be configured while one is half-installed`
	}
	return both + ` are "Multi-Arch: same", so their versions must be equal`
}

// Clash is about a clash, and what the user can do for its loser.
func (s *Speaker) Clash(c universe.Clash, loser id) job.Finding {
	d := draft{kind: job.Clash, subject: loser, rel: c.Rel, others: []id{c.Owner, c.Target}}
	d.add("%s", s.Describe(c))
	other := c.Other(loser)
	name := s.u.Name(other)
	switch {
	case s.u.IsNew(other):
		s.insteadOf(&d, other)
	case c.Rel == noRel && s.u.Siblings(loser, other):
		s.wayPast(&d, other, act(job.Offer, name+"="+string(s.u.Package(loser).Version)))
	case c.Owner == other || s.u.IsBreaks(c):
		s.wayPast(&d, other, act(job.Offer, name))
	default:
		s.wayPast(&d, other)
	}
	return s.finish(d)
}

// Residue is about a new package that dpkg refuses because its database has the
// name for another architecture.
func (s *Speaker) Residue(p id, record *control.Package) job.Finding {
	d := draft{kind: job.Residue, subject: p, rel: noRel}
	name := record.Name + ":" + string(record.Architecture)
	d.add(`%s is not "Multi-Arch: same", and dpkg still has the configuration files of %s`, s.u.Label(p), name)
	s.advise(&d, act(job.Purge, name))
	return s.finish(d).With([]*control.Package{record}, d.remedies)
}

// mostInLoop is how many members of a loop a message names.
const mostInLoop = 20

func (s *Speaker) loopMembers(members []id) string {
	return prose.Join(prose.Map(members, s.u.Name), mostInLoop)
}

// Loop is about packages that depend on each other, which is legal.
func (s *Speaker) Loop(members []id) job.Finding {
	d := draft{kind: job.Loop, subject: members[0], rel: noRel, others: members}
	d.add("%s depend on each other in a circle", s.loopMembers(members))
	return s.finish(d)
}

// ImpossibleLoop is about a loop through a Pre-Depends that has no way in.
func (s *Speaker) ImpossibleLoop(loop []universe.Edge) job.Finding {
	d := draft{kind: job.NoOrder, subject: loop[0].From, rel: loop[0].Rel}
	d.others = prose.Map(loop, func(edge universe.Edge) id { return edge.From })
	d.add("%s; offer another package that meets one of these relations", s.loopWithoutEntry(loop))
	for _, edge := range loop[:min(len(loop), mostInLoop)] {
		d.remedies = append(d.remedies, act(job.Offer, string(s.u.Text(edge.Rel))))
	}
	return s.finish(d)
}

func (s *Speaker) loopWithoutEntry(loop []universe.Edge) string {
	u := s.u
	edges := prose.Map(loop[:min(len(loop), mostInLoop)], func(edge universe.Edge) string {
		switch {
		case !u.ByRealName(edge.To, edge.Rel, u.Package(edge.To).Version):
			return u.Phrase(edge.Rel) + ", provided by " + u.Name(edge.To)
		case strings.Contains(string(u.Text(edge.Rel)), "|"):
			return u.Phrase(edge.Rel) + ", here " + u.Name(edge.To)
		}
		return u.Phrase(edge.Rel)
	})
	if len(loop) > mostInLoop {
		edges = append(edges, fmt.Sprintf("leads back to %s over %d more", u.Name(loop[0].From), len(loop)-mostInLoop))
	}
	circle := u.Name(loop[0].From) + " " + strings.Join(edges, ", which ")
	return "no sequence of dpkg calls can install this loop: " + circle
}
