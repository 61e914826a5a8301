package acceptance

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	aptfiles "pkg-order/pkg/apt"
	"pkg-order/pkg/control"
)

var debianRoot = flag.String("root", "",
	"a root that scripts/apt-root.sh has made, to compare with apt on; its preferences are overwritten")

// An aptHost is a root that both the real apt and pkg/apt read.
type aptHost struct {
	t   *testing.T
	dir string
}

func newAptHost(t *testing.T) aptHost {
	if _, err := exec.LookPath("apt-get"); err != nil {
		t.Skip("this test needs apt")
	}
	h := aptHost{t, t.TempDir()}
	h.write("apt.conf", fmt.Sprintf(`Dir "%s";
		Dir::State::status "%[1]s/var/lib/dpkg/status";
		Dir::Bin::ischroot "/bin/false";
		Dir::Cache { pkgcache ""; srcpkgcache ""; };
		APT::Architecture "amd64";
		APT::Architectures "amd64,i386";`+"\n", h.dir))
	h.write("var/lib/dpkg/arch", "amd64\ni386\n")
	for _, file := range []string{
		"var/lib/dpkg/status",
		"etc/apt/apt.conf.d/empty",
		"etc/apt/preferences.d/empty",
		"var/cache/apt/archives/partial/empty",
	} {
		h.write(file, "")
	}
	return h
}

func debianHost(t *testing.T) aptHost {
	if *debianRoot == "" {
		t.Skip("this test needs the flag -root")
	}
	return aptHost{t, *debianRoot}
}

func (h aptHost) write(file, text string) {
	h.t.Helper()
	path := filepath.Join(h.dir, file)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		h.t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		h.t.Fatal(err)
	}
}

// ask runs one of apt's commands on the host, and returns what it prints.
func (h aptHost) ask(name string, args ...string) string {
	h.t.Helper()
	var complaints strings.Builder
	command := exec.Command(name, args...)
	command.Env = []string{"LC_ALL=C", "PATH=" + os.Getenv("PATH"), "APT_CONFIG=" + filepath.Join(h.dir, "apt.conf")}
	command.Dir, command.Stderr = h.dir, &complaints
	output, err := command.Output()
	if err != nil {
		h.t.Fatalf("%s: %v\n%s", name, err, &complaints)
	}
	return string(output)
}

func (h aptHost) read(target string, fields ...string) (*aptfiles.System, *aptfiles.Lists) {
	h.t.Helper()
	reader := control.Reader{Lean: true, Fields: fields}
	system, err := aptfiles.Read(h.dir, aptfiles.Options{TargetRelease: target, Reader: reader})
	if err != nil {
		h.t.Fatal(err)
	}
	lists, err := system.ReadLists()
	if err != nil {
		h.t.Fatal(err)
	}
	return system, lists
}

// oddSuites has a source of every form, each with its Release file.
var oddSuites = []struct{ source, release string }{
	{
		"http://main.example/debian stable main contrib",
		"Origin: Debian\nLabel: Debian\nSuite: stable\nCodename: wren\nVersion: 12.4",
	},
	{
		"http://main.example/security stable-security main",
		"Origin: Debian\nLabel: Debian-Security\nSuite: stable-security\nCodename: wren-security\nVersion: 12",
	},
	{
		"http://main.example/debian wren-backports main",
		"Origin: Debian Backports\nSuite: stable-backports\nCodename: wren-backports\n" +
			"NotAutomatic: yes\nButAutomaticUpgrades: yes",
	},
	{
		"[arch=amd64] http://main.example/debian experimental main",
		"Origin: Debian\nSuite: experimental\nNotAutomatic: yes",
	},
	{
		"[ arch-=amd64 ] https://vendor.example:8443/a_b~c+d s+t~u/v main non-free/x_y",
		"Origin: Vendor\nArchive: vendor\nVersion: 2.0",
	},
	{"http://flat.example/$(ARCH) ./", "Label: Flat"},
	{"http://flat.example/deep sub+dir/", ""},
	{"file:///srv/local /", ""},
	{"http://main.example/debian stable non-free", ""},
}

// oddHost returns a host with those sources, and random packages in them. It
// takes the names of the lists from apt.
func oddHost(t *testing.T, random *rand.Rand) aptHost {
	h := newAptHost(t)
	var sources strings.Builder
	for _, suite := range oddSuites {
		line := "deb " + suite.source + "\n"
		sources.WriteString(line)
		h.write("etc/apt/sources.list", line)
		const format = "$(FILENAME) $(ARCHITECTURE) $(METAKEY)"
		targets := h.ask("apt-get", "indextargets", "--no-release-info", "--format", format, "Created-By: Packages")
		for target := range strings.Lines(targets) {
			words := strings.Fields(strings.TrimPrefix(target, h.dir))
			file, arch := words[0], strings.Replace(words[1], "$(ARCHITECTURE)", "amd64", 1)
			h.write(file, fixture.Index(oddPackages(random, arch, 4)))
			inName := strings.NewReplacer("_", "%5f", "/", "_").Replace(words[2])
			if suite.release != "" {
				h.write(strings.TrimSuffix(file, inName)+"Release", suite.release+"\n")
			}
		}
	}
	h.write("etc/apt/sources.list", sources.String())
	installed := oddPackages(random, "amd64", 2) + oddPackages(random, "all", 2) + oddPackages(random, "i386", 3)
	h.write("var/lib/dpkg/status", fixture.Status(installed))
	return h
}

// oddPackages returns one in so many of all packages, at random versions.
func oddPackages(random *rand.Rand, arch string, oneIn int) string {
	var out strings.Builder
	for i := range 30 {
		name, fields := fmt.Sprintf("%s%d", []string{"libwren", "wren-tool", "g++-"}[i%3], i), "; Multi-Arch: same"
		if arch == "all" {
			name, fields = name+"-data", ""
		}
		if i%2 == 0 {
			fields += fmt.Sprintf("; Source: wren%d", i%5)
		}
		version := pick(random, "1.0-1", "1.0-1+b1", "1.2-3", "1.10~rc1-1", "2.0A-1", "1:0.5-1")
		if random.IntN(oneIn) == 0 {
			fmt.Fprintf(&out, "%s:%s %s%s; Filename: pool/%[1]s_%[3]s_%[2]s.deb; Size: 1; SHA256: %064[5]d\n",
				name, arch, version, fields, 0)
		}
	}
	return out.String()
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }
