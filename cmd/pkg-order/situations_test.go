package main

import (
	"path/filepath"
	"strings"
	"testing"

	"pkg-order/internal/test/situation"
)

func TestSituations(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob(root + "testdata/situations/*/*.txt")
	if len(paths) == 0 {
		t.Fatal("there are no situations")
	}
	for _, path := range paths {
		path = strings.TrimPrefix(path, root)
		t.Run(strings.TrimPrefix(path, "testdata/situations/"), func(t *testing.T) {
			t.Parallel()
			situation.NewHost(t, readFile(t, path)).Judge()
		})
	}
}
