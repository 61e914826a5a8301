package report

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// mawk also refuses a program that calls a function that it lacks.
func TestEachHelperIsWhole(t *testing.T) {
	t.Parallel()
	seen := make(map[string]bool)
	text := "set -e\n"
	for _, h := range allHelpers() {
		if h.name == "" || seen[h.name] {
			t.Errorf("this has no name of its own:\n%s", h.text)
		}
		seen[h.name] = true
		text += h.text + "\ncommand -v " + h.name + " || test -n \"$" + h.name + "\"\n"
	}
	for _, call := range regexp.MustCompile(`consult ("\$\S+_awk")`).FindAllStringSubmatch(text, -1) {
		text += `awk -v question=/dev/null "$versions_awk$state_awk"` + call[1] + " </dev/null\n"
	}
	command := exec.Command("sh")
	command.Stdin = strings.NewReader(text)
	if output, err := command.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
