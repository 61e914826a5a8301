package build

import (
	"cmp"
	"context"
	"slices"

	"pkg-order/internal/util/graph"
)

// A loopSolver finds the loops of a schedule, and opens them. To open a loop is to
// give one of its sources an environment that waits for none of the loop.
type loopSolver struct {
	*schedule
	splitter *graph.Splitter[sourceID]
	// inside holds, for a source in a loop, its waits less some that leave the loop.
	inside [][]sourceID

	// These are about the loop that is being opened.
	inLoop []bool
	gain   []int // how many wait for a source, less how many it waits for
}

func newLoopSolver(s *schedule) *loopSolver {
	return &loopSolver{
		schedule: s,
		splitter: graph.NewSplitter(s.size()),
		inside:   make([][]sourceID, s.size()),
		inLoop:   make([]bool, s.size()),
		gain:     make([]int, s.size()),
	}
}

func (o *loopSolver) after(n sourceID) []sourceID { return o.envs[n].after }

// loops returns the sets of pending sources that wait for each other, each by name.
func (o *loopSolver) loops() [][]sourceID {
	loops := o.split(o.pending, o.after)
	for _, n := range slices.Concat(loops...) {
		o.inside[n] = slices.Clone(o.after(n))
	}
	return loops
}

// loopsIn returns the loops that remain in a part of one.
func (o *loopSolver) loopsIn(sources []sourceID) [][]sourceID {
	return o.split(sources, func(n sourceID) []sourceID { return o.inside[n] })
}

func (o *loopSolver) split(sources []sourceID, after func(sourceID) []sourceID) (loops [][]sourceID) {
	components := o.splitter.Split(sources, after)
	for i := range components.Len() {
		members := components.At(i)
		if len(members) > 1 || slices.Contains(after(members[0]), members[0]) {
			slices.Sort(members)
			loops = append(loops, members)
		}
	}
	return loops
}

// openLoops opens all loops that it can, and returns them as they were at first.
func (o *loopSolver) openLoops(ctx context.Context) (first [][]sourceID) {
	first = o.loops()
	loops := first
	for {
		opened := o.openEach(ctx, loops)
		loops = o.loops() // old binaries have needs of their own, which can make new loops
		if opened == 0 {
			return first
		}
	}
}

// openEach opens each loop, and goes on with the loops that remain inside it. It returns
// how many it has opened.
func (o *loopSolver) openEach(ctx context.Context, loops [][]sourceID) (opened int) {
	for work := slices.Clone(loops); len(work) > 0 && ctx.Err() == nil; work = work[1:] {
		if o.open(work[0]) > 0 {
			opened++
			work = append(work, o.loopsIn(work[0])...)
		}
	}
	return opened
}

// An oldLevel says which old binaries may open a loop.
type oldLevel uint8

const (
	noOld         oldLevel = iota
	unchangingOld          // any but those for whose sake the sources are rebuilt
	anyOld
)

// open returns at how many sources it has opened a loop. The best source is one with the
// lowest oldLevel, and next one with the highest gain.
func (o *loopSolver) open(loop []sourceID) (opened int) {
	// A large loop is opened at several, so as to split it less often.
	const membersForEach = 200
	enough := 1 + len(loop)/membersForEach

	for _, n := range loop {
		o.inLoop[n] = true
	}
	candidates := o.byGain(loop)
	openWith := func(level oldLevel) {
		for _, n := range candidates {
			if opened == enough {
				return
			}
			// Without old binaries, a source can get round only a binary that does not exist yet.
			mayOpen := o.inLoop[n] && (level > noOld || o.envs[n].novel)
			if !mayOpen || opened > 0 && !o.reachesItself(n) {
				continue
			}
			if env, ok := o.environmentOutsideLoop(n, level); ok {
				o.openAt(n, loop, env)
				opened++
			}
		}
	}
	openWith(noOld)
	openWith(unchangingOld)
	if opened == 0 && len(o.options.Build.RebuildFor) > 0 {
		openWith(anyOld)
	}
	for _, n := range loop {
		o.inLoop[n] = false
	}
	return opened
}

// byGain sorts the sources of a loop, the highest gain first.
func (o *loopSolver) byGain(loop []sourceID) []sourceID {
	for _, n := range loop {
		o.gain[n] = 0
	}
	for _, n := range loop {
		o.inside[n] = slices.DeleteFunc(o.inside[n], func(builder sourceID) bool { return !o.inLoop[builder] })
		for _, builder := range o.inside[n] {
			o.gain[builder]++
		}
		o.gain[n] -= len(o.inside[n])
	}
	return slices.SortedFunc(slices.Values(loop), func(a, b sourceID) int {
		return cmp.Or(cmp.Compare(o.gain[b], o.gain[a]), cmp.Compare(a, b))
	})
}

// reachesItself reports whether a source is still in a circle of the loop.
func (o *loopSolver) reachesItself(start sourceID) bool {
	seen := make([]bool, o.size())
	for queue := []sourceID{start}; len(queue) > 0; queue = queue[1:] {
		for _, n := range o.inside[queue[0]] {
			if n == start {
				return true
			}
			if !seen[n] {
				seen[n] = true
				queue = append(queue, n)
			}
		}
	}
	return false
}

// environmentOutsideLoop looks for one that has no new binary of the loop, nor of
// a source that this one has given up waiting for.
func (o *loopSolver) environmentOutsideLoop(n sourceID, level oldLevel) (environment, bool) {
	o.restrict(func(p id) bool {
		if builder := o.builder[p]; builder != nobody {
			_, isGivenUp := slices.BinarySearch(o.givenUp[n], builder)
			return !o.inLoop[builder] && !isGivenUp
		}
		if o.changing[p] {
			isHeldAnyway := slices.Contains(o.envs[n].changing, p)
			return level == anyOld || isHeldAnyway
		}
		return level > noOld || o.ages[p] != old
	})
	return o.environment(n)
}

// openAt gives a source such an environment, and takes it out of the loop.
func (o *loopSolver) openAt(n sourceID, loop []sourceID, env environment) {
	o.envs[n] = env
	o.inside[n] = nil
	o.givenUp[n] = append(o.givenUp[n], only(loop, func(member sourceID) bool { return o.inLoop[member] })...)
	slices.Sort(o.givenUp[n])
	o.inLoop[n] = false
}
