package build

import (
	"context"
	"maps"
	"slices"

	"pkg-order/internal/model/say"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// pick narrows the sources down to those that the options ask for, and those that
// these cannot do without. It returns why each is built, or else findings for the
// names that fit nothing.
func (in *input) pick(ctx context.Context) (why map[*control.Source]string, unknown []job.Finding) {
	asked := in.options.Build
	if len(asked.Sources)+len(asked.RebuildFor) == 0 {
		return nil, nil
	}
	in.picking = true
	defer func() { in.picking = false }()
	p := newPicker(ctx, newSet(in))
	unknown = slices.Concat(p.askByName(), p.askForRebuild())
	for i := range unknown {
		unknown[i].Pass = job.DependsPass
		unknown[i].Policy = job.Stop
	}
	if len(unknown) > 0 {
		return nil, unknown
	}

	p.pickAll()
	why = make(map[*control.Source]string, len(p.picked))
	for n, reason := range p.picked {
		why[in.sources[n]] = reason
	}
	in.sources = only(in.sources, func(s *control.Source) bool { return why[s] != "" })
	in.skipped = only(in.skipped, func(skip job.Skip) bool { return slices.Contains(asked.Sources, skip.Package.Name) })
	return why, nil
}

// A picker chooses among all sources, in a set where existing binaries come first.
type picker struct {
	*planner
	asked, picked map[sourceID]string     // with the reasons
	waiters       map[sourceID][]sourceID // by the source that they wait for
	hopeless      map[sourceID]bool       // sources that lack something, or close a loop
}

func newPicker(ctx context.Context, s *set) *picker {
	p := &picker{planner: newPlanner(ctx, s), asked: make(map[sourceID]string), hopeless: make(map[sourceID]bool)}
	p.renewSolver()
	return p
}

// askByName takes the sources that the options name.
func (p *picker) askByName() (unknown []job.Finding) {
	for _, name := range p.options.Build.Sources {
		n := sourceID(slices.IndexFunc(p.sources, func(s *control.Source) bool { return s.Name == name }))
		if n == nobody && p.isSkipped(name) {
			continue
		}
		if n == nobody {
			n = p.builderOf(name) // as apt-get source does
		}
		if n == nobody {
			names := prose.Map(p.sources, func(s *control.Source) string { return s.Name })
			unknown = append(unknown, say.UnknownSource(name, names))
			continue
		}
		p.asked[n] = say.NamedSource
	}
	return unknown
}

func (p *picker) isSkipped(name string) bool {
	return slices.ContainsFunc(p.skipped, func(skip job.Skip) bool { return skip.Package.Name == name })
}

// builderOf returns the source that makes the binary of a name, or nobody.
func (p *picker) builderOf(name string) sourceID {
	for binary := range p.u.Bearers(name) {
		if p.isUnbuilt(binary) {
			return p.builder[binary]
		}
	}
	return nobody
}

// askForRebuild takes the sources whose environment holds a changing binary. One
// that has no environment today counts by what it has of one.
func (p *picker) askForRebuild() (unknown []job.Finding) {
	names := p.options.Build.RebuildFor
	for _, name := range names {
		if len(p.answering(name)) == 0 {
			unknown = append(unknown, p.say.Unknown(name))
		}
	}
	if len(names) == 0 || unknown != nil {
		return unknown
	}
	failed := p.findIdeal(p.remaining())
	p.excuse(failed)
	for n, env := range p.ideal {
		if env.changing != nil && p.asked[sourceID(n)] == "" {
			p.asked[sourceID(n)] = p.say.Holds(env.changing[0])
		}
	}
	return nil
}

// pickAll starts again whenever it has found more hopeless sources, since it may have
// picked others for their sake.
func (p *picker) pickAll() {
	for {
		known := len(p.hopeless)
		p.addBuilders()
		if len(p.hopeless) == known {
			return
		}
	}
}

// addBuilders picks the sources that are asked for, and all that they must wait for.
func (p *picker) addBuilders() {
	p.picked = maps.Clone(p.asked)
	p.waiters = make(map[sourceID][]sourceID)
	clear(p.lenient)
	for work := slices.Sorted(maps.Keys(p.asked)); len(work) > 0 && p.ctx.Err() == nil; work = work[1:] {
		n := work[0]
		for _, builder := range p.builders(n) {
			p.waiters[builder] = append(p.waiters[builder], n)
			if !p.isPicked(builder) {
				p.picked[builder] = p.say.Wait(p.solver.waitFor(n, builder))
				work = append(work, builder)
			}
		}
	}
}

func (p *picker) isPicked(n sourceID) bool { return p.picked[n] != "" }

// builders returns the sources that n must wait for. Of those that are not picked yet,
// it has only the ones that n cannot do without. It leaves the solver restricted to that
// environment.
func (p *picker) builders(n sourceID) []sourceID {
	later := p.waitingFor(n)
	isUseful := func(builder sourceID) bool { return !later[builder] && !p.hopeless[builder] }
	withPickedAnd := func(more []sourceID) ([]sourceID, bool) {
		return p.buildersAmong(n, func(builder sourceID) bool {
			return isUseful(builder) && (p.isPicked(builder) || slices.Contains(more, builder))
		})
	}
	if builders, ok := withPickedAnd(nil); ok {
		return builders
	}
	first, ok := p.buildersAmong(n, isUseful)
	if !ok {
		return p.giveUp(n)
	}

	// Try to do without each of those that would have to be picked.
	builders := first
	for _, builder := range first {
		if p.isPicked(builder) || !slices.Contains(builders, builder) {
			continue
		}
		if fewer, ok := withPickedAnd(without(builders, builder)); ok {
			builders = fewer
		}
	}
	builders, _ = withPickedAnd(builders)
	return builders
}

// buildersAmong returns those that n waits for, in an environment whose new binaries
// come only from the allowed sources. It reports false if there is no such environment.
func (p *picker) buildersAmong(n sourceID, isAllowed func(sourceID) bool) ([]sourceID, bool) {
	p.solver.restrict(func(binary id) bool { return !p.isUnbuilt(binary) || isAllowed(p.builder[binary]) })
	env, ok := p.solver.environment(n)
	return env.after, ok
}

// giveUp notes that a source is hopeless. It returns all the builders that the source
// could use, so that these are picked and the findings name the real cause.
func (p *picker) giveUp(n sourceID) []sourceID {
	p.hopeless[n] = true
	anyone := func(sourceID) bool { return true }
	builders, ok := p.buildersAmong(n, anyone)
	if !ok {
		p.lenient[n] = true
		builders, _ = p.buildersAmong(n, anyone)
	}
	return builders
}

// waitingFor returns a source and all that wait for it, however indirectly.
func (p *picker) waitingFor(n sourceID) map[sourceID]bool {
	found := map[sourceID]bool{n: true}
	for queue := []sourceID{n}; len(queue) > 0; queue = queue[1:] {
		for _, waiter := range p.waiters[queue[0]] {
			if !found[waiter] {
				found[waiter] = true
				queue = append(queue, waiter)
			}
		}
	}
	return found
}
