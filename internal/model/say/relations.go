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
	d, last := draft{kind: job.Unmet, subject: chain[0].From, rel: chain[0].Rel}, chain[len(chain)-1].Rel
	for _, edge := range chain[1:] {
		d.others = append(d.others, edge.From)
	}
	d.add("%s: %s", s.chain(chain), s.whyUnmet(last))
	d.root = s.lastRoot
	for _, p := range s.u.Candidates(last)[:min(len(s.u.Candidates(last)), mostNamed)] {
		if s.c.Fate(p) == change.Skipped {
			d.remedies = append(d.remedies, s.lifts(p)...)
		}
	}
	d.remedies = append(d.remedies, act(job.Offer, string(s.u.Text(last))))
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

// links writes a chain without its subject.
func (s *Speaker) links(chain []universe.Edge) string {
	const mostAtEachEnd = 6
	var links []string
	for i, edge := range chain {
		if len(chain) > 2*mostAtEachEnd+1 && i >= mostAtEachEnd && i < len(chain)-mostAtEachEnd {
			continue
		}
		if i > 0 && chain[len(links)-1].To != edge.From && len(links) == mostAtEachEnd {
			links = append(links, "leads on to "+s.u.Name(edge.From))
		}
		link := s.phrase(edge.From, edge.Rel)
		if edge.To != none && (len(s.u.Candidates(edge.Rel)) > 1 || !strings.HasPrefix(string(s.u.Text(edge.Rel))+" ", s.u.Package(edge.To).Name+" ")) {
			link += ", here " + s.u.Label(edge.To)
		}
		links = append(links, link)
	}
	return strings.Join(links, ", which ")
}

// Describe words a clash.
func (s *Speaker) Describe(c universe.Clash) string {
	u := s.u
	owner, target := u.Title(c.Owner), u.Title(c.Target)
	switch {
	case c.Rel == noRel && u.SameArch(c.Owner, c.Target):
		return fmt.Sprintf("only one of %s and %s can be there", owner, target)
	case c.Rel == noRel && u.Siblings(c.Owner, c.Target) && u.SameVersion(c.Owner, c.Target):
		return fmt.Sprintf(`%s and %s are "Multi-Arch: same", and neither can be configured while one is half-installed`, owner, target)
	case c.Rel == noRel && u.Siblings(c.Owner, c.Target):
		return fmt.Sprintf(`%s and %s are "Multi-Arch: same", so their versions must be equal`, owner, target)
	case c.Rel == noRel:
		return fmt.Sprintf(`%s and %s cannot be installed side by side, as they are not both "Multi-Arch: same"`, owner, target)
	case string(u.Text(c.Rel)) == u.Name(c.Target):
		return owner + " " + strings.TrimSuffix(s.phrase(c.Owner, c.Rel), u.Name(c.Target)) + target
	case u.ByRealName(c.Target, c.Rel, u.Package(c.Target).Version):
		return fmt.Sprintf("%s %s, which matches %s", owner, s.phrase(c.Owner, c.Rel), target)
	}
	return fmt.Sprintf("%s %s, which %s provides", owner, s.phrase(c.Owner, c.Rel), target)
}

// Clash is about a clash, and what the user can do for its loser.
func (s *Speaker) Clash(c universe.Clash, loser id) job.Finding {
	d, other := draft{kind: job.Clash, subject: loser, rel: c.Rel, others: []id{c.Owner, c.Target}}, c.Other(loser)
	d.add("%s", s.Describe(c))
	switch name := s.u.Name(other); {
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
	d, name := draft{kind: job.Residue, subject: p, rel: noRel}, record.Name+":"+string(record.Architecture)
	d.add(`%s is not "Multi-Arch: same", and dpkg still has the configuration files of %s`, s.u.Label(p), name)
	s.advise(&d, act(job.Purge, name))
	return s.finish(d).With([]*control.Package{record}, d.remedies)
}

// mostInLoop is how many members of a loop a message names.
const mostInLoop = 20

// Loop is about packages that depend on each other, which is legal.
func (s *Speaker) Loop(members []id) job.Finding {
	d := draft{kind: job.Loop, subject: members[0], rel: noRel, others: members}
	d.add("%s depend on each other in a circle", prose.Join(prose.Map(members, s.u.Name), mostInLoop))
	return s.finish(d)
}

// ImpossibleLoop is about a loop through a Pre-Depends that has no way in.
func (s *Speaker) ImpossibleLoop(loop []universe.Edge) job.Finding {
	d := draft{kind: job.NoOrder, subject: loop[0].From, rel: loop[0].Rel, others: prose.Map(loop, func(edge universe.Edge) id { return edge.From })}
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
	return fmt.Sprintf("no sequence of dpkg calls can install this loop: %s %s", u.Name(loop[0].From), strings.Join(edges, ", which "))
}
