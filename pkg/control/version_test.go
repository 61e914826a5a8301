package control

import (
	"cmp"
	"testing"

	"pgregory.net/rapid"
)

func TestVersionOrder(t *testing.T) {
	// Each row is equal within itself, and older than the next.
	rows := [][]Version{
		{"1~~"}, {"1~"}, {"1", "0:1", "01", "1-0"}, {"1-1"}, {"1a"}, {"1+b1"}, {"1-1-1"}, {"1.9", "1.09"}, {"1.10"},
		{"100000000000000000000000000000"}, {"100000000000000000000000000001"},
		{"git-r0"}, {"1:0"}, {"1:0:1"}, {"10:0"},
	}
	for i, row := range rows {
		for j, other := range rows {
			for _, a := range row {
				for _, b := range other {
					if got := a.Compare(b); cmp.Compare(got, 0) != cmp.Compare(i, j) {
						t.Errorf("%s against %s: got %d", a, b, got)
					}
				}
			}
		}
	}
}

func TestVersionOrderAgreesWithDpkg(t *testing.T) {
	needDpkg(t)
	var dpkg DpkgComparer
	// A shared beginning lets the later parts decide.
	head := rapid.StringMatching(`([01]:)?[019][01a.+~]{0,2}`)
	tail := rapid.StringMatching(`[019aZ.+~_]{0,3}(-[01a.+~]{1,2}){0,2}`)
	rapid.Check(t, func(t *rapid.T) {
		shared := head.Draw(t, "head")
		a := Version(shared + tail.Draw(t, "a"))
		for _, b := range []Version{Version(shared + tail.Draw(t, "b")), Version(head.Draw(t, "other"))} {
			got := cmp.Compare(a.Compare(b), 0)
			want := dpkg.Compare(a, b)
			if got != want || dpkg.Err() != nil {
				t.Fatalf("%s against %s: got %d, dpkg says %d (%v)", a, b, got, want, dpkg.Err())
			}
		}
	})
}

func TestDpkgIsAskedOnceForAPair(t *testing.T) {
	needDpkg(t)
	var dpkg DpkgComparer
	first := dpkg.Compare("1", "2")
	t.Setenv("PATH", "")
	wantEqual(t, []int{first, dpkg.Compare("1", "2"), dpkg.Compare("2", "1")}, -1, -1, 1)
	must(t, dpkg.Err())
	dpkg.Compare("1", "3")
	wantErrors(t, dpkg.Err(), `asking dpkg to compare "1" with "3"`)
}
