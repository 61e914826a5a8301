package control

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// writeTree writes files, given by relative name, into a new directory.
func writeTree(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		must(t, os.WriteFile(path, []byte(text), 0o644))
	}
	return dir
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantEqual[T comparable](t *testing.T, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("\n got %.2000s\nwant %.2000s", fmt.Sprintf("%#v", got), fmt.Sprintf("%#v", want))
	}
}

// wantErrors checks that err has one line for each pattern, in which "..."
// stands for any text. Any text may also come before and after.
func wantErrors(t *testing.T, err error, patterns ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want %q", patterns)
	}
	matches := func(line, pattern string) (found bool) {
		for part := range strings.SplitSeq(pattern, "...") {
			if _, line, found = strings.Cut(line, part); !found {
				break
			}
		}
		return found
	}
	if !slices.EqualFunc(strings.Split(err.Error(), "\n"), patterns, matches) {
		t.Errorf("got:\n%v\nwant:\n%s", err, strings.Join(patterns, "\n"))
	}
}

// record writes a stanza of a status file.
func record(name, version, arch string, state State, more ...string) string {
	return fmt.Sprintf("Package: %s\nStatus: install ok %s\nArchitecture: %s\nVersion: %s\n%s\n",
		name, state, arch, version, strings.Join(append(more, ""), "\n"))
}

// brief lists packages as "name:arch=version", with the state if there is one.
func brief(list *List) (lines []string) {
	for p := range list.All() {
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s:%s=%s %s", p.Name, p.Architecture, p.Version, p.Status.State)))
	}
	return lines
}
