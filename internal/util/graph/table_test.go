package graph

import (
	"slices"
	"strconv"
	"testing"
)

func TestATableOutgrowsItsRoom(t *testing.T) {
	const keys = 1000
	table := NewTable[int32](0)
	for n := range int32(2 * keys) {
		if got := table.Add(strconv.Itoa(int(n % keys))); got != n {
			t.Fatalf("got the number %d, want %d", got, n)
		}
	}
	for key := range int32(keys) {
		got := slices.Collect(table.Likely(strconv.Itoa(int(key))))
		got = slices.DeleteFunc(got, func(n int32) bool { return n%keys != key })
		if want := []int32{key + keys, key}; !slices.Equal(got, want) {
			t.Errorf("%d has the numbers %v, want %v", key, got, want)
		}
	}
}
