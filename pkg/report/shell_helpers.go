package report

import (
	"embed"
	"fmt"
	"slices"
	"strings"
	"sync"

	"pkg-order/internal/util/lazy"
)

// The directory shell has the helpers of all scripts, a file to a job. A .sh file
// opens with a title, and each paragraph after that is one function with its
// comment. The file NAME.awk becomes the variable NAME_awk, and so has no apostrophe.
//
//go:embed shell
var shellFiles embed.FS

// A helper is a function or an awk program.
type helper struct {
	title string // of its file
	text  string
	calls []string // words that may name other helpers
}

var (
	helperName = lazy.Regexp(`(?m)^(\w+)\(\) [{(]`)
	comments   = lazy.Regexp(`(?m)^\s*#.*`)
	mention    = lazy.Regexp(`[\w-]+`)
)

func shellFile(name string) string {
	text, _ := shellFiles.ReadFile("shell/" + name) // it is built in
	return string(text)
}

// allHelpers returns the helpers in the order of the files, and each by its name.
var allHelpers = sync.OnceValues(func() (all []*helper, byName map[string]*helper) {
	byName = make(map[string]*helper)
	add := func(name string, h *helper) { all, byName[name] = append(all, h), h }
	entries, _ := shellFiles.ReadDir("shell") // it is built in
	for _, entry := range entries {
		if entry.IsDir() {
			continue
		}
		text := shellFile(entry.Name())
		if name, ok := strings.CutSuffix(entry.Name(), ".awk"); ok {
			add(name+"_awk", &helper{title: "# " + entry.Name(), text: fmt.Sprintf("# shellcheck disable=SC2016 # this is awk\n%s_awk='\n%s'", name, text)})
			continue
		}
		paragraphs := strings.Split(strings.TrimSpace(text), "\n\n")
		for _, text := range paragraphs[1:] {
			add(helperName().FindStringSubmatch(text)[1], &helper{paragraphs[0], text, mention().FindAllString(comments().ReplaceAllString(text, ""), -1)})
		}
	}
	return all, byName
})

// withHelpers returns a script without its first comments: the helpers that the
// body calls, directly or not, and then the body. Only the first word of a line
// of the body counts as a call, since the rest may be text from the input.
func withHelpers(body string) string {
	all, byName := allHelpers()
	var work, titles []string
	for line := range strings.Lines(body) {
		first, _, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		work = append(work, first)
	}
	used := make(map[*helper]bool)
	for ; len(work) > 0; work = work[1:] {
		if h := byName[work[0]]; h != nil && !used[h] {
			used[h], work = true, append(work, h.calls...)
			if !slices.Contains(titles, h.title) {
				titles = append(titles, h.title)
			}
		}
	}
	var out strings.Builder
	out.WriteString("set -euf\n")
	for _, title := range titles {
		fmt.Fprintf(&out, "\n###%s\n", title)
		for _, h := range all {
			if used[h] && h.title == title {
				fmt.Fprintf(&out, "\n%s\n", h.text)
			}
		}
	}
	// The braces make the shell read the body whole before it runs any of it.
	// So a cut-off script does nothing, and no command can eat a piped one.
	fmt.Fprintf(&out, "\n{\n%sexit 0\n}\n", body)
	return out.String()
}
