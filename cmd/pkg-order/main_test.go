package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/check"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"pkg-order": main}) }

// TestScripts runs the files under testdata. In them, NAME.new and NAME.old are
// lists with one package a line, and become the index or status file NAME.
func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			testdata, err := filepath.Abs("testdata")
			env.Setenv("TESTDATA", testdata)
			for suffix, expand := range map[string]func(string) string{".new": fixture.Index, ".old": fixture.Status} {
				paths, _ := filepath.Glob(filepath.Join(env.WorkDir, "*"+suffix))
				for _, path := range paths {
					lines, readErr := os.ReadFile(path)
					err = errors.Join(err, readErr,
						os.WriteFile(strings.TrimSuffix(path, suffix), []byte(expand(string(lines))), 0o644))
				}
			}
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "debs": debs},
		Condition: func(name string) (bool, error) {
			if name != "chroot" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return exec.Command("chroot", "/", "dpkg", "--version").Run() == nil && os.Getuid() == 0, nil
		},
	})
}

// exits STATUS COMMAND... runs a command that must end with that status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if exit, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); ok {
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("the exit status is %d", status)
	}
}

// debs LIST DIRECTORY writes a stand-in .deb file for each package of a list.
func debs(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.MkdirAll(ts.MkAbs(args[1]), 0o755))
	for p := range fixture.New(ts.ReadFile(args[0])).All() {
		name := fmt.Sprintf("%s_%s_%s.deb", p.Name, strings.ReplaceAll(string(p.Version), ":", "%3a"), p.Architecture)
		ts.Check(os.WriteFile(filepath.Join(ts.MkAbs(args[1]), name), dpkgtest.Deb(p), 0o644))
	}
}

func TestEveryPassUnderEveryPolicy(t *testing.T) {
	// In each case a fails the pass, and z has nothing to do with it.
	failing := map[check.Pass]string{
		check.PreDepends: "a 1; Pre-Depends: gone",
		check.Conflicts:  "a 1; Conflicts: old",
		check.Breaks:     "a 1; Breaks: old",
		check.Replaces:   "a 1; Conflicts: role; Replaces: role",
		check.Depends:    "a 1; Depends: gone",
		check.Recommends: "a 1; Recommends: gone",
		check.Suggests:   "a 1; Suggests: gone",
		check.Loops:      "a 1; Depends: b\nb 1; Depends: a",
	}
	status := filepath.Join(t.TempDir(), "status")
	if err := os.WriteFile(status, []byte(fixture.Status("old 1; Provides: role")), 0o644); err != nil {
		t.Fatal(err)
	}
	for _, pass := range check.Passes() {
		if pass == check.Files { // an index has none; see testdata/files.txtar
			continue
		}
		for policy, want := range map[check.Policy]struct {
			status     exitStatus
			hasA, hasZ bool
			message    string
		}{
			check.Stop:    {exitStopped, false, false, "error [%s]: a"},
			check.Mark:    {exitPartial, false, true, "left out a [%s]: a"},
			check.Warn:    {exitOK, true, true, "warning [%s]: a"},
			check.Summary: {exitOK, true, true, "%s: 1 "},
			check.Ignore:  {exitOK, true, true, "%s"},
		} {
			var out, messages bytes.Buffer
			got := run([]string{"-", status, fmt.Sprintf("--%s=%s", pass, policy)},
				streams{strings.NewReader(fixture.Index(failing[pass] + "\nz 1")), &out, &messages})
			lists := func(name string) bool { return strings.Contains("\n"+out.String(), "\n"+name+"\n") }
			reported := strings.Contains("\n"+messages.String(), "\n"+fmt.Sprintf(want.message, pass)) ||
				policy == check.Ignore && strings.Contains(messages.String(), "["+pass.String()+"]")
			if got != want.status || lists("a") != want.hasA || lists("z") != want.hasZ ||
				reported == (policy == check.Ignore) {
				t.Errorf("--%s=%s: exit status %d\n%s%s", pass, policy, got, &out, &messages)
			}
			dpkgRefuses := want.hasA && (pass <= check.Breaks || pass == check.Depends)
			if strings.Contains(out.String(), "# best effort") != dpkgRefuses {
				t.Errorf("--%s=%s: the order does not say rightly whether it is a best effort\n%s", pass, policy, &out)
			}
		}
	}
}
