package build

import (
	"slices"

	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/internal/util/graph"
	"pkg-order/pkg/control"
)

// This file explains the loops that no existing binary opens. A circle is one way
// round such a loop: each of its sources waits for the next, and the last for the first.

// closedLoops returns a shortest circle in each loop of the sources that are left
// pending. It counts only the waits that no existing binary spares them.
func (o *loopSolver) closedLoops() (circles [][]sourceID) {
	o.favoured = o.exists
	for _, n := range o.pending {
		o.restrict(anything) // so that explain finds the same one
		env, ok := o.environment(n)
		if ok && o.waits(env) {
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
func (o *loopSolver) shortestCircle(loop []sourceID) (shortest []sourceID) {
	for _, n := range loop {
		if slices.Contains(o.after(n), n) {
			return []sourceID{n}
		}
	}
	const leastLength = 2
	for work := [][]sourceID{loop}; len(work) > 0 && len(shortest) != leastLength; work = work[1:] {
		start := work[0][0]
		others := work[0][1:]
		circle := o.circleThrough(start, others)
		if shortest == nil || len(circle) < len(shortest) {
			shortest = circle
		}
		work = append(work, o.loopsIn(others)...)
	}
	return shortest
}

// circleThrough returns the shortest circle from start through the others of its loop, which are sorted.
func (o *loopSolver) circleThrough(start sourceID, others []sourceID) []sourceID {
	// A path from start to itself would be empty, so it sets out under another number.
	const outset = nobody
	path := graph.ShortestPath(outset, start, func(n sourceID) []sourceID {
		if n == outset {
			return o.after(start)
		}
		if _, inside := slices.BinarySearch(others, n); inside {
			return o.after(n)
		}
		return nil
	})
	path[0] = start
	return path[:len(path)-1]
}

// explain says why each source of a circle waits for the next.
func (o *loopSolver) explain(circle []sourceID) (waits []say.Wait) {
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
func (o *loopSolver) cuttingProfiles(n, builder sourceID) []string {
	isOff := func(name string) bool { return !slices.Contains(o.options.BuildProfiles, name) }
	profiles := only(o.sources[n].Profiles(), isOff)
	if len(profiles) == 0 || o.doesWithout(n, builder) {
		return nil
	}
	for _, name := range profiles {
		if o.doesWithout(n, builder, name) {
			return []string{name}
		}
	}

	// Try all together, and then drop the spare ones. One that adds needs, as "cross"
	// does, would spoil the whole.
	needsWith := func(more ...string) int { return len(o.sources[n].Relations(control.Depends, o.targetWith(more))) }
	profiles = only(profiles, func(name string) bool { return needsWith(name) <= needsWith() })
	if !o.doesWithout(n, builder, profiles...) {
		return nil
	}
	for _, name := range slices.Backward(profiles) {
		fewer := without(profiles, name)
		if o.doesWithout(n, builder, fewer...) {
			profiles = fewer
		}
	}
	return profiles
}

func (o *loopSolver) targetWith(moreProfiles []string) control.Target {
	return control.NewTarget(o.options.Arch, slices.Concat(o.options.BuildProfiles, moreProfiles)...)
}

// doesWithout reports whether a source has an environment with none of a builder's new binaries.
func (o *loopSolver) doesWithout(n, builder sourceID, moreProfiles ...string) bool {
	isBuilders := func(p id) bool { return o.builder[p] == builder }
	needs := o.machine.Needs(o.sources[n], o.targetWith(moreProfiles))
	if o.lenient[n] { // it is built without what cannot be had
		needs = only(needs, func(need control.Relation) bool {
			candidates := o.meeting(n, need)
			return len(o.best(candidates)) > 0 || slices.ContainsFunc(candidates, isBuilders)
		})
	}
	o.restrict(func(p id) bool { return !isBuilders(p) })
	return isSolved(o.attempt(search.Mark{}, o.condition(n, needs)))
}
