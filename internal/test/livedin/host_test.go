package livedin

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pkg-order/pkg/control"
)

// A hostSpec describes a Debian host that has not been updated for a while.
type hostSpec struct {
	name, release string
	// scenario names the folder that has its status file. Without one, the host
	// has what apt installs for the packages from the release's own suite.
	scenario, packages string
	withI386           bool
}

// A debianRelease has the suites beside its own, and the release that follows it.
type debianRelease struct {
	besides []string
	next    string
}

// unreleased is the release that is still being made. Some of its packages cannot be installed.
const unreleased = "forky"

var debianReleases = map[string]debianRelease{
	"bullseye": {[]string{"updates", "security"}, "bookworm"}, // its backports are closed
	"bookworm": {[]string{"updates", "security", "backports"}, "trixie"},
	"trixie":   {[]string{"updates", "security", "backports"}, unreleased},
}

// An aptRoot is a folder that both apt and pkg-order take for a system. Nothing is
// ever installed in it. It keeps its lists and apt's answers for the next run.
type aptRoot struct {
	t   *testing.T
	dir string
}

func (r aptRoot) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r aptRoot) path(name string) string { return filepath.Join(r.dir, name) }

func (r aptRoot) write(name, text string) {
	r.must(os.MkdirAll(filepath.Dir(r.path(name)), 0o755))
	r.must(os.WriteFile(r.path(name), []byte(text), 0o644))
}

// aptConf takes a root's folder and its architectures.
const aptConf = `Dir "%s";
Dir::State::status "%[1]s/var/lib/dpkg/status";
Dir::Bin::dpkg "/bin/false";
APT::Architectures "%s";
APT::Install-Recommends "false";
APT::Sandbox::User "root";
Debug::NoLocking "true";
Acquire::Languages "none";
Acquire::Check-Valid-Until "false";
`

// newAptRoot returns the root in a folder, which it fills unless an earlier run has.
func newAptRoot(t *testing.T, dir string, spec hostSpec, suites []string, status func(aptRoot) string) aptRoot {
	r := aptRoot{t, dir}
	if _, err := os.Stat(r.path("ready")); err == nil {
		return r
	}
	for _, folder := range []string{"etc/apt/apt.conf.d", "etc/apt/preferences.d", "var/cache/apt/archives/partial"} {
		r.must(os.MkdirAll(r.path(folder), 0o755))
	}
	r.must(os.MkdirAll(r.path("var/lib/apt/lists/partial"), 0o755))
	archs := []string{"amd64"}
	if spec.withI386 {
		archs = append(archs, "i386")
	}
	r.write("var/lib/dpkg/arch", strings.Join(archs, "\n")+"\n")
	r.write("var/lib/dpkg/status", "")
	r.write("etc/apt/sources.list", sourcesOf(t, suites))
	r.write("apt.conf", fmt.Sprintf(aptConf, dir, strings.Join(archs, ",")))
	if said, err := r.aptGet("update", "--error-on=any"); err != nil {
		t.Fatalf("%v\n%s", err, said)
	}
	r.write("var/lib/dpkg/status", status(r))
	r.write("ready", "")
	return r
}

// sourcesOf returns a sources.list for the repositories that this machine's apt uses.
func sourcesOf(t *testing.T, suites []string) string {
	const keyring = "/usr/share/keyrings/debian-archive-keyring.gpg"
	list := exec.Command("apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)")
	addresses, err := list.Output()
	debian := regexp.MustCompile(`(?m)^(.*/debian)/$`).FindSubmatch(addresses)
	if err != nil || debian == nil {
		t.Fatalf("this machine's apt has no source for Debian: %v", err)
	}
	var sources strings.Builder
	for _, suite := range suites {
		address := string(debian[1])
		if strings.HasSuffix(suite, "-security") {
			address += "-security"
		}
		fmt.Fprintf(&sources, "deb [signed-by=%s] %s %s main\n", keyring, address, suite)
	}
	return sources.String()
}

func (r aptRoot) aptGet(args ...string) (string, error) {
	command := exec.Command("apt-get", args...)
	command.Env = append(os.Environ(), "APT_CONFIG="+r.path("apt.conf"), "LC_ALL=C")
	said, err := command.CombinedOutput()
	return string(said), err
}

