package main

import (
	"fmt"
	"os/exec"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
)

func TestUnderACapOnMemory(t *testing.T) {
	t.Parallel()
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector maps more than any cap")
	}
	for want, index := range map[string]string{
		"exit status 1: .*b is neither installed nor offered":                 fixture.Index("a 1; Depends: b"),
		"exit status 2: pkg-order: this job needs more than the 128 MiB.*\n$": strings.Repeat("Package: a\nVersion: 1\n\n", 900_000),
	} {
		command := exec.Command("sh", "-c", "ulimit -d 131072 && exec pkg-order - /dev/null")
		command.Stdin = strings.NewReader(index)
		output, err := command.CombinedOutput()
		if got := fmt.Sprintf("%v: %s", err, output); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("got %.500s, want %s", got, want)
		}
	}
}
