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
func (s *opener) closedLoops() (circles [][]node) {
	s.rather = s.exists
	for _, n := range s.pending {
		s.restrict(anything) // so that explain finds the same one
		if env, ok := s.environment(n); ok {
			s.envs[n] = env
		}
	}
	for _, loop := range s.loops() {
		circles = append(circles, s.shortestCircle(loop))
	}
	return circles
}

// shortestCircle tries each source in turn, and then takes it out of the loop,
// which leaves nothing to try of a long ring.
func (s *opener) shortestCircle(loop []node) (shortest []node) {
	if at := slices.IndexFunc(loop, func(n node) bool { return slices.Contains(s.after(n), n) }); at >= 0 {
		return loop[at : at+1]
	}
	for work := [][]node{loop}; len(work) > 0 && len(shortest) != 2; work = work[1:] {
		start, rest := work[0][0], work[0][1:]
		path := graph.ShortestPath(nobody, start, func(n node) []node {
			if n == nobody {
				return s.after(start)
			}
			if _, inside := slices.BinarySearch(rest, n); inside {
				return s.after(n)
			}
			return nil
		})
		if path[0] = start; shortest == nil || len(path)-1 < len(shortest) {
			shortest = path[:len(path)-1]
		}
		work = append(work, s.loopsIn(rest)...)
	}
	return shortest
}

// explain says why each source of a circle waits for the next.
func (s *opener) explain(circle []node) (waits []say.Wait) {
	for i, n := range circle {
		next := circle[(i+1)%len(circle)]
		s.restrict(anything)
		w, found := s.wait(n, func(builder node) bool { return builder == next })
		if !found { // the search has come upon another environment this time
			w = say.Wait{Source: s.ids[n], Builder: s.ids[next], Binary: s.made.At(next)[0]}
		}
		w.Profiles = s.cuttingProfiles(n, next)
		waits = append(waits, w)
	}
	return waits
}

// cuttingProfiles returns more profiles, none of them spare, with which a source
// does without what another has yet to build. It returns nil if it finds none.
func (s *opener) cuttingProfiles(n, builder node) []string {
	cuts := func(more ...string) bool {
		target := control.NewTarget(s.options.Arch, slices.Concat(s.options.BuildProfiles, more)...)
		needs := s.relations(s.sources[n], control.Depends, target)
		if s.lenient[n] {
			needs = slices.DeleteFunc(needs, func(need control.Relation) bool {
				return len(s.best(slices.Collect(s.u.Lookup(s.ids[n], control.Depends, need)))) == 0 && !s.makes(builder, n, need)
			})
		}
		s.restrict(func(p id) bool { return s.builder[p] != builder })
		nogood, err := s.attempt(search.Mark{}, s.condition(n, needs))
		return nogood == nil && err == nil
	}
	profiles := slices.DeleteFunc(s.sources[n].Profiles(), func(name string) bool { return slices.Contains(s.options.BuildProfiles, name) })
	if len(profiles) == 0 || cuts() {
		return nil
	}
	for _, name := range profiles {
		if cuts(name) {
			return []string{name}
		}
	}
	// One that adds needs, as "cross" does, would spoil the whole.
	own := s.sources[n].Relations(control.Depends, s.target)
	profiles = slices.DeleteFunc(profiles, func(name string) bool {
		target := control.NewTarget(s.options.Arch, append([]string{name}, s.options.BuildProfiles...)...)
		return len(s.sources[n].Relations(control.Depends, target)) > len(own)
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
func (s *opener) makes(builder, n node, need control.Relation) bool {
	return slices.ContainsFunc(slices.Collect(s.u.Lookup(s.ids[n], control.Depends, need)), func(p id) bool { return s.builder[p] == builder })
}
