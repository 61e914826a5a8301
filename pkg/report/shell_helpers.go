package report

import (
	"embed"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// The directory shell has the helpers of all scripts, a file to a job. A script
// gets those that it uses, each whole and as it stands there.
//
// A .sh file opens with a title and a blank line. The rest is functions, each under
// its comment. One begins with the line "NAME() {", and ends with the line "}".
//
// The file NAME.awk becomes the variable NAME_awk, and so has no apostrophe.
//
//go:embed shell
var shellFiles embed.FS

// A helper is a function or an awk program.
type helper struct {
	name  string
	title string // of its file, or awkTitle
	text  string
}

const awkTitle = "# The awk programs"

// allHelpers returns the helpers in the order of the files.
var allHelpers = sync.OnceValue(func() []*helper {
	var all []*helper
	entries, _ := shellFiles.ReadDir("shell") // it is built in
	for _, entry := range entries {
		text, _ := shellFiles.ReadFile("shell/" + entry.Name())
		if name, isAwk := strings.CutSuffix(entry.Name(), ".awk"); isAwk {
			all = append(all, awkProgram(name, string(text)))
		} else {
			all = append(all, functionsOf(string(text))...)
		}
	}
	return all
})

// awkProgram makes a variable of a file. Its first comment stays outside the quotes.
func awkProgram(name, file string) *helper {
	purpose, program, _ := strings.Cut(file, "\n\n")
	text := fmt.Sprintf("%s\n# shellcheck disable=SC2016 # this is awk\n%s_awk='\n%s'", purpose, name, program)
	return &helper{name: name + "_awk", title: awkTitle, text: text}
}

func functionsOf(file string) []*helper {
	title, body, _ := strings.Cut(file, "\n\n")
	var functions []*helper
	var name string
	var lines []string
	for line := range strings.SplitSeq(body, "\n") {
		lines = append(lines, line)
		if opened, isFirst := strings.CutSuffix(line, "() {"); isFirst && name == "" {
			name = opened
		}
		if line == "}" {
			text := strings.TrimSpace(strings.Join(lines, "\n"))
			functions = append(functions, &helper{name: name, title: title, text: text})
			name, lines = "", nil
		}
	}
	return functions
}

// words returns the words of a helper that may name others. A name with an underscore
// counts anywhere. One without is also plain English, and counts only where a command begins.
func (h *helper) words() []string {
	if h.title == awkTitle {
		return nil
	}
	var words []string
	for line := range strings.Lines(h.text) {
		if strings.HasPrefix(strings.TrimSpace(line), "#") {
			continue
		}
		command := true
		for _, token := range shellToken.FindAllString(line, -1) {
			if command || strings.Contains(token, "_") {
				words = append(words, token)
			}
			command = slices.Contains(beforeCommand, token)
		}
	}
	return words
}

var (
	shellToken    = regexp.MustCompile(`[\w-]+|\S`)
	beforeCommand = strings.Fields("; & | ( ) { ! if elif then else while until do")
)

// calledBy returns the helpers that some lines call, directly or not, the nearest first.
// Only the first word of such a line counts, since the rest may be text from the input.
func calledBy(lines string) []*helper {
	unused := make(map[string]*helper)
	for _, h := range allHelpers() {
		unused[h.name] = h
	}
	var names []string
	for line := range strings.Lines(lines) {
		first, _, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		names = append(names, first)
	}
	var called []*helper
	for i := 0; i < len(names); i++ {
		if h := unused[names[i]]; h != nil {
			delete(unused, h.name)
			called = append(called, h)
			names = append(names, h.words()...)
		}
	}
	return called
}

// helpersFor returns the text of the helpers that some lines call, under their titles.
// The files come in the order in which they are first needed, and the awk programs last.
func helpersFor(lines string) string {
	called := calledBy(lines)
	var titles []string
	for _, h := range called {
		if h.title != awkTitle && !slices.Contains(titles, h.title) {
			titles = append(titles, h.title)
		}
	}
	var out strings.Builder
	for _, title := range append(titles, awkTitle) {
		heading := "\n###" + title + "\n"
		for _, h := range allHelpers() {
			if h.title == title && slices.Contains(called, h) {
				fmt.Fprintf(&out, "%s\n%s\n", heading, h.text)
				heading = ""
			}
		}
	}
	return out.String()
}

// The braces make the shell read a script whole before it runs any of it. So a
// cut-off script does nothing, and no command can eat a piped one.
const scriptFrame = `set -euf
{
main() {
%s}

%s
newline='
'
%s
main "$@"
exit 0
}
`

// whole returns a script without its first comments. What is particular to the plan comes
// first: the lines written so far, as the function main, its other functions, and its data.
func (s *script) whole(data string) string {
	helpers := helpersFor(s.text.String() + s.functions.String() + s.tasks.String())
	return fmt.Sprintf(scriptFrame, &s.text, s.functions.String()+data, helpers)
}
