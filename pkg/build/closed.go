package build

import (
	"slices"

	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/internal/util/graph"
	"pkg-order/pkg/control"
)

// closedLoops returns a shortest circle in each loop of the sources that are left
// pending. It counts only the waits that no existing binary spares them.
func (o *loopSolver) closedLoops() (circles [][]node) {
	o.rather = o.exists
	for _, n := range o.pending {
		o.restrict(anything) // so that explain finds the same one
		if env, ok := o.environment(n); ok && o.waits(env) {
			o.envs[n] = env
		}
	}
	for _, loop := range o.loops() {
		circles = append(circles, o.shortestCircle(loop))
	}
	return circles
}

// shortestCircle tries each source in turn, and then takes it out of the loop,
// which leaves nothing to try of a long ring.
func (o *loopSolver) shortestCircle(loop []node) (shortest []node) {
	if at := slices.IndexFunc(loop, func(n node) bool { return slices.Contains(o.after(n), n) }); at >= 0 {
		return loop[at : at+1]
	}
	for work := [][]node{loop}; len(work) > 0 && len(shortest) != 2; work = work[1:] {
		start, rest := work[0][0], work[0][1:]
		path := graph.ShortestPath(nobody, start, func(n node) []node {
			if n == nobody {
				return o.after(start)
			}
			if _, inside := slices.BinarySearch(rest, n); inside {
				return o.after(n)
			}
			return nil
		})
		if path[0] = start; shortest == nil || len(path)-1 < len(shortest) {
			shortest = path[:len(path)-1]
		}
		work = append(work, o.loopsIn(rest)...)
	}
	return shortest
}

// explain says why each source of a circle waits for the next.
func (o *loopSolver) explain(circle []node) (waits []say.Wait) {
	for i, n := range circle {
		next := circle[(i+1)%len(circle)]
		o.restrict(anything)
		w := o.waitFor(n, next)
		w.Profiles = o.cuttingProfiles(n, next)
		waits = append(waits, w)
	}
	return waits
}

// cuttingProfiles returns more profiles, none of them spare, with which a source
// does without what another has yet to build. It returns nil if it finds none.
func (o *loopSolver) cuttingProfiles(n, builder node) []string {
	cuts := func(more ...string) bool {
		target := control.NewTarget(o.options.Arch, slices.Concat(o.options.BuildProfiles, more)...)
		needs := o.machine.Needs(o.sources[n], target)
		if o.lenient[n] {
			needs = slices.DeleteFunc(needs, func(need control.Relation) bool {
				return len(o.best(slices.Collect(o.u.Lookup(o.ids[n], control.Depends, need)))) == 0 && !o.makes(builder, n, need)
			})
		}
		o.restrict(func(p id) bool { return o.builder[p] != builder })
		nogood, err := o.attempt(search.Mark{}, o.condition(n, needs))
		return nogood == nil && err == nil
	}
	profiles := slices.DeleteFunc(o.sources[n].Profiles(), func(name string) bool { return slices.Contains(o.options.BuildProfiles, name) })
	if len(profiles) == 0 || cuts() {
		return nil
	}
	for _, name := range profiles {
		if cuts(name) {
			return []string{name}
		}
	}
	// One that adds needs, as "cross" does, would spoil the whole.
	own := o.sources[n].Relations(control.Depends, o.target)
	profiles = slices.DeleteFunc(profiles, func(name string) bool {
		target := control.NewTarget(o.options.Arch, append([]string{name}, o.options.BuildProfiles...)...)
		return len(o.sources[n].Relations(control.Depends, target)) > len(own)
	})
	if !cuts(profiles...) {
		return nil
	}
	for i := len(profiles) - 1; i >= 0; i-- {
		if fewer := slices.Delete(slices.Clone(profiles), i, i+1); cuts(fewer...) {
			profiles = fewer
		}
	}
	return profiles
}

// makes reports whether a builder makes a binary that meets a need of a source.
func (o *loopSolver) makes(builder, n node, need control.Relation) bool {
	return slices.ContainsFunc(slices.Collect(o.u.Lookup(o.ids[n], control.Depends, need)), func(p id) bool { return o.builder[p] == builder })
}
