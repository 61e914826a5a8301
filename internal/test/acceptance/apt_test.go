package acceptance

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/resolve"
)

var withApt = flag.Bool("apt", false,
	"compare with this machine's apt, which must have fetched the indexes of Debian 12")

// apt runs apt-get on a status file, without changing anything. It returns the
// names on the lines that begin with verb.
func apt(t *testing.T, status, verb string, args ...string) (names []string) {
	t.Helper()
	args = append([]string{"-s", "--no-install-recommends", "-o", "Dir::State::status=" + status}, args...)
	output, err := exec.Command("apt-get", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for line := range strings.Lines(string(output)) {
		// The test's status files lack fields, so apt would reinstall some versions.
		words := strings.Fields(line)
		reinstall := len(words) > 3 && "("+strings.Trim(words[2], "[]") == words[3] // "Inst NAME [1.0] (1.0 ..."
		if len(words) > 1 && words[0] == verb && !reinstall {
			names = append(names, words[1])
		}
	}
	return names
}

func aptIndexes(t *testing.T) *control.List {
	if !*withApt {
		t.Skip("this test needs the flag -apt")
	}
	paths, err := exec.Command("apt-get", "indextargets", "--format", "$(FILENAME)", "Created-By: Packages").Output()
	if err != nil {
		t.Fatal(err)
	}
	repository, err := control.Reader{Lean: true}.ReadFiles(strings.Fields(string(paths))...)
	if err != nil {
		t.Fatal(err)
	}
	return repository
}

func TestAgainstAptInstall(t *testing.T) {
	repository := aptIndexes(t)
	for name, system := range map[string]string{
		"nginx":              "base-12-to-13",
		"mariadb-server":     "base-12-to-13",
		"task-gnome-desktop": "base-12-to-13",
		"postfix":            "swap-mail-server",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			compressed := filepath.Join("../../../testdata/scenarios", system, "status.xz")
			text, err := exec.Command("/usr/lib/apt/apt-helper", "cat-file", compressed).Output()
			status := filepath.Join(t.TempDir(), "status")
			if err != nil || os.WriteFile(status, text, 0o644) != nil {
				t.Fatal("cannot unpack the status file:", err)
			}
			installed := readScenario(t, filepath.Dir(compressed), ".xz").installed
			options := order.Options{Request: &resolve.Request{Install: []string{name}}, AllowRemovals: true}
			result, err := order.Run(repository, installed, options)
			if err != nil || result.Outcome != order.OK {
				t.Fatalf("got %+v, %v", result, err)
			}
			ours := len(result.Packages)
			theirs := len(apt(t, status, "Inst", "install", name))
			t.Logf("%d packages, apt %d; %d removals, apt %d",
				ours, theirs, len(result.Removed), len(apt(t, status, "Remv", "install", name)))
			if ours*100 > theirs*105 || ours*100 < theirs*95 {
				t.Error("the size of the plan is not within 5% of apt's")
			}
			if err := dpkgtest.Prove(t, installed, result); err != nil {
				t.Error(err)
			}
		})
	}
}

// Each package that this machine has explicitly is removed on paper.
func TestAgainstAptAutoremove(t *testing.T) {
	aptIndexes(t)
	_, installed, err := order.Sources{}.Read(order.CheckAndOrder)
	if err != nil {
		t.Fatal(err)
	}
	implicit, err := order.Sources{}.ReadImplicit(order.CheckAndOrder)
	if err != nil {
		t.Fatal(err)
	}
	var compared, ours, theirs int
	for p := range installed.All() {
		result, err := order.Run(nil, installed, order.Options{Remove: []string{p.Name}, Autoremove: implicit})
		if err != nil {
			t.Fatal(err)
		}
		if len(result.Removed) < 2 {
			continue
		}
		byApt := apt(t, "/var/lib/dpkg/status", "Remv", "autoremove", p.Name)
		compared++
		ours += len(result.Removed)
		theirs += len(byApt)
		for _, removed := range result.Removed {
			if !slices.Contains(byApt, removed.NameOn(result.Arch)) {
				t.Errorf("with %s goes %s, which apt keeps", p.Name, removed.Name)
			}
		}
	}
	if compared == 0 {
		t.Error("no removal took an automatic package along, so nothing was compared")
	}
	t.Logf("%d removals take %d packages, apt %d", compared, ours, theirs)
}
