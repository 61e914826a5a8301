package build

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/search"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// A planner finds each source's environment, leaves out what must be, and
// schedules the rest.
type planner struct {
	*set
	ctx    context.Context
	solver *solver
	why    map[*control.Source]string

	// wished is the environment that each source would have if all were built.
	wished   []environment
	lenient  []bool
	marks    map[node]node // each source that is left out, with the first in its chain
	findings []job.Finding
}

func newPlanner(ctx context.Context, s *set) *planner {
	return &planner{set: s, ctx: ctx, wished: make([]environment, s.size()), lenient: make([]bool, s.size()), marks: make(map[node]node)}
}

func (p *planner) plan() *Plan {
	plan, open := p.newPlan(), p.remaining()
	for p.ctx.Err() == nil {
		marked := len(p.marks)
		if p.check(open); len(p.marks) == marked && !p.stopped() {
			p.schedule(plan)
		}
		if len(p.marks) == marked {
			break
		}
		open = slices.DeleteFunc(p.remaining(), func(n node) bool { return !slices.ContainsFunc(p.wished[n].after, p.isMarked) })
	}
	for n, source := range plan.Sources {
		if p.isMarked(node(n)) {
			plan.Marked = append(plan.Marked, source)
		}
	}
	slices.SortStableFunc(p.findings, func(a, b job.Finding) int { return cmp.Compare(a.Pass, b.Pass) })
	if plan.Findings = p.findings; p.stopped() {
		plan.Waves, plan.after = nil, nil
	}
	return plan
}

func (p *planner) remaining() (nodes []node) {
	for n := range p.size() {
		if !p.isMarked(n) {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

func (p *planner) isMarked(n node) bool {
	_, marked := p.marks[n]
	return marked
}

func (p *planner) stopped() bool {
	return slices.ContainsFunc(p.findings, func(f job.Finding) bool { return f.Policy == job.Stop })
}

func (p *planner) note(f job.Finding, pass job.Pass, policy job.Policy) {
	if f.Pass, f.Policy = pass, policy; policy != job.Ignore {
		p.findings = append(p.findings, p.show(f))
	}
}

// mark leaves a source out. Where old versions of its binaries exist, they stay.
func (p *planner) mark(n, first node) {
	p.marks[n] = first
	for _, binary := range p.made.At(n) {
		p.c.Set(binary, change.Marked, change.Because(change.NoReason))
	}
}

// check is the depends pass, for some sources.
func (p *planner) check(sources []node) {
	p.renewSolver()
	policy := p.options.Policies.Of(job.DependsPass)
	if len(p.marks) > 0 { // they had an environment until another was left out
		policy = job.Mark
	}
	failed := p.wish(sources)
	var marks [][2]node
	for _, n := range failed {
		if policy == job.Ignore || p.ctx.Err() != nil {
			break
		}
		f, blamed := p.solver.failure(n)
		first, knockOn := p.marks[blamed]
		if knockOn {
			f.Cause = p.shown[p.packages[first]]
		} else {
			first = n
		}
		p.note(f, job.DependsPass, policy)
		marks = append(marks, [2]node{n, first})
	}
	switch policy {
	case job.Stop:
	case job.Mark:
		for _, m := range marks {
			p.mark(m[0], m[1])
		}
	default:
		p.excuse(failed)
	}
}

// renewSolver makes a solver that knows of the marks so far.
func (p *planner) renewSolver() {
	p.solver = newSolver(p.ctx, p.set, search.NewPool(p.u, p.isBarred, func(id, rel) bool { return true }), p.lenient)
}

// excuse gives sources that have no environment as much of one as can be had.
func (p *planner) excuse(failed []node) {
	for _, n := range failed {
		p.lenient[n] = true
	}
	p.wish(failed)
}

// wish finds environments on all processors, and returns the sources that have
// none. A solver forgets all between batches, so that no result depends on which
// one takes a batch.
func (p *planner) wish(sources []node) (failed []node) {
	const batchSize, mostWorkers = 256, 8
	batches := slices.Collect(slices.Chunk(sources, batchSize))
	found := make([]bool, p.size())
	var taken atomic.Int32
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), mostWorkers, len(batches)) {
		workers.Go(func() {
			v := newSolver(p.ctx, p.set, p.solver.pool, p.lenient)
			for at := int(taken.Add(1)); at <= len(batches) && p.ctx.Err() == nil; at = int(taken.Add(1)) {
				v.restrict(anything)
				for _, n := range batches[at-1] {
					p.wished[n], found[n] = v.environment(n)
				}
			}
		})
	}
	workers.Wait()
	return slices.DeleteFunc(slices.Clone(sources), func(n node) bool { return found[n] })
}

// schedule fills in the waves, or else reports the loops that have no way in.
func (p *planner) schedule(plan *Plan) {
	s := newLoopSolver(newSchedule(p.solver, p.remaining(), p.wished))
	loops := s.openLoops(p.ctx)
	waves := s.run(p.ctx)
	policy := p.options.Policies.Of(job.LoopsPass)
	if len(s.pending) > 0 {
		p.reportClosed(s, policy)
		return
	}
	if policy == job.Mark { // that is for loops with no way in
		policy = job.Summary
	}
	for _, loop := range loops {
		if withOldBinaries := slices.DeleteFunc(slices.Clone(loop), func(n node) bool { return s.without[n] == nil || s.envs[n].old == nil }); len(withOldBinaries) > 0 {
			p.note(p.say.OpenedLoop(p.idsOf(loop), p.idsOf(withOldBinaries)), job.LoopsPass, policy)
			plan.Loops = append(plan.Loops, prose.Map(p.u.Packages(p.idsOf(loop)), p.showPackage))
		}
	}
	plan.after = make([][]node, p.size())
	for _, w := range waves {
		builds := prose.Map(w.sources, func(n node) Build {
			plan.after[n] = s.envs[n].after
			return Build{Source: plan.Sources[n], Old: p.u.Packages(s.envs[n].old), Why: p.why[p.sources[n]]}
		})
		plan.Waves = append(plan.Waves, Wave{builds, w.reason})
	}
}

func (p *planner) reportClosed(s *loopSolver, policy job.Policy) {
	if policy != job.Mark {
		policy = job.Stop
	}
	if p.ctx.Err() != nil {
		return
	}
	for _, loop := range s.closedLoops() {
		p.note(p.say.ClosedLoop(s.explain(loop)), job.LoopsPass, policy)
		if policy == job.Mark { // the others follow
			p.mark(loop[0], loop[0])
		}
	}
}

func (p *planner) idsOf(nodes []node) []id {
	return prose.Map(nodes, func(n node) id { return p.ids[n] })
}
