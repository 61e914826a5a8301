// Package graph holds algorithms on graphs whose nodes are small integers.
// None of them recurses, so a path may be as long as the graph.
package graph

// Node is the number of a node, counted from 0.
type Node interface{ ~int32 }

// Lists is a list of items for each key from 0 up, packed into one slice. The
// zero value has no lists.
type Lists[K Node, V any] struct {
	ends  []int32
	items []V
}

// NewLists returns empty Lists with room for the given numbers.
func NewLists[K Node, V any](keys, items int) Lists[K, V] {
	return Lists[K, V]{make([]int32, 0, keys), make([]V, 0, items)}
}

// Add adds items to the list that is being built.
func (l *Lists[K, V]) Add(items ...V) { l.items = append(l.items, items...) }

// Close ends the list that is being built, and begins that of the next key.
func (l *Lists[K, V]) Close() { l.ends = append(l.ends, int32(len(l.items))) }

// Len returns the number of lists.
func (l *Lists[K, V]) Len() K { return K(len(l.ends)) }

// Size returns the number of items in all lists.
func (l *Lists[K, V]) Size() int { return len(l.items) }

// At returns the list of a key.
func (l *Lists[K, V]) At(key K) []V { return l.Span(key, key) }

// Span returns the lists from first to last, end to end.
func (l *Lists[K, V]) Span(first, last K) []V {
	start := int32(0)
	if first > 0 {
		start = l.ends[first-1]
	}
	end := l.ends[last]
	return l.items[start:end:end]
}

// Group sorts items into lists by key, keeping their order. It calls each
// twice: to count, and to fill.
func Group[K Node, V any](keys K, each func(add func(K, V))) Lists[K, V] {
	l := Lists[K, V]{ends: make([]int32, keys)}
	each(func(key K, _ V) { l.ends[key]++ })

	// Each end is set to its list's start, and moves on as the list is filled.
	total := int32(0)
	for key, count := range l.ends {
		l.ends[key] = total
		total += count
	}
	l.items = make([]V, total)
	each(func(key K, item V) {
		l.items[l.ends[key]] = item
		l.ends[key]++
	})
	return l
}
