package report

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// Whichever lines are left out, the rest must be whole. mawk also refuses a program
// that calls a function that it lacks.
func TestHelpersParseWithEachTraitAlone(t *testing.T) {
	t.Parallel()
	all, byName := allHelpers()
	traits := []string{"none"}
	for _, h := range all {
		for _, match := range regexp.MustCompile(` #if (.*)`).FindAllStringSubmatch(h.text, -1) {
			traits = append(traits, strings.Fields(match[1])...)
		}
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(traits))) {
		s := script{traits: map[trait]bool{trait(name): true}}
		text := "set -e\n"
		for _, h := range all {
			text += s.tailored(h.text) + "\n"
		}
		for program := range byName {
			if strings.HasSuffix(program, "_awk") && program != "versions_awk" && program != "state_awk" {
				text += `awk -v question=/dev/null "$versions_awk$state_awk$` + program + "\" </dev/null\n"
			}
		}
		if output, err := exec.Command("sh", "-c", text).CombinedOutput(); err != nil {
			t.Errorf("with %s: %v\n%s", name, err, output)
		}
	}
}
