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
	in.sparing = true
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
	in.sparing, in.sources = false, slices.DeleteFunc(in.sources, func(s *control.Source) bool { return why[s] == "" })
	in.skipped = slices.DeleteFunc(in.skipped, func(skip job.Skip) bool { return !slices.Contains(asked.Sources, skip.Package.Name) })
	return why, nil
}

// A picker chooses among all sources, in a set where existing binaries come first.
type picker struct {
	*planner
	asked, picked map[node]string // with the reasons
	hopeless      map[node]bool   // sources that cannot be built, whatever else is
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
	p.picked = maps.Clone(p.asked)
	clear(p.lenient)
	for work := slices.Sorted(maps.Keys(p.asked)); len(work) > 0 && p.ctx.Err() == nil; work = work[1:] {
		for _, builder := range p.lacking(work[0]) {
			p.picked[builder], work = p.say.Wait(p.solver.waitFor(work[0], builder)), append(work, builder)
		}
	}
}

// lacking returns more sources whose binaries n needs, none of them spare. It
// leaves the solver restricted to the environment that has them.
func (p *picker) lacking(n node) []node {
	// with returns the sources beyond the picked ones that n takes, if it may take some.
	with := func(may func(node) bool) ([]node, bool) {
		p.solver.restrict(func(binary id) bool { return !p.isUnbuilt(binary) || may(p.builder[binary]) })
		env, ok := p.solver.environment(n)
		return slices.DeleteFunc(env.after, func(builder node) bool { return p.picked[builder] != "" }), ok
	}
	isUseful := func(builder node) bool { return builder != n && !p.hopeless[builder] }
	among := func(more []node) func(node) bool {
		return func(builder node) bool {
			return isUseful(builder) && (p.picked[builder] != "" || slices.Contains(more, builder))
		}
	}
	if _, ok := with(among(nil)); ok {
		return nil
	}
	more, ok := with(isUseful)
	if !ok { // all that it could use is picked, so that the findings name the real cause
		p.hopeless[n] = true
		anyone := func(node) bool { return true }
		if more, ok = with(anyone); !ok {
			p.lenient[n] = true
			more, _ = with(anyone)
		}
		return more
	}
	for _, builder := range slices.Clone(more) {
		if at := slices.Index(more, builder); at >= 0 {
			if fewer, ok := with(among(slices.Delete(slices.Clone(more), at, at+1))); ok {
				more = fewer
			}
		}
	}
	with(among(more))
	return more
}
