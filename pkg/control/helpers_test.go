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
			_, line, found = strings.Cut(line, part)
			if !found {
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
		line := fmt.Sprintf("%s:%s=%s %s", p.Name, p.Architecture, p.Version, p.Status.State)
		lines = append(lines, strings.TrimSpace(line))
	}
	return lines
}

func readText(text string) (*List, error) { return Reader{}.Read(strings.NewReader(text), "f") }

// describe lists all that a lean reader keeps, a line for each package.
func describe(list *List) (lines []string) {
	for p := range list.All() {
		lean := *p
		lean.details = nil
		lean.text = p.relationText()
		lines = append(lines, fmt.Sprintf("%+v %s %s", lean, p.ConfigVersion(), p.Section()))
	}
	return lines
}

func relationsOf(p *Package, kind Kind) []Relation { return slices.Collect(p.Relations(kind)) }

// generateIndex writes n stanzas of about the size and shape of Debian's.
func generateIndex(n int) string {
	var out strings.Builder
	for i := range n {
		fmt.Fprintf(&out, `Package: pkg%[1]d
Source: src%[2]d
Version: %[3]d:1.%[1]d~rc1-2+b1
Installed-Size: %[1]d
Maintainer: Example Maintainers <maintainers@example.org>
Architecture: amd64
Provides: virtual%[2]d (= 1.%[3]d)
Depends: libc6 (>= 2.34), pkg%[2]d (= 1.%[2]d-1) | virtual%[3]d, python3:any, libexample%[3]d (<< 3~)
Breaks: old%[1]d (<= 0.9)
Description: package number %[1]d of a generated index
Multi-Arch: foreign
Homepage: https://example.org/projects/pkg%[1]d
Description-md5: %032[1]x
Tag: devel::library, implemented-in::c, interface::commandline,
 role::program, scope::utility, works-with::text
Section: misc
Priority: optional
Filename: pool/main/p/pkg%[1]d/pkg%[1]d_1.%[1]d_amd64.deb
Size: 1%[1]d
MD5sum: %032[1]x
SHA256: %064[1]x

`, i, i/2, i%7)
	}
	return out.String()
}
