package build

import (
	"context"
	"slices"

	"pkg-order/internal/model/say"
)

// A schedule plays the builds through, wave by wave.
type schedule struct {
	*solver
	pending []sourceID

	// These are by source.
	envs    []environment
	givenUp [][]sourceID // if it opens a loop, those that it does not wait for, in order
	met     []int        // how many of its waits are known to be over
	waveOf  []int        // from 1; 0 until it is built
}

type wave struct {
	sources []sourceID
	reason  string
}

func newSchedule(v *solver, sources []sourceID, ideal []environment) *schedule {
	return &schedule{
		solver:  v,
		pending: sources,
		envs:    slices.Clone(ideal),
		givenUp: make([][]sourceID, v.size()),
		met:     make([]int, v.size()),
		waveOf:  make([]int, v.size()),
	}
}

func (s *schedule) opensLoop(n sourceID) bool { return len(s.givenUp[n]) > 0 }

func (s *schedule) isBuilt(n sourceID) bool { return s.waveOf[n] > 0 }

func (s *schedule) waits(env environment) bool {
	return slices.ContainsFunc(env.after, func(builder sourceID) bool { return !s.isBuilt(builder) })
}

// exists reports whether a binary is there by now.
func (s *schedule) exists(p id) bool { return s.builder[p] == nobody || s.isBuilt(s.builder[p]) }

// run returns the waves. It leaves pending the sources that cannot be built.
func (s *schedule) run(ctx context.Context) (waves []wave) {
	// Only the sources that are awake are looked at for each wave. The others sleep
	// until the one that they must wait for is built.
	awake := slices.Clone(s.pending)
	sleepers := make([][]sourceID, s.size()) // by the source that they wait for
	left := len(s.pending)
	for left > 0 && ctx.Err() == nil {
		ready, flexible := s.sortOut(awake, sleepers)
		s.withWhatExists(only(ready, s.opensLoop)) // more may be built by now than was sure to be
		ready = append(ready, s.withAlternatives(flexible)...)
		if len(ready) == 0 {
			s.pending = slices.DeleteFunc(s.pending, s.isBuilt)
			ready = s.withWhatExists(s.pending)
		}
		if len(ready) == 0 {
			break
		}

		slices.Sort(ready)
		waves = append(waves, wave{sources: ready, reason: s.reason(ready, len(waves))})
		left -= len(ready)
		awake = flexible
		for _, n := range ready {
			s.waveOf[n] = len(waves)
			awake = append(awake, sleepers[n]...)
			sleepers[n] = nil
		}
	}
	s.pending = slices.DeleteFunc(s.pending, s.isBuilt)
	return waves
}

// sortOut returns the sources that wait for nothing, and those whose wait an alternative
// may end. It adds the others to the sleepers.
func (s *schedule) sortOut(awake []sourceID, sleepers [][]sourceID) (ready, flexible []sourceID) {
	for _, n := range awake {
		if s.isBuilt(n) {
			continue
		}
		builder, isSure := s.awaited(n)
		switch {
		case builder == nobody:
			ready = append(ready, n)
		case isSure:
			sleepers[builder] = append(sleepers[builder], n)
		default:
			flexible = append(flexible, n)
		}
	}
	return ready, flexible
}

// awaited returns a source that another still waits for, or nobody. If that is not
// sure, an alternative may end the wait sooner.
func (s *schedule) awaited(n sourceID) (builder sourceID, isSure bool) {
	env := s.envs[n]
	for s.met[n] < len(env.after) && s.isBuilt(env.after[s.met[n]]) {
		s.met[n]++
	}
	if s.met[n] >= len(env.after) {
		return nobody, true
	}
	next := env.after[s.met[n]]
	if !env.novel {
		return next, true
	}
	for _, r := range s.u.Needs(s.ids[n]) {
		builder := s.soleBuilder(r)
		if builder != nobody && slices.Contains(env.after, builder) {
			return builder, true
		}
	}
	return next, false
}

// soleBuilder returns the pending source that alone can meet a need, if old binaries
// do not count. It returns nobody if there is none.
func (s *schedule) soleBuilder(r rel) sourceID {
	candidates := s.ranked.At(r)
	if len(candidates) == 0 || s.exists(candidates[0]) {
		return nobody
	}
	builder := s.builder[candidates[0]]
	for _, p := range candidates {
		if s.builder[p] != builder && s.ages[p] != old {
			return nobody
		}
	}
	return builder
}

// withWhatExists returns the sources that can be built now, if need be with old binaries,
// and gives them those environments.
func (s *schedule) withWhatExists(sources []sourceID) (ready []sourceID) {
	s.restrict(s.exists)
	for _, n := range sources {
		if env, ok := s.environment(n); ok {
			s.envs[n] = env
			ready = append(ready, n)
		}
	}
	return ready
}

// withAlternatives returns the sources that need not wait for a binary that does
// not exist yet, since another will do.
func (s *schedule) withAlternatives(sources []sourceID) (ready []sourceID) {
	isFinal := func(p id) bool { return s.ages[p] != old && s.exists(p) }
	s.restrict(func(p id) bool { return isFinal(p) || s.ages[p] == renewed })
	for _, n := range sources {
		if !s.mayDoWith(n, isFinal) {
			continue
		}
		env, ok := s.environment(n)
		if ok && !s.waits(env) {
			s.envs[n] = env
			ready = append(ready, n)
		}
	}
	return ready
}

// reason says what one of the sources has from the last wave, which has this number.
func (s *schedule) reason(sources []sourceID, last int) string {
	s.restrict(s.exists)
	if last == 0 {
		return ""
	}
	inLast := func(n sourceID) bool { return s.waveOf[n] == last }
	for _, n := range sources {
		if !slices.ContainsFunc(s.envs[n].after, inLast) {
			continue
		}
		if w, found := s.wait(n, inLast, anyLink); found {
			return s.say.Wait(w)
		}
	}
	return say.LaterWave
}
