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

// judge returns a finding for each subject that cannot be installed. insists
// reports whether a package cannot do without one of its needs.
func (a archive) judge(
	ctx context.Context, isSubject func(id) bool, insists func(id, rel) bool, speaker *say.Speaker,
) map[id]job.Finding {
	u := a.u
	j := &judge{u: u, say: speaker, proven: make([]bool, u.Len()), findings: make(map[id]job.Finding)}
	mindsFiles := a.c.Options().Policies.Of(job.FilesPass) <= job.Mark
	isBarred := func(p id) bool {
		if fault := a.storedFaults[u.Package(p)]; fault != nil {
			j.findings[p] = j.say.StoredFault(p, fault)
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
			delete(j.findings, p)
		case j.pool.Has(p):
			open = append(open, p)
		case j.pool.Lack(p) != nil:
			j.findings[p] = j.say.RuledOut(j.pool, p)
		}
	}
	j.judgeAll(ctx, open)
	return j.findings
}

// A judge finds out which packages can be installed. Every package in a
// solution can, so it grows one solution for as long as packages fit in.
type judge struct {
	u    *universe.Universe
	pool *search.Pool
	say  *say.Speaker
	s    *search.Search

	essentials search.Essentials
	proven     []bool
	findings   map[id]job.Finding
}

// isFaulty reports whether dpkg would refuse a package's file, and notes why.
func (j *judge) isFaulty(p id) bool {
	pkg := j.u.Package(p)
	if !pkg.FromDeb() {
		return false
	}
	err := cmp.Or(pkg.Refusal(), files.CheckArch(pkg.Architecture, j.u.Native))
	if err != nil {
		j.findings[p] = j.say.Fault(files.Fault{Package: p, Err: err})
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
	switch n, err := j.attempt(append([]id{p}, j.essentials.Conditions...)...); {
	case errors.Is(err, ErrTooHard):
		j.findings[p] = j.say.GaveUp(p, err)
	case n != nil:
		j.findings[p] = j.say.Refuted(p, j.s.Refute(n), j.essentials.Package)
	}
	return j.proven[p]
}
