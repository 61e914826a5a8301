package build

import (
	"cmp"
	"context"
	"slices"

	"pkg-order/internal/util/graph"
)

// A loopSolver finds the loops of a schedule, and opens them.
type loopSolver struct {
	*schedule
	splitter *graph.Splitter[node]
	// inside holds, for a source in a loop, its waits less some that leave the loop.
	inside [][]node
	// These are about the loop that is being opened.
	inLoop []bool
	gain   []int
}

func newLoopSolver(s *schedule) *loopSolver {
	return &loopSolver{s, graph.NewSplitter(s.size()), make([][]node, s.size()), make([]bool, s.size()), make([]int, s.size())}
}

func (o *loopSolver) after(n node) []node { return o.envs[n].after }

// loops returns the sets of pending sources that wait for each other, each by name.
func (o *loopSolver) loops() [][]node {
	loops := o.split(o.pending, o.after)
	for _, n := range slices.Concat(loops...) {
		o.inside[n] = slices.Clone(o.after(n))
	}
	return loops
}

// loopsIn returns the loops that remain in a part of one.
func (o *loopSolver) loopsIn(sources []node) [][]node {
	return o.split(sources, func(n node) []node { return o.inside[n] })
}

func (o *loopSolver) split(sources []node, after func(node) []node) (loops [][]node) {
	components := o.splitter.Split(sources, after)
	for i := range components.Len() {
		if members := components.At(i); len(members) > 1 || slices.Contains(after(members[0]), members[0]) {
			slices.Sort(members)
			loops = append(loops, members)
		}
	}
	return loops
}

// openLoops opens all loops that it can, and returns them as they were at first.
// It opens each at one source, and goes on with the loops that remain inside.
func (o *loopSolver) openLoops(ctx context.Context) (first [][]node) {
	first = o.loops()
	// Old binaries have needs of their own, which can make new loops.
	for work, opened := slices.Clone(first), true; opened; work = o.loops() {
		for opened = false; len(work) > 0 && ctx.Err() == nil; work = work[1:] {
			if o.open(work[0]) {
				work, opened = append(work, o.loopsIn(work[0])...), true
			}
		}
	}
	return first
}

// An oldLevel says which old binaries may open a loop.
type oldLevel uint8

const (
	noOld         oldLevel = iota
	unchangingOld          // any but those for whose sake the sources are rebuilt
	anyOld
)

// open gives a source of a loop an environment that waits for none of the loop.
// The best is one with the lowest oldLevel; next, one that many wait for and that
// waits for few. In a large loop it opens several, to split it less often.
func (o *loopSolver) open(loop []node) bool {
	const membersForEach = 200
	for _, n := range loop {
		o.inLoop[n] = true
	}
	candidates, opened := o.byGain(loop), 0
	for with := noOld; with <= anyOld; with++ {
		if with == anyOld && (opened > 0 || len(o.options.Build.RebuildFor) == 0) {
			break
		}
		for _, n := range candidates {
			if opened > len(loop)/membersForEach {
				break
			}
			if o.inLoop[n] && (with > noOld || o.envs[n].novel) && (opened == 0 || o.reachesItself(n)) && o.openAt(n, loop, with) {
				o.inLoop[n] = false
				opened++
			}
		}
	}
	for _, n := range loop {
		o.inLoop[n] = false
	}
	return opened > 0
}

func (o *loopSolver) byGain(loop []node) []node {
	for _, n := range loop {
		o.gain[n] = 0
	}
	for _, n := range loop {
		o.inside[n] = slices.DeleteFunc(o.inside[n], func(builder node) bool { return !o.inLoop[builder] })
		for _, builder := range o.inside[n] {
			o.gain[builder]++
		}
		o.gain[n] -= len(o.inside[n])
	}
	return slices.SortedFunc(slices.Values(loop), func(a, b node) int { return cmp.Or(o.gain[b]-o.gain[a], int(a-b)) })
}

// reachesItself reports whether a source is still in a circle of the loop.
func (o *loopSolver) reachesItself(start node) bool {
	seen := make([]bool, o.size())
	for queue := []node{start}; len(queue) > 0; queue = queue[1:] {
		for _, n := range o.inside[queue[0]] {
			if n == start {
				return true
			}
			if !seen[n] {
				seen[n], queue = true, append(queue, n)
			}
		}
	}
	return false
}

func (o *loopSolver) openAt(n node, loop []node, with oldLevel) bool {
	o.restrict(func(p id) bool {
		builder := o.builder[p]
		switch {
		case builder != nobody:
		case o.changing[p]: // one that the build has anyway is no stand-in
			return with == anyOld || slices.Contains(o.envs[n].changing, p)
		default:
			return with > noOld || o.ages[p] != old
		}
		_, givenUp := slices.BinarySearch(o.without[n], builder)
		return !o.inLoop[builder] && !givenUp
	})
	env, ok := o.environment(n)
	if ok {
		o.envs[n], o.inside[n] = env, nil
		o.without[n] = append(o.without[n], slices.DeleteFunc(slices.Clone(loop), func(member node) bool { return !o.inLoop[member] })...)
		slices.Sort(o.without[n])
	}
	return ok
}
