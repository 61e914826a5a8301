package main

import (
	"bytes"
	"cmp"
	"errors"
	"go/build"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

const root = "../../"

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(root + path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func matches(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func TestHelpManPageAndCompletionsHaveExactlyTheFlags(t *testing.T) {
	var want []string
	new(config).flags().VisitAll(func(f *pflag.Flag) { want = append(want, f.Name) })
	for path, pattern := range map[string]string{
		"cmd/pkg-order/usage.txt":    `--([a-z][a-z-]+)`,
		"man/pkg-order.1":            `\.TP\n.*--([a-z-]+)`,
		"completions/pkg-order.bash": `(?:'|\t| )--([a-z][a-z-]+)`,
		"completions/pkg-order.zsh":  `--([a-z][a-z-]+)`,
		"completions/pkg-order.fish": ` -l ([a-z-]+)`,
	} {
		text := strings.NewReplacer(`\-`, "-", "--no-generate", "", "--option=", "").Replace(readFile(t, path))
		if got := slices.Compact(slices.Sorted(slices.Values(matches(pattern, text)))); !slices.Equal(got, want) {
			t.Errorf("%s has the flags\n%v, want\n%v", path, got, want)
		}
	}
}

func TestHelpFitsOneScreenAndIsRight(t *testing.T) {
	if lines := strings.Count(help, "\n"); lines > 23 || regexp.MustCompile(`.{81}`).MatchString(help) {
		t.Errorf("the help has %d lines, or one that is too long", lines)
	}
	for _, name := range matches(`--([a-z-]+)`, help) {
		if new(config).flags().Lookup(name) == nil {
			t.Errorf("there is no --%s", name)
		}
	}
	for _, line := range matches(`(?m)^  pkg-order (.*?)(?:  | [|>])`, help) {
		if _, err := parseArguments(strings.Fields(line)); err != nil {
			t.Errorf("pkg-order %s: %v", line, err)
		}
	}
}

// bash is Essential, so only fish and zsh may be missing.
func TestCompletionsRun(t *testing.T) {
	for shell, script := range map[string]string{
		"bash": `. completions/pkg-order.bash
			COMP_WORDS=(pkg-order --depends = ma) COMP_CWORD=3
			_pkg_order
			echo "${COMPREPLY[@]}"`,
		"fish": `source completions/pkg-order.fish
			complete -C 'pkg-order --depends=ma'`,
		"zsh": `_arguments() { print -l -- "$@" | grep -e --depends=; }
			. completions/pkg-order.zsh`,
	} {
		t.Run(shell, func(t *testing.T) {
			command := exec.Command(shell, "-c", script)
			if errors.Is(command.Err, exec.ErrNotFound) && shell != "bash" {
				t.Skip(command.Err)
			}
			command.Dir = root
			command.Env = append(os.Environ(), "HOME="+t.TempDir())
			output, err := command.CombinedOutput()
			if err != nil || !bytes.Contains(output, []byte("mark")) {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	asAnchors := strings.NewReplacer(" ", "-", "`", "", "'", "", ",", "", ".", "")
	for _, page := range pages() {
		for _, link := range matches(`\]\(([^):]+)\)`, readFile(t, page)) {
			file, anchor, _ := strings.Cut(link, "#")
			target := readFile(t, path.Join(path.Dir(page), cmp.Or(file, path.Base(page))))
			headings := asAnchors.Replace(strings.ToLower(target))
			if anchor != "" && !strings.Contains(headings, "#-"+anchor+"\n") {
				t.Errorf("%s links to %s, and there is no such heading", page, link)
			}
		}
	}
}

func TestVersionIsThatOfTheDebianPackage(t *testing.T) {
	if changelog := readFile(t, "debian/changelog"); !strings.HasPrefix(changelog, "pkg-order ("+release+")") {
		t.Errorf("debian/changelog does not begin with version %s", release)
	}
}

func TestPackagesImportOnlyThoseAboveThem(t *testing.T) {
	layers := matches("(?m)^\\| `([a-z/-]+)` \\|", readFile(t, "docs/architecture.md"))
	if len(layers) < 10 {
		t.Fatalf("the architecture page lists only %v", layers)
	}
	for i, layer := range layers {
		p, err := build.ImportDir(root+layer, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, below := range layers[i:] {
			if slices.Contains(p.Imports, "pkg-order/"+below) {
				t.Errorf("%s imports %s", layer, below)
			}
		}
	}
}
