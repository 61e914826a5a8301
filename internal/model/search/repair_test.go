package search

import (
	"testing"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/job"
)

func TestAWishThatTwoChoicesBlock(t *testing.T) {
	u := universe.New(fixture.New("a 1; Conflicts: b, d\nb 1\nc 1\nd 1\ne 1"), nil, &job.Options{})
	const a, b, c, d, e id = 0, 1, 2, 3, 4
	s := New(t.Context(), NewPool(u, func(id) bool { return false }, func(id, rel) bool { return true }), Preferences{})
	choices := s.Condition(Goal{Candidates: []id{b, c}}, Goal{Candidates: []id{d, e}})
	best, err := s.Best([]id{choices}, []id{a})
	if err != nil || best.Unproven || !s.Has(a) || !s.Has(c) || !s.Has(e) {
		t.Errorf("got %+v, %v; want a, c and e, and proof that they are best", best, err)
	}
}
