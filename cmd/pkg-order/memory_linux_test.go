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
	info, _ := debug.ReadBuildInfo()
	if slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector maps more than any cap")
	}
	for _, c := range []struct {
		name, args, input string
		mebibytes         int
		want              string
	}{
		{
			name: "a small job is done", args: "- /dev/null", input: fixture.Index("a 1; Depends: b"), mebibytes: 128,
			want: "exit status 1: .*b is neither installed nor offered",
		},
		{
			name: "a large job is stopped", args: "- /dev/null", mebibytes: 128,
			input: strings.Repeat("Package: a\nVersion: 1\n\n", 900_000),
			want:  "exit status 2: pkg-order: this job needs more than the 128 MiB.*\n$",
		},
		{
			name: "a long list is refused", args: "/dev/null /dev/null --install=@/dev/stdin", mebibytes: 256,
			input: strings.Repeat("abcdefg\n", 1+8<<20),
			want:  "exit status 2: .*larger than the limit of 64 MiB",
		},
	} {
		// Unlike the released command, this one may use cgo, whose threads each take a whole stack.
		line := fmt.Sprintf("ulimit -s 256 && ulimit -d %d && exec pkg-order %s", c.mebibytes<<10, c.args)
		command := exec.Command("sh", "-c", line)
		command.Stdin = strings.NewReader(c.input)
		output, err := command.CombinedOutput()
		got := fmt.Sprintf("%v: %s", err, output)
		if !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%s: got %.500s, want %s", c.name, got, c.want)
		}
	}
}
