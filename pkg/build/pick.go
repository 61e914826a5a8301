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
	p := &picker{planner: newPlanner(ctx, newSet(in)), asked: make(map[node]string), hopeless: make(map[node]bool)}
	p.renewSolver()
	if unknown = slices.Concat(p.askByName(), p.askForRebuild()); unknown != nil {
		return nil, prose.Map(unknown, func(f job.Finding) job.Finding {
			f.Pass, f.Policy = job.DependsPass, job.Stop
			return f
		})
	}
	// Each round that finds more hopeless sources may have picked others for their sake.
	for known := -1; known < len(p.hopeless); {
		known = len(p.hopeless)
		p.addBuilders()
	}
	why = make(map[*control.Source]string, len(p.picked))
	for n, reason := range p.picked {
		why[in.sources[n]] = reason
	}
	in.picking, in.sources = false, slices.DeleteFunc(in.sources, func(s *control.Source) bool { return why[s] == "" })
	in.skipped = slices.DeleteFunc(in.skipped, func(skip job.Skip) bool { return !slices.Contains(asked.Sources, skip.Package.Name) })
	return why, nil
}

// A picker chooses among all sources, in a set where existing binaries come first.
type picker struct {
	*planner
	asked, picked map[node]string // with the reasons
	waiters       map[node][]node // by the source that they wait for
	hopeless      map[node]bool   // sources that lack something, or close a loop
}

// askByName takes a binary's name for its source, as apt-get source does.
func (p *picker) askByName() (unknown []job.Finding) {
	for _, name := range p.options.Build.Sources {
		found := slices.IndexFunc(p.sources, func(s *control.Source) bool { return s.Name == name })
		if found < 0 && slices.ContainsFunc(p.skipped, func(skip job.Skip) bool { return skip.Package.Name == name }) {
			continue
		}
		for binary := range p.u.Bearers(name) {
			if found < 0 {
				found = int(p.builder[binary])
			}
		}
		if found < 0 {
			unknown = append(unknown, say.UnknownSource(name, prose.Map(p.sources, func(s *control.Source) string { return s.Name })))
		} else {
			p.asked[node(found)] = say.NamedSource
		}
	}
	return unknown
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
	p.excuse(p.wish(p.remaining()))
	for n, env := range p.wished {
		if env.changing != nil && p.asked[node(n)] == "" {
			p.asked[node(n)] = p.say.Holds(env.changing[0])
		}
	}
	return nil
}

// addBuilders picks the sources that are asked for, and all that they must wait for.
func (p *picker) addBuilders() {
	p.picked, p.waiters = maps.Clone(p.asked), make(map[node][]node)
	clear(p.lenient)
	for work := slices.Sorted(maps.Keys(p.asked)); len(work) > 0 && p.ctx.Err() == nil; work = work[1:] {
		for _, builder := range p.builders(work[0]) {
			if p.waiters[builder] = append(p.waiters[builder], work[0]); p.picked[builder] == "" {
				p.picked[builder], work = p.say.Wait(p.solver.waitFor(work[0], builder)), append(work, builder)
			}
		}
	}
}

// builders returns the sources that n must wait for. Of those that are not picked yet,
// it has only the ones that n cannot do without. It leaves the solver restricted to that environment.
func (p *picker) builders(n node) []node {
	with := func(may func(node) bool) ([]node, bool) {
		p.solver.restrict(func(binary id) bool { return !p.isUnbuilt(binary) || may(p.builder[binary]) })
		env, ok := p.solver.environment(n)
		return env.after, ok
	}
	later := p.waitingFor(n)
	isUseful := func(builder node) bool { return !later[builder] && !p.hopeless[builder] }
	pickedOr := func(more []node) func(node) bool {
		return func(builder node) bool {
			return isUseful(builder) && (p.picked[builder] != "" || slices.Contains(more, builder))
		}
	}
	if builders, ok := with(pickedOr(nil)); ok {
		return builders
	}
	builders, ok := with(isUseful)
	if !ok { // all that it could use is picked, so that the findings name the real cause
		p.hopeless[n] = true
		anyone := func(node) bool { return true }
		if builders, ok = with(anyone); !ok {
			p.lenient[n] = true
			builders, _ = with(anyone)
		}
		return builders
	}
	for _, builder := range slices.Clone(builders) {
		if at := slices.Index(builders, builder); at >= 0 && p.picked[builder] == "" {
			if fewer, ok := with(pickedOr(slices.Delete(slices.Clone(builders), at, at+1))); ok {
				builders = fewer
			}
		}
	}
	builders, _ = with(pickedOr(builders))
	return builders
}

// waitingFor returns a source and all that wait for it, however indirectly.
func (p *picker) waitingFor(n node) map[node]bool {
	found := map[node]bool{n: true}
	for queue := []node{n}; len(queue) > 0; queue = queue[1:] {
		for _, waiter := range p.waiters[queue[0]] {
			if !found[waiter] {
				found[waiter], queue = true, append(queue, waiter)
			}
		}
	}
	return found
}
