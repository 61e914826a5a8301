package resolve

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/files"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Judge judges each package of a repository on its own, and returns a finding
// for each that no choice of other packages lets be installed.
//
// The packages of base, which may be nil, can be used but are not judged. As in
// dose-debcheck, a package must also get on with the Essential ones.
func Judge(ctx context.Context, repository, base *control.List, options Options) ([]job.Finding, error) {
	options.Arch = universe.Native(&options, repository, base)
	all, inBase := repository, make(map[*control.Package]bool)
	if base.Len() > 0 {
		all = &control.List{}
		all.Merge(repository)
		for p := range base.All() {
			if copied := *p; p.Status.State.Configured() {
				copied.Status = control.Status{} // so that it overrides nothing
				inBase[&copied] = true
				all.Add(&copied)
			}
		}
	}
	options.Origins, options.Request = nil, nil
	c := change.New(all, nil, options)
	u := c.Universe()
	given := func(p id) bool { return len(inBase) > 0 && inBase[u.Package(p)] }
	// A dependency of the base that the base does not meet is passed over.
	insists := func(p id, r rel) bool { return !given(p) || slices.ContainsFunc(u.Candidates(r), given) }
	j := &judge{u: u, say: say.AboutChoosing(c), proven: make([]bool, u.Len()), findings: make(map[id]job.Finding)}
	pool := search.NewPool(u, func(p id) bool {
		return c.Bar(p).Reason != change.NoReason || !given(p) && options.Policies.Of(job.FilesPass) <= job.Mark && j.isFaulty(p)
	}, insists)
	j.pool = pool
	j.s = search.New(ctx, u, func(p id) {
		for _, r := range u.Needs(p) {
			if !j.s.Meets(r) && insists(p, r) {
				j.s.Add(search.Goal{Owner: p, Rel: r, Candidates: pool.Viable(u.Candidates(r)), Urgency: search.Choice})
			}
		}
	})
	var open []id
	for p := range u.Len() {
		if pool.Has(p) && !given(p) {
			open = append(open, p)
		}
	}
	j.judgeAll(ctx, open)

	var findings []job.Finding
	for p := range u.Len() {
		if f, failed := j.findings[p]; failed {
			findings = append(findings, stops(f))
		} else if !pool.Has(p) && !given(p) && pool.Lack(p) != nil {
			findings = append(findings, stops(j.say.RuledOut(pool, p)))
		}
	}
	return findings, cmp.Or(ctx.Err(), u.VersionsErr())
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
	j.essentials = j.s.Essentials(j.pool, j.pool.Viable)
	for round := 0; len(open) > 0; round++ {
		fresh := true
		open = slices.DeleteFunc(open, func(p id) bool {
			switch {
			case j.proven[p] || !fresh && j.extend(p) || ctx.Err() != nil:
			case fresh || round >= patientRounds:
				fresh = !j.judgeAlone(p)
			default:
				return false
			}
			return true
		})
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
