package report_test

import (
	"bytes"
	"encoding/json"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

var hostile = []string{
	// to a shell
	`it's`, `say "no"`, "two words", "$(touch pwned)", "`touch pwned`", "a;touch pwned", "#hash", "*", "~",
	`back\slash`, `ends\`, "ends ", "line\nbreak", "ends\n",
	// to a command
	"--force-all", "-r", "%s", "<b>&amp;",
	// to a terminal
	"esc\x1b[31m", "bell\a", "del\x7f", "csi\u009b", "\u202eoverride", "caf\xe9",
}

// hostileResult returns a plan in which every name, version and file name is hostile.
func hostileResult(t *testing.T) *order.Result {
	var incoming, installed control.List
	var options order.Options
	for _, text := range hostile {
		version := control.Version(text)
		incoming.Add(&control.Package{Name: text, Version: version, Architecture: "amd64", Filename: text})
		installed.Add(&control.Package{Name: "-old" + text, Version: "1", Architecture: "amd64"})
		options.Remove = append(options.Remove, "-old"+text)
	}
	options.Remove = append(options.Remove, "absent\x1b[2J")
	result, err := order.Run(&incoming, &installed, options)
	if err != nil || len(result.Packages) != len(hostile) || len(result.Removed) != len(hostile) {
		t.Fatalf("got %+v, %v", result, err)
	}
	return result
}

func write(t *testing.T, result *order.Result, format report.Format) string {
	var out bytes.Buffer
	if err := report.Write(&out, result, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestNoOutputCanSteerATerminal(t *testing.T) {
	result := hostileResult(t)
	var messages bytes.Buffer
	err := report.WriteNotes(&messages, result, report.Style{Detail: report.Verbose})
	if err != nil || messages.Len() == 0 {
		t.Fatal("no notes:", err)
	}
	all := messages.String()
	for _, format := range []report.Format{report.Text, report.JSON, report.Shell, report.Dot} {
		all += write(t, result, format)
	}
	isUnsafe := func(r rune) bool {
		return !unicode.IsPrint(r) && r != '\n' && r != '\t' || r == unicode.ReplacementChar
	}
	if at := strings.IndexFunc(all, isUnsafe); at >= 0 {
		t.Errorf("the output has %q", all[max(0, at-20):at+3])
	}
}

func TestTextHasOneLineForEachPackage(t *testing.T) {
	lines := slices.Collect(strings.Lines(write(t, hostileResult(t), report.Text)))
	lines = slices.DeleteFunc(lines, func(line string) bool { return line[0] == '#' })
	if len(lines) != len(hostile) {
		t.Errorf("got %q", lines)
	}
}

func TestJSONKeepsText(t *testing.T) {
	var parsed struct {
		Steps []struct{ Packages []struct{ Name string } }
	}
	if err := json.Unmarshal([]byte(write(t, hostileResult(t), report.JSON)), &parsed); err != nil {
		t.Fatal(err)
	}
	for _, p := range parsed.Steps[1].Packages {
		if !slices.Contains(hostile, p.Name) && p.Name != "café" {
			t.Errorf("got the name %q", p.Name)
		}
	}
}

func TestDotHasOneNodeForEachPackage(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip(err)
	}
	command := exec.Command("dot", "-Tsvg")
	command.Stdin = strings.NewReader(write(t, hostileResult(t), report.Dot))
	svg, err := command.CombinedOutput()
	if err != nil || bytes.Count(svg, []byte(`class="node"`)) != 2*len(hostile) {
		t.Errorf("%v\n%s", err, svg)
	}
}

func TestShellPassesTextOnAsArguments(t *testing.T) {
	dir := t.TempDir()
	result := hostileResult(t)
	files := map[string]string{
		"script": write(t, result, report.Shell),
		"dpkg":   `[ "$1" = --status ] && echo "$1" || printf '%s\0' "$@"`,
	}
	want := []string{"--triggers-only", "--pending", "--abort-after=0", "--remove", "--"}
	for _, p := range result.Plan.Steps[0].Packages {
		want = append(want, p.Name)
	}
	want = append(want, "--abort-after=0", "--auto-deconfigure", "--install")
	for _, p := range result.Plan.Steps[1].Packages {
		files[p.Filename] = ""
		want = append(want, "././"+p.Filename)
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	command := exec.Command("sh", "script")
	command.Dir = dir
	command.Env = append(os.Environ(), "DPKG=sh dpkg", "DEB_DIR=.")
	output, err := command.Output()
	got := strings.Split(strings.TrimSuffix(string(output), "\x00"), "\x00")
	for i, argument := range got {
		if strings.HasPrefix(argument, "-old") { // a name that dpkg would not accept is escaped
			got[i], _ = url.PathUnescape(argument)
		}
	}
	want = append(want, "--triggers-only", "--pending")
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%v\ngot  %q\nwant %q", err, got, want)
	}
	// On a host that has none of these packages, the names pass through awk and into messages.
	command = exec.Command("sh", "script")
	command.Dir = dir
	command.Env = append(os.Environ(), "DPKG=true", "APT_MARK=true", "DEB_DIR=.", "TMPDIR="+dir)
	output, err = command.CombinedOutput()
	if err != nil || bytes.ContainsAny(output, "\x1b\a") {
		t.Errorf("%v\n%q", err, output)
	}
	if _, err := os.Stat(filepath.Join(dir, "pwned")); err == nil {
		t.Error("the script ran a command from its input")
	}
	if _, err := exec.LookPath("shellcheck"); err == nil {
		if output, err := exec.Command("shellcheck", filepath.Join(dir, "script")).CombinedOutput(); err != nil {
			t.Errorf("shellcheck: %s", output)
		}
	}
}
