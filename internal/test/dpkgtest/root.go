// Package dpkgtest runs plans through the real dpkg, in a scratch root and with
// stand-in packages. It never touches the machine's own database.
package dpkgtest

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

// A Root is a scratch system.
type Root struct {
	t       testing.TB
	dir     string
	members Members
}

// Members gives a stand-in more control files, by name: maintainer scripts, or
// "triggers".
type Members func(p *control.Package) map[string]string

// NewRoot returns a system on which the packages of a status file are
// installed. They must have been read with all their fields. The test is
// skipped if there is no dpkg, or if dpkg is not for amd64, as the test data is.
func NewRoot(t testing.TB, installed *control.List) *Root {
	t.Helper()
	return NewRootWith(t, installed, func(*control.Package) map[string]string { return nil })
}

// NewRootWith is like NewRoot, for stand-ins that have more control files.
func NewRootWith(t testing.TB, installed *control.List, members Members) *Root {
	t.Helper()
	if arch, _ := exec.Command("dpkg", "--print-architecture").Output(); string(arch) != "amd64\n" {
		t.Skip("this test needs dpkg for amd64")
	}
	r := &Root{t, t.TempDir(), members}
	var status strings.Builder
	interested := make(map[string]string) // by trigger
	for p := range installed.All() {
		status.WriteString(stanza(p))
		for _, name := range []string{"Status", "Config-Version", "Triggers-Pending", "Triggers-Awaited"} {
			if value := p.Field(name); value != "" {
				fmt.Fprintf(&status, "%s: %s\n", name, value)
			}
		}
		status.WriteString("\n")
		name := p.Name
		if p.MultiArch == control.MultiArchSame {
			name += ":" + string(p.Architecture)
		}
		r.write("var/lib/dpkg/info/"+name+".list", nil)
		for member, text := range members(p) {
			r.write("var/lib/dpkg/info/"+name+"."+member, []byte(text))
		}
		for line := range strings.Lines(members(p)["triggers"]) {
			if words := strings.Fields(line); strings.HasPrefix(words[0], "interest") {
				interested[words[1]] += name + map[string]string{"interest-noawait": "/noawait"}[words[0]] + "\n"
			}
		}
	}
	for trigger, names := range interested {
		r.write("var/lib/dpkg/triggers/"+trigger, []byte(names))
	}
	r.write("var/lib/dpkg/triggers/Unincorp", nil)
	r.write("var/lib/dpkg/status", []byte(status.String()))
	r.write("var/lib/dpkg/info/format", []byte("1\n"))
	r.write("var/lib/dpkg/arch", []byte("amd64\ni386\n"))
	r.must(os.MkdirAll(filepath.Join(r.dir, "var/lib/dpkg/updates"), 0o755))
	return r
}

func (r *Root) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *Root) write(name string, data []byte) {
	r.t.Helper()
	path := filepath.Join(r.dir, name)
	r.must(os.MkdirAll(filepath.Dir(path), 0o755))
	r.must(os.WriteFile(path, data, 0o755))
}

// Command returns the dpkg command for this root. None of its --force options
// has a bearing on relations.
func (r *Root) Command() string {
	return "dpkg --root=" + r.dir + " --log=/dev/null" +
		" --force-unsafe-io --force-not-root --force-bad-path --force-script-chrootless --force-confdef"
}

// Installed reads the root's database.
func (r *Root) Installed() *control.List {
	r.t.Helper()
	list, err := control.ReadStatusFile(filepath.Join(r.dir, "var/lib/dpkg/status"))
	r.must(err)
	return list
}

// Script returns the command that runs a result's shell script on stand-ins.
// Since these are not the real files, it gives the packages their sums.
func (r *Root) Script(result *order.Result) *exec.Cmd {
	r.t.Helper()
	for _, p := range result.Packages {
		name := fmt.Sprintf("%s_%s_%s.deb", p.Name, strings.ReplaceAll(string(p.Version), ":", "%3a"), p.Architecture)
		archive := Archive{Control: map[string]string{"control": stanza(p)}}
		maps.Copy(archive.Control, r.members(p))
		p.SHA256 = fmt.Sprintf("%x", sha256.Sum256(archive.Bytes()))
		r.write(filepath.Join("debs", filepath.Base(cmp.Or(p.Filename, name))), archive.Bytes())
	}
	var script bytes.Buffer
	r.must(report.Write(&script, result, report.Shell))
	return r.Shell(laterSums.ReplaceAllString(script.String(), "$1"))
}

// laterSums matches the sums that a script has after a file's SHA256. They are the real file's.
var laterSums = regexp.MustCompile(`(sha256:[0-9a-f]{64})(,\w+:[0-9a-f]+)+`)

// Path returns where a file of the root is. The stand-ins of Script are in "debs".
func (r *Root) Path(name string) string { return filepath.Join(r.dir, name) }

// Shell returns the command that runs the text of a script on this root.
func (r *Root) Shell(script string) *exec.Cmd {
	command := exec.Command("sh")
	command.Stdin = strings.NewReader(script)
	command.Env = append(os.Environ(),
		"LC_ALL=C",
		"DPKG="+r.Command(),
		"APT_MARK=",
		"DEB_DIR="+r.Path("debs"),
		"TMPDIR="+r.dir,
	)
	return command
}

// Run runs the command of Script. Its error ends in what the script printed last.
func (r *Root) Run(result *order.Result) error {
	r.t.Helper()
	if output, err := r.Script(result).CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, output[max(0, len(output)-4000):])
	}
	return nil
}

// Holds returns an error unless the root has exactly what a result, made for the
// list before, should leave, all of it configured.
func (r *Root) Holds(before *control.List, result *order.Result) error {
	r.t.Helper()
	label := func(p *control.Package, configured bool) string {
		return fmt.Sprintf("%s:%s=%s configured=%v", p.Name, p.Architecture, p.Version, configured)
	}
	var want, got []string
	byName := make(map[string][]*control.Package)
	for _, p := range result.Packages {
		want = append(want, label(p, true))
		byName[p.Name] = append(byName[p.Name], p)
	}
	for old := range before.All() {
		superseded := slices.ContainsFunc(byName[old.Name], func(p *control.Package) bool {
			bothSame := p.MultiArch == control.MultiArchSame && old.MultiArch == control.MultiArchSame
			return p.Architecture == old.Architecture || !bothSame
		})
		if old.Status.State.Present() && !superseded && !slices.Contains(result.Removed, old) {
			want = append(want, label(old, true))
		}
	}
	for p := range r.Installed().All() {
		if p.Status.State.Present() {
			got = append(got, label(p, p.Status.State == control.Installed))
		}
	}
	missing := slices.DeleteFunc(slices.Clone(want), func(s string) bool { return slices.Contains(got, s) })
	surplus := slices.DeleteFunc(got, func(s string) bool { return slices.Contains(want, s) })
	if len(missing)+len(surplus) > 0 {
		return fmt.Errorf("dpkg's database lacks %q and has %q", missing, surplus)
	}
	return nil
}

// Prove runs a result in a fresh root, and returns an error unless dpkg gets to
// the planned end state.
func Prove(t testing.TB, installed *control.List, result *order.Result) error {
	t.Helper()
	root := NewRoot(t, installed)
	if err := root.Run(result); err != nil {
		return err
	}
	return root.Holds(installed, result)
}
