package acceptance

import (
	"crypto/md5"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/situation"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

var fileHosts = flag.Uint64("file-hosts", 4, "how many random hosts with files go through dpkg")

var birds = []string{"auk", "crow", "dove", "emu"}

// randomArchive ships a few of a few paths, each as a file, a link, a directory
// or a conffile.
func randomArchive(random *rand.Rand, name, version, arch string, same bool) dpkgtest.Archive {
	a := dpkgtest.Archive{Control: map[string]string{}, Files: map[string]string{}, Links: map[string]string{}}
	text := fmt.Sprintf("Package: %s\nVersion: %s\nArchitecture: %s\nMaintainer: pkg-order\nDescription: stand-in\n", name, version, arch)
	if same {
		text += "Multi-Arch: same\n"
	}
	for _, field := range []string{"Replaces", "Recommends"} {
		if other := birds[random.IntN(len(birds))]; random.IntN(len(field)-6) == 0 {
			text += field + ": " + other + []string{"", " (<< 2)"}[random.IntN(2)] + "\n"
		}
	}
	if a.Control["control"] = text; random.IntN(3) > 0 {
		a.Files["/opt/"+name+"-"+arch] = version
	}
	for range 1 + random.IntN(2) {
		switch n, content := random.IntN(4), fmt.Sprint(random.IntN(2)); random.IntN(8) {
		case 0:
			a.Links[fmt.Sprint("/opt/path", n)] = []string{".", "nowhere"}[random.IntN(2)] // an absolute link would lead out of the root
		case 1:
			a.Files[fmt.Sprint("/opt/path", n, "/", name)] = content
		case 2:
			a.Control["conffiles"] += fmt.Sprint("/etc/conf", n%2, "\n")
			fallthrough
		case 3:
			a.Files[fmt.Sprint("/etc/conf", n%2)] = content
		default:
			a.Files[fmt.Sprint("/opt/path", n)] = content
		}
	}
	for _, directory := range a.Directories() {
		delete(a.Files, directory)
		delete(a.Links, directory)
	}
	for path, content := range a.Files {
		if delete(a.Links, path); !strings.Contains(a.Control["conffiles"], path) {
			a.Control["md5sums"] += fmt.Sprintf("%x  %s\n", md5.Sum([]byte(content)), path[1:])
		}
	}
	return a
}

// randomFileHost has dpkg install what it will of version 1, and offers version 2.
func randomFileHost(t *testing.T, seed uint64) (host *situation.Host, story string) {
	random, host := rand.New(rand.NewPCG(seed, 1)), situation.NewHost(t, "write var/lib/dpkg/arch amd64\\ni386")
	host.Write("base.deb", string(dpkgtest.Archive{
		Control: map[string]string{"control": "Package: base\nVersion: 1\nArchitecture: all\nMaintainer: pkg-order\nDescription: stand-in\n"}, Files: map[string]string{"/opt/base": "", "/etc/base": ""},
	}.Bytes()))
	if random.IntN(3) == 0 {
		story = fmt.Sprintf("/opt/path0\n/opt/path0.real\n%s\n", append(birds, ":")[random.IntN(len(birds)+1)])
		host.Write("root/var/lib/dpkg/diversions", story)
	}
	for i, name := range birds {
		arches := [][]string{{"amd64"}, {"amd64", "i386"}}[min(1, i/3*random.IntN(3))]
		for version, folder := range []string{"old", "debs"} {
			for _, arch := range arches[:len(arches)*min(1, random.IntN(3)+version*(1-min(1, i)))] {
				a := randomArchive(random, name, fmt.Sprint(version+1), arch, len(arches) > 1)
				host.Write(fmt.Sprintf("%s/%s_%s.deb", folder, name, arch), string(a.Bytes()))
				story += fmt.Sprintf("%q %v %v %q\n", strings.Replace(a.Control["control"], "Maintainer: pkg-order\nDescription: stand-in\n", "", 1), a.Files, a.Links, a.Control["conffiles"])
			}
		}
	}
	_ = host.Command("sh", "-c", "$DPKG --force-confnew --install base.deb old/*.deb").Run() // some clash
	return host, story
}

// Whatever is planned, dpkg does; and what is left out for its files, dpkg refuses.
func TestRandomFilesAgainstDpkg(t *testing.T) {
	t.Parallel()
	// A diverted directory; a conffile to only one of two siblings; a third package's diversion; two links to one directory.
	seeds := []uint64{120, 1061, 1076, 3036}
	for seed := range *fileHosts {
		seeds = append(seeds, *firstSeed+seed)
	}
	var skipped atomic.Int32
	t.Cleanup(func() {
		if t.Logf("%d of %d hosts were skipped", skipped.Load(), len(seeds)); int(skipped.Load()) > 1+len(seeds)/4 {
			t.Error("that is more than a quarter")
		}
	})
	for _, seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			host, story := randomFileHost(t, seed)
			before, _ := host.State()
			options := job.Options{Files: job.FileOptions{ReadPayloads: true}}
			incoming, installed, err := order.Sources{Operands: []string{host.Dir + "/debs", host.Dir + "/root/var/lib/dpkg/status"}}.Read(options.Mode)
			if err != nil {
				t.Fatal(err)
			}
			result, err := order.Run(incoming, installed, options)
			if err != nil {
				t.Fatalf("%v\n%s", err, story)
			}
			if result.Outcome == order.Stopped || slices.ContainsFunc(result.Findings, func(f job.Finding) bool { return f.Kind == job.FileDoubt }) {
				skipped.Add(1)
				t.Skip("nothing is promised")
			}
			if err := followPlan(host, installed, result); err != nil {
				t.Errorf("%v\n%sinstalled: %v\n%v", err, story, before, result.Findings)
			}
		})
	}
}

func followPlan(host *situation.Host, installed *control.List, result *order.Result) error {
	var script strings.Builder
	if err := report.Write(&script, result, report.Shell); err != nil {
		return err
	}
	host.Write("plan.sh", script.String())
	if output, err := host.Command("sh", "-c", `DPKG="$DPKG --force-confnew" sh plan.sh`).CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	want := make(map[string]string)
	for _, p := range append(slices.Collect(installed.All()), result.Packages...) {
		if p.Status.State.Present() && !slices.Contains(result.Removed, p) {
			want[p.NameOn("amd64")] = string(p.Version)
		}
	}
	present, _ := host.State()
	if len(present) != len(want) || slices.ContainsFunc(present, func(label string) bool {
		name, version, _ := strings.Cut(label, "=")
		return want[name] != version
	}) {
		return fmt.Errorf("dpkg ends with %v, want %v", present, want)
	}
	for _, f := range result.Findings {
		if f.Kind != job.FileClash || f.Policy != job.Mark || slices.ContainsFunc(f.Others(), func(p *control.Package) bool { return p != f.Package && slices.Contains(result.Marked, p) }) {
			continue
		}
		// It may fit now that a third package has taken the path, and it replaces that one.
		output, err := host.Command("sh", "-c", `$DPKG --unpack "$0"`, filepath.Join("debs", f.Package.Filename)).CombinedOutput()
		if err == nil && !strings.Contains(string(output), "Replac") {
			return fmt.Errorf("dpkg takes %s:\n%s", f.Package.Name, output)
		}
	}
	return nil
}
