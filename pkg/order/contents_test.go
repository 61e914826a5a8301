package order_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

// Of a large index only some paths are kept. No clash may be lost by that.
func TestContentsOfALargeIndexShowsTheSameClashes(t *testing.T) {
	const contents = `bin/tool x/c
opt/first x/a,x/b
opt/own-c x/c
opt/own-d x/d
opt/own-e x/e
opt/own-f x/f
usr/bin/tool x/d
usr/share/both x/a,x/b
usr/share/place x/e
usr/share/place/deep/file x/f
var/old x/a
`
	directory := t.TempDir()
	for name, text := range map[string]string{
		"Contents":         "a x/c\n" + contents,
		"status":           fixture.Status("old 1"),
		"info/old.list":    "/.\n/var\n/var/old\n/var/own\n",
		"info/old.md5sums": strings.Repeat("0", 32) + "  var/old\n",
	} {
		path := filepath.Join(directory, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	_, installed, err := order.Sources{Status: []string{filepath.Join(directory, "status")}}.Read(order.CheckOnly)
	if err != nil {
		t.Fatal(err)
	}
	clashes := func(fillers int) []string {
		index := "a 1\nb 1\nc 1\nd 1\ne 1\nf 1"
		for i := range fillers {
			index += fmt.Sprintf("\nfiller%d 1", i)
		}
		result, err := order.Run(fixture.New(index), installed, order.Options{
			Mode: order.CheckOnly, Policies: job.Policies{job.FilesPass: job.Warn}, Files: job.FileOptions{
				Contents: []string{filepath.Join(directory, "Contents")},
			},
		})
		if err != nil {
			t.Fatal(err)
		}
		return prose.Map(result.Findings, func(f job.Finding) string { return f.Message })
	}
	small, large := clashes(0), clashes(2000)
	if len(small) < 3 || !slices.Equal(small, large) ||
		!strings.Contains(strings.Join(small, "\n"), "may be a diversion") {
		t.Errorf("a small index has\n%q, and a large one\n%q", small, large)
	}
}
