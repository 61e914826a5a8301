package report

import (
	"cmp"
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
// A line that ends in "#if TRAIT..." is printed only for a plan with one of these
// traits. If it is left out, so are the comment above it and the block that it opens.
//
//go:embed shell
var shellFiles embed.FS

// A trait is something that not every plan has. Each kind of row in the table is
// one, and so is the action of each step.
type trait string

// The other traits.
const (
	replacesVersion   trait = "replaces"
	inheritsMark      trait = "inherits"
	hasUncheckedFiles trait = "unchecked" // no outer script has checked them
	checksSize        trait = "size"
	hasLocalSource    trait = "local"
	hasManyPackages   trait = "many" // more than one command is sure to take
)

// A helper is a function or an awk program.
type helper struct {
	title string // of its file; an awk program has none
	text  string
}

var (
	helperName = lazy.Regexp(`(?m)^(\w+)\(\) [{(]`)
	comments   = lazy.Regexp(`(?m)^\s*#.*`)
	mention    = lazy.Regexp(`[\w-]+`)
	blankLines = lazy.Regexp(`\n{3,}`)
)

// allHelpers returns the helpers in the order of the files, and each by its name.
var allHelpers = sync.OnceValues(func() (all []*helper, byName map[string]*helper) {
	byName = make(map[string]*helper)
	add := func(name string, h *helper) { all, byName[name] = append(all, h), h }
	entries, _ := shellFiles.ReadDir("shell") // it is built in
	for _, entry := range entries {
		text, _ := shellFiles.ReadFile("shell/" + entry.Name())
		if name, ok := strings.CutSuffix(entry.Name(), ".awk"); ok {
			purpose, program, _ := strings.Cut(string(text), "\n\n")
			add(name+"_awk", &helper{text: fmt.Sprintf("%s\n# shellcheck disable=SC2016 # this is awk\n%s_awk='\n%s'", purpose, name, program)})
			continue
		}
		paragraphs := strings.Split(strings.TrimSpace(string(text)), "\n\n")
		for _, text := range paragraphs[1:] {
			add(helperName().FindStringSubmatch(text)[1], &helper{paragraphs[0], text})
		}
	}
	return all, byName
})

// tailored returns a text without the lines that the plan has no use for.
func (s *script) tailored(text string) string {
	depth := func(line string) int { return len(line) - len(strings.TrimLeft(line, "\t")) }
	var kept []string
	for lines := strings.Split(text, "\n"); len(lines) > 0; {
		line, traits, isOptional := strings.Cut(lines[0], " #if ")
		lines = lines[1:]
		if !isOptional || slices.ContainsFunc(strings.Fields(traits), func(t string) bool { return s.traits[trait(t)] }) {
			kept = append(kept, line)
			continue
		}
		for len(kept) > 0 && line[0] != '#' && comments().MatchString(kept[len(kept)-1]) {
			kept = kept[:len(kept)-1]
		}
		for len(lines) > 0 && depth(lines[0]) > depth(line) {
			lines = lines[1:]
		}
		if strings.HasSuffix(line, "{") {
			lines = lines[1:]
		}
	}
	return blankLines().ReplaceAllString(strings.Join(kept, "\n"), "\n\n")
}

// helpers returns those that some lines call, directly or not, under their titles.
// Only the first word of such a line counts, since the rest may be text from the input.
func (s *script) helpers(lines string) string {
	all, byName := allHelpers()
	var work, titles []string
	for line := range strings.Lines(lines) {
		first, _, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		work = append(work, first)
	}
	texts := make(map[*helper]string)
	for ; len(work) > 0; work = work[1:] {
		h := byName[work[0]]
		if h == nil || texts[h] != "" {
			continue
		}
		if texts[h] = s.tailored(h.text); h.title != "" {
			work = append(work, mention().FindAllString(comments().ReplaceAllString(texts[h], ""), -1)...)
			if !slices.Contains(titles, h.title) {
				titles = append(titles, h.title)
			}
		}
	}
	var out strings.Builder
	for _, title := range append(titles, "") {
		heading := fmt.Sprintf("\n###%s\n", cmp.Or(title, "# The awk programs"))
		for _, h := range all {
			if texts[h] != "" && h.title == title {
				fmt.Fprintf(&out, "%s\n%s\n", heading, texts[h])
				heading = ""
			}
		}
	}
	return out.String()
}

// whole returns a script without its first comments. What is particular to the plan
// comes first: the lines written so far, as the function main, and then its data.
//
// The braces make the shell read the script whole before it runs any of it. So a
// cut-off script does nothing, and no command can eat a piped one.
func (s *script) whole(data string) string {
	return fmt.Sprintf("set -euf\n{\nmain() {\n%s}\n\n%s\nnewline='\n'\n%s\nmain \"$@\"\nexit 0\n}\n", &s.text, data, s.helpers(s.text.String()+s.tasks.String()))
}
