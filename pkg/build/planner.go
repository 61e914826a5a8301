package build

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"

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

	// ideal is the environment that each source would have if all were built.
	ideal    []environment
	lenient  []bool                // see solver.lenient
	marks    map[sourceID]sourceID // each source that is left out, with the first cause of that
	findings []job.Finding
}

func newPlanner(ctx context.Context, s *set) *planner {
	return &planner{
		set:     s,
		ctx:     ctx,
		ideal:   make([]environment, s.size()),
		lenient: make([]bool, s.size()),
		marks:   make(map[sourceID]sourceID),
	}
}

// plan checks and schedules until that leaves no more sources out.
func (p *planner) plan() *Plan {
	plan := p.newPlan()
	unchecked := p.remaining()
	for p.ctx.Err() == nil {
		marksBefore := len(p.marks)
		p.check(unchecked)
		if len(p.marks) == marksBefore && !p.stopped() {
			p.schedule(plan)
		}
		if len(p.marks) == marksBefore {
			break
		}
		unchecked = only(p.remaining(), p.waitsForMarked)
	}

	for n, source := range plan.Sources {
		if p.isMarked(sourceID(n)) {
			plan.Marked = append(plan.Marked, source)
		}
	}
	slices.SortStableFunc(p.findings, func(a, b job.Finding) int { return cmp.Compare(a.Pass, b.Pass) })
	plan.Findings = p.findings
	if p.stopped() {
		plan.Waves = nil
		plan.after = nil
	}
	return plan
}

// remaining returns the sources that are not left out.
func (p *planner) remaining() (sources []sourceID) {
	for n := range p.size() {
		if !p.isMarked(n) {
			sources = append(sources, n)
		}
	}
	return sources
}

func (p *planner) isMarked(n sourceID) bool {
	_, marked := p.marks[n]
	return marked
}

func (p *planner) waitsForMarked(n sourceID) bool {
	return slices.ContainsFunc(p.ideal[n].after, p.isMarked)
}

func (p *planner) stopped() bool {
	return slices.ContainsFunc(p.findings, func(f job.Finding) bool { return f.Policy == job.Stop })
}

func (p *planner) note(f job.Finding, pass job.Pass, policy job.Policy) {
	if policy == job.Ignore {
		return
	}
	f.Pass = pass
	f.Policy = policy
	p.findings = append(p.findings, p.show(f))
}

// mark leaves a source out. Where old versions of its binaries exist, they stay.
func (p *planner) mark(n, firstCause sourceID) {
	p.marks[n] = firstCause
	for _, binary := range p.made.At(n) {
		p.c.Set(binary, change.Marked, change.Because(change.NoReason))
	}
}

// check is the depends pass, for some sources.
func (p *planner) check(sources []sourceID) {
	p.renewSolver()
	policy := p.options.Policies.Of(job.DependsPass)
	if len(p.marks) > 0 { // they had an environment until another was left out
		policy = job.Mark
	}
	failed := p.findIdeal(sources)
	var firstCauses []sourceID
	if policy != job.Ignore {
		firstCauses = p.reportFailed(failed, policy)
	}
	switch policy {
	case job.Stop:
		// The findings end the run.
	case job.Mark:
		for i, firstCause := range firstCauses {
			p.mark(failed[i], firstCause)
		}
	default:
		p.excuse(failed)
	}
}

// reportFailed says why each source has no environment. It returns for each the first
// cause: itself, or the source whose mark has led to its failure.
func (p *planner) reportFailed(failed []sourceID, policy job.Policy) (firstCauses []sourceID) {
	for _, n := range failed {
		if p.ctx.Err() != nil {
			break
		}
		f, blamed := p.solver.failure(n)
		firstCause := n
		if p.isMarked(blamed) {
			firstCause = p.marks[blamed]
			f.Cause = p.shown[p.standIns[firstCause]]
		}
		p.note(f, job.DependsPass, policy)
		firstCauses = append(firstCauses, firstCause)
	}
	return firstCauses
}

