package control

import (
	"bufio"
	"cmp"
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
			wantEqual(t, ourAlternatives(p, kind), theirAlternatives(t, q.Values[kind.String()])...)
		}
	}
}

// ourAlternatives and theirAlternatives write a line for each alternative in a field.
func ourAlternatives(p *Package, kind Kind) (lines []string) {
	for relation := range p.Relations(kind) {
		for n, alt := range slices.Collect(relation.Alternatives()) {
			lines = append(lines, fmt.Sprint(n, alt.Name, alt.Arch != "", alt.Operator.String(), string(alt.Version)))
		}
	}
	return lines
}

func theirAlternatives(t *testing.T, field string) (lines []string) {
	parsed, err := dependency.Parse(field)
	must(t, err)
	for _, relation := range parsed.Relations {
		for n, alt := range relation.Possibilities {
			version := cmp.Or(alt.Version, &dependency.VersionRelation{})
			lines = append(lines, fmt.Sprint(n, alt.Name, alt.Arch != nil, version.Operator, version.Number))
		}
	}
	return lines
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
