package report

import (
	"embed"
	"regexp"
	"strings"
)

// In the shell files other than base.sh, each paragraph is one helper: a function
// with its comment.
//
//go:embed shell
var shellFiles embed.FS

var (
	helperName = regexp.MustCompile(`(?m)^(\w+)\(\) \{`)
	comments   = regexp.MustCompile(`(?m)^\s*#.*`)
	mention    = regexp.MustCompile(`[\w-]+`)
)

func shellFile(name string) string {
	text, _ := shellFiles.ReadFile("shell/" + name) // it is built in
	return string(text)
}

// helpersFor returns the helpers that a script calls, directly or not.
func helpersFor(body string) string {
	var helpers []string
	byName := make(map[string]string)
	for _, name := range []string{"check.sh", "steps.sh", "marks.sh"} {
		for helper := range strings.SplitSeq(strings.TrimSpace(shellFile(name)), "\n\n") {
			helpers, byName[helperName.FindStringSubmatch(helper)[1]] = append(helpers, helper), helper
		}
	}
	used := make(map[string]bool)
	var work []string
	for line := range strings.Lines(body) {
		// The body has one call a line, and its arguments are text from the input.
		first, _, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		work = append(work, first)
	}
	for ; len(work) > 0; work = work[1:] {
		if helper := byName[work[0]]; helper != "" && !used[helper] {
			used[helper] = true
			work = append(work, mention.FindAllString(comments.ReplaceAllString(helper, ""), -1)...)
		}
	}
	out := shellFile("base.sh") + "\n# shellcheck disable=SC2016 # this is awk\nhost_program='\n" + shellFile("host.awk") + "'\n"
	for _, helper := range helpers {
		if used[helper] {
			out += "\n" + helper + "\n"
		}
	}
	return out
}