// ask returns what apt would do. It fails at the question whether to go on, so its
// exit status says nothing.
func (r aptRoot) ask(args ...string) string {
	file := filepath.Join("answers", url.PathEscape(strings.Join(args, " ")))
	if said, err := os.ReadFile(r.path(file)); err == nil {
		return string(said)
	}
	said, _ := r.aptGet(append([]string{"--assume-no", "--trivial-only", "-V"}, args...)...)
	if !strings.Contains(said, "Building dependency tree") {
		r.t.Fatalf("apt did not get as far as the request:\n%s", said)
	}
	r.write(file, said)
	return said
}

// listFiles returns the lists of a suite, for an architecture or a glob of them.
func (r aptRoot) listFiles(suite, arch string) []string {
	files, err := filepath.Glob(r.path("var/lib/apt/lists/*_" + suite + "_main_binary-" + arch + "_Packages"))
	r.must(err)
	return files
}

// offers returns the native packages of a suite.
func (r aptRoot) offers(suite string) []*control.Package {
	list, err := control.Reader{Lean: true, Fields: []string{"Source"}}.ReadFiles(r.listFiles(suite, "amd64")...)
	r.must(err)
	return slices.Collect(list.All())
}

func (r aptRoot) installed() *control.List {
	list, err := control.ReadStatusFile(r.path("var/lib/dpkg/status"))
	r.must(err)
	return list
}

// firstStatus returns the status file of a host.
func (spec hostSpec) firstStatus(r aptRoot) string {
	if spec.scenario != "" {
		file := filepath.Join("../../../testdata/scenarios", spec.scenario, "status.xz")
		text, err := exec.Command("/usr/lib/apt/apt-helper", "cat-file", file).Output()
		r.must(err)
		return string(text)
	}
	// With only the release's own suite in its sources, apt takes no update.
	r.write("own.list", sourcesOf(r.t, []string{spec.release}))
	args := []string{"-oDir::Etc::SourceList=" + r.path("own.list"), "--trivial-only", "-V", "--install-recommends"}
	said, _ := r.aptGet(slices.Concat(args, []string{"install", "?essential?architecture(amd64)"},
		strings.Fields(spec.packages))...)
	answer := parseAptAnswer(said)
	if answer == nil {
		r.t.Fatalf("apt cannot make the host:\n%s", said)
	}
	fields := regexp.MustCompile(`(?s)^Package: (\S+)\n.*?\nArchitecture: (\S+)\n`)
	stanzas := make(map[string]string) // of several versions in a list, the highest comes last
	for _, file := range r.listFiles(spec.release, "*") {
		text, err := os.ReadFile(file)
		r.must(err)
		for stanza := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n\n") {
			match := fields.FindStringSubmatch(stanza)
			stanzas[nativeName(match[1]+":"+match[2])] = stanza
		}
	}
	var status strings.Builder
	for _, name := range answer.comes {
		status.WriteString(stanzas[name] + "\nStatus: install ok installed\n\n")
	}
	return status.String()
}

// An answer has the names that come or are upgraded, and those that go, both sorted.
type answer struct{ comes, goes []string }

func nativeName(name string) string {
	return strings.TrimSuffix(strings.TrimSuffix(name, ":amd64"), ":all")
}

// parseAptAnswer returns nil if apt has no answer that spares the Essential packages.
func parseAptAnswer(said string) *answer {
	if !strings.Contains(said, " upgraded, ") || strings.Contains(said, "essential packages will be removed") {
		return nil
	}
	var a answer
	title := ""
	for line := range strings.Lines(said) {
		words := strings.Fields(line)
		switch {
		case !strings.HasPrefix(line, "  "):
			title = line
		case len(words) == 4 && strings.Trim(words[1], "(") == strings.Trim(words[3], ")"):
			// The scenarios lack Installed-Size, so apt "upgrades" a package to its own version.
		case strings.Contains(title, "NEW packages will be installed") || strings.Contains(title, "will be upgraded"):
			a.comes = append(a.comes, nativeName(words[0]))
		case strings.Contains(title, "will be REMOVED"):
			a.goes = append(a.goes, nativeName(words[0]))
		}
	}
	slices.Sort(a.comes)
	slices.Sort(a.goes)
	return &a
}
