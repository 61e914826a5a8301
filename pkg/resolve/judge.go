package resolve

import (
	"cmp"
	"context"
	"errors"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/files"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/job"
)

// A refusal is why a package cannot be installed. Only one that is told is worded.
type refusal struct {
	word   func(*say.Speaker) job.Finding
	gaveUp bool // so the package may be installable all the same
}

// judge returns a refusal for each subject that cannot be installed. insists
// reports whether a package cannot do without one of its needs.
func (a archive) judge(ctx context.Context, isSubject func(id) bool, insists func(id, rel) bool) map[id]refusal {
	u := a.u
	j := &judge{u: u, proven: make([]bool, u.Len()), refusals: make(map[id]refusal)}
	mindsFiles := a.c.Options().Policies.Of(job.FilesPass) <= job.Mark
	isBarred := func(p id) bool {
		if fault := a.storedFaults[u.Package(p)]; fault != nil {
			j.refuse(p, func(s *say.Speaker) job.Finding { return s.StoredFault(p, fault) })
			return true
		}
		if a.c.Bar(p).Reason != change.NoReason {
			return true
		}
		return mindsFiles && a.isOwn(p) && j.isFaulty(p)
	}
	j.pool = search.NewPool(u, isBarred, insists)
	j.s = search.New(ctx, j.pool, search.Preferences{})
	var open []id
	for p := range u.Len() {
		switch {
		case !isSubject(p):
			delete(j.refusals, p)
		case j.pool.Has(p):
			open = append(open, p)
		case j.pool.Lack(p) != nil:
			j.refuse(p, func(s *say.Speaker) job.Finding { return s.RuledOut(j.pool, p) })
		}
	}
	j.judgeAll(ctx, open)
	return j.refusals
}

// A judge finds out which packages can be installed. Every package in a
// solution can, so it grows one solution for as long as packages fit in.
type judge struct {
	u    *universe.Universe
	pool *search.Pool
	s    *search.Search

	essentials search.Essentials
	proven     []bool
	refusals   map[id]refusal
}

func (j *judge) refuse(p id, word func(*say.Speaker) job.Finding) {
	j.refusals[p] = refusal{word: word}
}

// isFaulty reports whether dpkg would refuse a package's file, and notes why.
func (j *judge) isFaulty(p id) bool {
	pkg := j.u.Package(p)
	if !pkg.FromDeb() {
		return false
	}
	err := cmp.Or(pkg.Refusal(), files.CheckArch(pkg.Architecture, j.u.Native))
	if err != nil {
		j.refuse(p, func(s *say.Speaker) job.Finding { return s.Fault(files.Fault{Package: p, Err: err}) })
	}
	return err != nil
}

func (j *judge) judgeAll(ctx context.Context, open []id) {
	// Packages that did not fit mostly fit the next solution. After a few,
	// what is left clashes so much that each is better judged at once.
	const patientRounds = 4
	j.essentials = j.s.Essentials(j.pool.Viable)
	for round := 0; len(open) > 0; round++ {
		hasSolution := false
		var later []id
		for _, p := range open {
			switch {
			case j.proven[p] || ctx.Err() != nil:
			case hasSolution && j.extend(p):
			case !hasSolution || round >= patientRounds:
				hasSolution = j.judgeAlone(p)
			default:
				later = append(later, p)
			}
		}
		open = later
	}
}

// attempt adds nodes to the solution, or leaves it as it is.
func (j *judge) attempt(nodes ...id) (*search.Nogood, error) {
	before := j.s.Mark()
	j.s.Budget = search.Limit
	n, err := j.s.Solve(nodes...)
	if n != nil || err != nil {
		j.s.Restore(before)
	}
	for pick := range j.s.Picks(before) {
		if pick.Node < j.u.Len() {
			j.proven[pick.Node] = true
		}
	}
	return n, err
}

// extend reports whether p fits into the current solution.
func (j *judge) extend(p id) bool {
	_, _ = j.attempt(p) // if not, it is judged alone
	return j.proven[p]
}

// judgeAlone begins a new solution with p, and reports whether there is one.
func (j *judge) judgeAlone(p id) bool {
	j.s.Restore(search.Mark{})
	n, err := j.attempt(append([]id{p}, j.essentials.Conditions...)...)
	switch {
	case errors.Is(err, ErrTooHard):
		j.refusals[p] = refusal{word: func(s *say.Speaker) job.Finding { return s.GaveUp(p, err) }, gaveUp: true}
	case n != nil:
		refutation := j.s.Refute(n)
		j.refuse(p, func(s *say.Speaker) job.Finding { return s.Refuted(p, refutation, j.essentials.Package) })
	}
	return j.proven[p]
}