// renewSolver makes a solver that knows of the marks so far.
func (p *planner) renewSolver() {
	everyNeed := func(id, rel) bool { return true }
	p.solver = newSolver(p.ctx, p.set, search.NewPool(p.u, p.isBarred, everyNeed), p.lenient)
}

// excuse gives sources that have no environment as much of one as can be had.
func (p *planner) excuse(failed []sourceID) {
	for _, n := range failed {
		p.lenient[n] = true
	}
	p.findIdeal(failed)
}

// findIdeal finds environments on all processors, and returns the sources that have
// none. A solver forgets all between batches, so that no result depends on which
// one takes a batch.
func (p *planner) findIdeal(sources []sourceID) (failed []sourceID) {
	const batchSize, mostWorkers = 256, 8
	batches := make(chan []sourceID, len(sources)/batchSize+1)
	for batch := range slices.Chunk(sources, batchSize) {
		batches <- batch
	}
	close(batches)

	found := make([]bool, p.size())
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), mostWorkers, len(batches)) {
		workers.Go(func() {
			v := newSolver(p.ctx, p.set, p.solver.pool, p.lenient)
			for batch := range batches {
				if p.ctx.Err() != nil {
					return
				}
				v.restrict(anything)
				for _, n := range batch {
					p.ideal[n], found[n] = v.environment(n)
				}
			}
		})
	}
	workers.Wait()
	return only(sources, func(n sourceID) bool { return !found[n] })
}

// schedule fills in the waves, or else reports the loops that have no way in.
func (p *planner) schedule(plan *Plan) {
	s := newLoopSolver(newSchedule(p.solver, p.remaining(), p.ideal))
	loops := s.openLoops(p.ctx)
	waves := s.run(p.ctx)
	if len(s.pending) > 0 {
		p.reportClosed(s)
		return
	}
	plan.Loops = p.reportOpened(s, loops)
	plan.after = make([][]sourceID, p.size())
	for _, w := range waves {
		var builds []Build
		for _, n := range w.sources {
			env := s.envs[n]
			plan.after[n] = env.after
			build := Build{Source: plan.Sources[n], Old: p.u.Packages(env.old), Why: p.why[p.sources[n]]}
			builds = append(builds, build)
		}
		plan.Waves = append(plan.Waves, Wave{Builds: builds, Reason: w.reason})
	}
}

// reportOpened returns, as a plan shows them, the loops in which old binaries stand in.
func (p *planner) reportOpened(s *loopSolver, loops [][]sourceID) (shown [][]*control.Package) {
	policy := p.options.Policies.Of(job.LoopsPass)
	if policy == job.Mark { // that is for loops with no way in
		policy = job.Summary
	}
	for _, loop := range loops {
		withOld := only(loop, func(n sourceID) bool { return s.opensLoop(n) && len(s.envs[n].old) > 0 })
		if len(withOld) == 0 {
			continue
		}
		members := p.idsOf(loop)
		p.note(p.say.OpenedLoop(members, p.idsOf(withOld)), job.LoopsPass, policy)
		shown = append(shown, prose.Map(p.u.Packages(members), p.showPackage))
	}
	return shown
}

// reportClosed stops the run, unless the policy is to leave such loops out.
func (p *planner) reportClosed(s *loopSolver) {
	if p.ctx.Err() != nil {
		return
	}
	policy := p.options.Policies.Of(job.LoopsPass)
	if policy != job.Mark {
		policy = job.Stop
	}
	for _, circle := range s.closedLoops() {
		p.note(p.say.ClosedLoop(s.explain(circle)), job.LoopsPass, policy)
		if policy == job.Mark { // the others follow
			p.mark(circle[0], circle[0])
		}
	}
}

func (p *planner) idsOf(sources []sourceID) []id {
	return prose.Map(sources, func(n sourceID) id { return p.ids[n] })
}
