package build

import (
	"cmp"
	"context"
	"slices"

	"pkg-order/internal/util/graph"
)

// An opener finds the loops of a schedule, and opens them.
type opener struct {
	*schedule
	splitter *graph.Splitter[node]
	// inside holds, for a source in a loop, its waits less some that leave the loop.
	inside [][]node
	// These are about the loop that is being opened.
	inLoop []bool
	gain   []int
}

func newOpener(s *schedule) *opener {
	return &opener{s, graph.NewSplitter(s.size()), make([][]node, s.size()), make([]bool, s.size()), make([]int, s.size())}
}

func (s *opener) after(n node) []node { return s.envs[n].after }

// loops returns the sets of pending sources that wait for each other, each by name.
func (s *opener) loops() [][]node {
	loops := s.split(s.pending, s.after)
	for _, n := range slices.Concat(loops...) {
		s.inside[n] = slices.Clone(s.after(n))
	}
	return loops
}

// loopsIn returns the loops that remain in a part of one.
func (s *opener) loopsIn(sources []node) [][]node {
	return s.split(sources, func(n node) []node { return s.inside[n] })
}

func (s *opener) split(sources []node, after func(node) []node) (loops [][]node) {
	components := s.splitter.Split(sources, after)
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
func (s *opener) openLoops(ctx context.Context) (first [][]node) {
	first = s.loops()
	// Old binaries have needs of their own, which can make new loops.
	for work, opened := slices.Clone(first), true; opened; work = s.loops() {
		for opened = false; len(work) > 0 && ctx.Err() == nil; work = work[1:] {
			if s.open(work[0]) {
				work, opened = append(work, s.loopsIn(work[0])...), true
			}
		}
	}
	return first
}

// open gives a source of a loop an environment that waits for none of the loop.
// The best is one that takes no old binary; next, one that many wait for and that
// waits for few. In a large loop it opens several, to split it less often.
func (s *opener) open(loop []node) bool {
	const membersForEach = 200
	for _, n := range loop {
		s.inLoop[n] = true
	}
	candidates, opened := s.byGain(loop), 0
	for _, withOld := range []bool{false, true} {
		for _, n := range candidates {
			if opened > len(loop)/membersForEach {
				break
			}
			if s.inLoop[n] && (withOld || s.envs[n].unheard) && (opened == 0 || s.reachesItself(n)) && s.openAt(n, loop, withOld) {
				s.inLoop[n] = false
				opened++
			}
		}
	}
	for _, n := range loop {
		s.inLoop[n] = false
	}
	return opened > 0
}

func (s *opener) byGain(loop []node) []node {
	for _, n := range loop {
		s.gain[n] = 0
	}
	for _, n := range loop {
		s.inside[n] = slices.DeleteFunc(s.inside[n], func(builder node) bool { return !s.inLoop[builder] })
		for _, builder := range s.inside[n] {
			s.gain[builder]++
		}
		s.gain[n] -= len(s.inside[n])
	}
	return slices.SortedFunc(slices.Values(loop), func(a, b node) int { return cmp.Or(s.gain[b]-s.gain[a], int(a-b)) })
}

// reachesItself reports whether a source is still in a circle of the loop.
func (s *opener) reachesItself(start node) bool {
	seen := make([]bool, s.size())
	for queue := []node{start}; len(queue) > 0; queue = queue[1:] {
		for _, n := range s.inside[queue[0]] {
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

func (s *opener) openAt(n node, loop []node, withOld bool) bool {
	s.restrict(func(p id) bool {
		builder := s.builder[p]
		if builder == nobody {
			return withOld || s.ages[p] != old
		}
		_, givenUp := slices.BinarySearch(s.without[n], builder)
		return !s.inLoop[builder] && !givenUp
	})
	env, ok := s.environment(n)
	if ok {
		s.envs[n], s.inside[n] = env, nil
		s.without[n] = append(s.without[n], slices.DeleteFunc(slices.Clone(loop), func(member node) bool { return !s.inLoop[member] })...)
		slices.Sort(s.without[n])
	}
	return ok
}
