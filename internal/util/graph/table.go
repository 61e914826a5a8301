package graph

import (
	"hash/maphash"
	"iter"
	"math/bits"
)

// A Table numbers strings, and finds their numbers again by hash. It does not
// store the strings, which its user has anyway, so it takes a third of the room
// of a map and nothing in it concerns the garbage collector.
type Table[K Node] struct {
	seed    maphash.Seed
	buckets []K // the newest number in each, counted from 1
	links   []link[K]
}

type link[K Node] struct {
	hash  uint32
	older K // in the same bucket, counted from 1
}

// NewTable returns a Table with room for size strings.
func NewTable[K Node](size int) Table[K] {
	buckets := 1 << bits.Len(uint(size/2)) // a power of two, with at most two strings for each
	return Table[K]{seed: maphash.MakeSeed(), buckets: make([]K, buckets), links: make([]link[K], 0, size)}
}

// Add gives key the next number, counted from 0, even if it has one already.
func (t *Table[K]) Add(key string) K {
	t.links = append(t.links, link[K]{hash: t.hash(key)})
	n := K(len(t.links) - 1)
	t.chain(n)
	if len(t.links) > 2*len(t.buckets) {
		t.buckets = make([]K, 4*len(t.buckets))
		for each := range t.links {
			t.chain(K(each))
		}
	}
	return n
}

// chain puts n at the front of its bucket.
func (t *Table[K]) chain(n K) {
	bucket := t.bucket(t.links[n].hash)
	t.links[n].older = *bucket
	*bucket = n + 1
}

// Likely yields the numbers of key, newest first. Rarely, one is that of another
// string, so the caller must compare.
func (t *Table[K]) Likely(key string) iter.Seq[K] {
	return func(yield func(K) bool) {
		if len(t.links) == 0 {
			return
		}
		hash := t.hash(key)
		for n := *t.bucket(hash); n > 0; n = t.links[n-1].older {
			if t.links[n-1].hash == hash && !yield(n-1) {
				return
			}
		}
	}
}

func (t *Table[K]) hash(key string) uint32 { return uint32(maphash.String(t.seed, key)) }

func (t *Table[K]) bucket(hash uint32) *K { return &t.buckets[hash&uint32(len(t.buckets)-1)] }
