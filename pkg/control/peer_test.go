package control

import (
	"bufio"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	peer "pault.ag/go/debian/control"
	"pault.ag/go/debian/dependency"
)

// largeIndex returns the plain index named by $PKG_ORDER_INDEX, or else one of
// n generated packages.
func largeIndex(t testing.TB, n int) string {
	path := os.Getenv("PKG_ORDER_INDEX")
	if path == "" {
		return generateIndex(n)
	}
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func TestReaderAgreesWithGoDebian(t *testing.T) {
	text := sample + "\n" + largeIndex(t, 500)
	theirs, err := peer.ParseBinaryIndex(bufio.NewReader(strings.NewReader(text)))
	must(t, err)
	ours, err := readText(text)
	must(t, err)
	if ours.Len() != len(theirs) {
		t.Fatalf("got %d packages, go-debian %d", ours.Len(), len(theirs))
	}
	for i, p := range ours.slice() {
		q := theirs[i]
		wantEqual[any](t, []any{p.Name, p.Version.parts(), p.Filename, p.Size, p.SHA256},
			q.Package, q.Version, q.Filename, int64(q.Size), q.SHA256)
		var names []string
		for name, value := range p.Fields() {
			names = append(names, name)
			wantEqual(t, strings.Fields(value), strings.Fields(strings.ReplaceAll(q.Values[name], "\n\n", "\n.\n"))...)
		}
		wantEqual(t, names, q.Order...)
		for kind := range kindCount {
			parsed, err := dependency.Parse(q.Values[kind.String()])
			must(t, err)
			var got, want []string
			for relation := range p.Relations(kind) {
				for n, alt := range slices.Collect(relation.Alternatives()) {
					got = append(got, fmt.Sprint(n, alt.Name, alt.Arch != "", alt.Operator.String(), string(alt.Version)))
				}
			}
			for _, relation := range parsed.Relations {
				for n, alt := range relation.Possibilities {
					if alt.Version == nil {
						alt.Version = &dependency.VersionRelation{}
					}
					want = append(want, fmt.Sprint(n, alt.Name, alt.Arch != nil, alt.Version.Operator, alt.Version.Number))
				}
			}
			wantEqual(t, got, want...)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	text := largeIndex(b, 63_440)
	for _, name := range []string{"lean", "full"} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				_, err := Reader{Lean: name == "lean"}.Read(strings.NewReader(text), "index")
				must(b, err)
			}
		})
	}
}

func BenchmarkSkim(b *testing.B) {
	text := largeIndex(b, 63_440)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		_, _, err := readIn(Scope{Names: []string{"nginx"}}, Reader{Lean: true}, text)
		must(b, err)
	}
}
