package build

import (
	"context"
	"slices"

	"pkg-order/internal/model/say"
)

// A schedule plays the builds through, wave by wave.
type schedule struct {
	*solver
	pending []node
	envs    []environment
	// without holds, for a source at which a loop is opened, those that it does not wait for.
	without [][]node
	met     []int // how many of its waits are known to be over
	waveOf  []int // from 1; 0 until it is built
}

type wave struct {
	sources []node
	reason  string
}

func newSchedule(v *solver, sources []node, wished []environment) *schedule {
	return &schedule{
		solver: v, pending: sources, envs: slices.Clone(wished),
		without: make([][]node, v.size()), met: make([]int, v.size()), waveOf: make([]int, v.size()),
	}
}

func (s *schedule) isBuilt(n node) bool { return s.waveOf[n] > 0 }

func (s *schedule) waits(env environment) bool {
	return slices.ContainsFunc(env.after, func(builder node) bool { return !s.isBuilt(builder) })
}

// exists reports whether a binary is there by now.
func (s *schedule) exists(p id) bool { return s.builder[p] == nobody || s.isBuilt(s.builder[p]) }

// run returns the waves. It leaves pending the sources that cannot be built.
func (s *schedule) run(ctx context.Context) (waves []wave) {
	// A source sleeps until one that it must wait for is built.
	sleepers := make([][]node, s.size())
	for awake, left := slices.Clone(s.pending), len(s.pending); left > 0 && ctx.Err() == nil; {
		var ready, withOldBinaries, flexible []node
		for _, n := range awake {
			switch builder, sure := s.awaited(n); {
			case s.isBuilt(n):
			case builder != nobody && sure:
				sleepers[builder] = append(sleepers[builder], n)
			case builder != nobody:
				flexible = append(flexible, n)
			default:
				if ready = append(ready, n); s.without[n] != nil {
					withOldBinaries = append(withOldBinaries, n)
				}
			}
		}
		s.withWhatExists(withOldBinaries) // more may be built by now than was sure to be
		if ready = append(ready, s.withAlternatives(flexible)...); ready == nil {
			s.pending = slices.DeleteFunc(s.pending, s.isBuilt)
			if ready = s.withWhatExists(s.pending); ready == nil {
				break
			}
		}
		slices.Sort(ready)
		waves, awake, left = append(waves, wave{ready, s.reason(ready, len(waves))}), flexible, left-len(ready)
		for _, n := range ready {
			s.waveOf[n], awake, sleepers[n] = len(waves), append(awake, sleepers[n]...), nil
		}
	}
	s.pending = slices.DeleteFunc(s.pending, s.isBuilt)
	return waves
}

// awaited returns a source that another still waits for, or nobody. If that is not
// sure, an alternative may end the wait sooner.
func (s *schedule) awaited(n node) (builder node, sure bool) {
	env := s.envs[n]
	for s.met[n] < len(env.after) && s.isBuilt(env.after[s.met[n]]) {
		s.met[n]++
	}
	if s.met[n] >= len(env.after) {
		return nobody, true
	}
	if !env.novel {
		return env.after[s.met[n]], true
	}
	for _, r := range s.u.Needs(s.ids[n]) {
		if candidates := s.ranked.At(r); len(candidates) > 0 && !s.exists(candidates[0]) {
			builder := s.builder[candidates[0]]
			isAnother := func(p id) bool { return s.builder[p] != builder && s.ages[p] != old }
			if !slices.ContainsFunc(candidates, isAnother) && slices.Contains(env.after, builder) {
				return builder, true
			}
		}
	}
	return env.after[s.met[n]], false
}

// withWhatExists returns the sources that can be built now, if need be with old binaries.
func (s *schedule) withWhatExists(sources []node) (ready []node) {
	s.restrict(s.exists)
	for _, n := range sources {
		if env, ok := s.environment(n); ok {
			s.envs[n], ready = env, append(ready, n)
		}
	}
	return ready
}

// withAlternatives returns the sources that need not wait for a binary that does
// not exist yet, since another will do.
func (s *schedule) withAlternatives(sources []node) (ready []node) {
	isFinal := func(p id) bool { return s.ages[p] != old && s.exists(p) }
	s.restrict(func(p id) bool { return isFinal(p) || s.ages[p] == renewed })
	for _, n := range sources {
		if !s.mayDoWith(n, isFinal) {
			continue
		}
		if env, ok := s.environment(n); ok && !s.waits(env) {
			s.envs[n], ready = env, append(ready, n)
		}
	}
	return ready
}

// reason says what one of the sources has from the last wave.
func (s *schedule) reason(sources []node, last int) string {
	inLast := func(n node) bool { return last > 0 && s.waveOf[n] == last }
	s.restrict(s.exists)
	for _, n := range sources {
		if slices.ContainsFunc(s.envs[n].after, inLast) {
			if w, found := s.wait(n, inLast, anyLink); found {
				return s.say.Wait(w)
			}
		}
	}
	if last == 0 {
		return ""
	}
	return say.LaterWave
}
