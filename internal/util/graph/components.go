package graph

import "slices"

// A Splitter finds strongly connected components by Tarjan's method. It can be
// used again and again on parts of one graph, at a cost that depends only on
// the size of the part.
type Splitter[N Node] struct {
	low   []int32 // outside, unvisited, or the lowest visit number reached
	stack []N
	path  []visit[N]
}

const (
	outside   = 0
	unvisited = -1
)

// A visit is a node on the path of the search.
type visit[N Node] struct {
	node   N
	number int32 // its place in the stack, from 1
	next   int32 // the successor to look at next
}

// NewSplitter returns a Splitter for a graph of the given size.
func NewSplitter[N Node](size N) *Splitter[N] { return &Splitter[N]{low: make([]int32, size)} }

// Split returns the components of the part of a graph that consists of nodes.
// A component comes after all that it reaches, and otherwise in the order of
// nodes. Inside a component, the nodes that were reached last come first.
func (s *Splitter[N]) Split(nodes []N, successors func(N) []N) Lists[int32, N] {
	components := NewLists[int32, N](len(nodes), len(nodes))
	for _, node := range nodes {
		s.low[node] = unvisited
	}
	for _, root := range nodes {
		if s.low[root] == unvisited {
			s.enter(root)
		}
		for len(s.path) > 0 {
			if next, ok := s.descend(successors); ok {
				s.enter(next)
			} else {
				s.leave(&components)
			}
		}
	}
	return components
}

func (s *Splitter[N]) enter(node N) {
	s.stack = append(s.stack, node)
	s.low[node] = int32(len(s.stack))
	s.path = append(s.path, visit[N]{node: node, number: s.low[node]})
}

// descend returns the next unvisited successor of the node at the path's end. It
// lowers the node's number by the successors that it passes over.
func (s *Splitter[N]) descend(successors func(N) []N) (N, bool) {
	v := &s.path[len(s.path)-1]
	list := successors(v.node)
	for ; int(v.next) < len(list); v.next++ {
		successor := list[v.next]
		low := s.low[successor]
		if low == unvisited {
			return successor, true
		}
		if low != outside {
			s.low[v.node] = min(s.low[v.node], low)
		}
	}
	return 0, false
}

// leave ends the last visit. If that node reaches no earlier one, it is the first of a component.
func (s *Splitter[N]) leave(components *Lists[int32, N]) {
	v := s.path[len(s.path)-1]
	s.path = s.path[:len(s.path)-1]
	if s.low[v.node] < v.number {
		return
	}
	for _, member := range slices.Backward(s.stack[v.number-1:]) {
		s.low[member] = outside
		components.Add(member)
	}
	components.Close()
	s.stack = s.stack[:v.number-1]
}

// ShortestPath returns the nodes of a shortest path, both ends included, or nil
// if there is none.
func ShortestPath[N Node](from, to N, successors func(N) []N) []N {
	cameFrom := map[N]N{from: from}
	for queue := []N{from}; len(queue) > 0; queue = queue[1:] {
		if queue[0] == to {
			path := []N{to}
			for at := to; at != from; at = cameFrom[at] {
				path = append(path, cameFrom[at])
			}
			slices.Reverse(path)
			return path
		}
		for _, next := range successors(queue[0]) {
			if _, seen := cameFrom[next]; !seen {
				cameFrom[next] = queue[0]
				queue = append(queue, next)
			}
		}
	}
	return nil
}
