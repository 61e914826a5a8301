package tsort

import (
	"cmp"
	"container/heap"
	"maps"
	"slices"

	"pkg-order/internal/util/graph"
)

// only returns, in a new slice, the items that pass a test.
func only[T any](items []T, passes func(T) bool) (kept []T) {
	for _, item := range items {
		if passes(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// without returns, in a new slice, the items that fail a test.
func without[T any](items []T, passes func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), passes)
}

// firstHindrance returns the first that passes a test, or nil.
func firstHindrance(hindrances []*hindrance, passes func(*hindrance) bool) *hindrance {
	if at := slices.IndexFunc(hindrances, passes); at >= 0 {
		return hindrances[at]
	}
	return nil
}

// distinct returns the items in order, each once.
func distinct[T cmp.Ordered](items []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(items)))
}

func sortedKeys[V any](m map[id]V) []id { return slices.Sorted(maps.Keys(m)) }

// flatten returns the members of all groups, end to end.
func flatten(groups graph.Lists[int32, id]) []id {
	if groups.Len() == 0 {
		return nil
	}
	return groups.Span(0, groups.Len()-1)
}

// numberGroups returns, by ID, the number of each package's group, from 1.
func numberGroups(size id, groups graph.Lists[int32, id]) []int32 {
	numbers := make([]int32, size)
	for i := range groups.Len() {
		for _, p := range groups.At(i) {
			numbers[p] = i + 1
		}
	}
	return numbers
}

// A ranking is a heap whose first item comes before all others.
type ranking[T interface{ Before(T) bool }] []T

func (r *ranking[T]) add(item T)   { heap.Push(r, item) }
func (r *ranking[T]) takeFirst() T { return heap.Pop(r).(T) }

// These methods are for package heap.

func (r ranking[T]) Len() int           { return len(r) }
func (r ranking[T]) Less(i, j int) bool { return r[i].Before(r[j]) }
func (r ranking[T]) Swap(i, j int)      { r[i], r[j] = r[j], r[i] }
func (r *ranking[T]) Push(item any)     { *r = append(*r, item.(T)) }

func (r *ranking[T]) Pop() any {
	last := (*r)[len(*r)-1]
	*r = (*r)[:len(*r)-1]
	return last
}
