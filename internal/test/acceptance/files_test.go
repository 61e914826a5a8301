package acceptance

import (
	"flag"
	"fmt"
	"maps"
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

const standInFields = "Maintainer: pkg-order\nDescription: stand-in\n"

func randomControl(random *rand.Rand, name, version, arch string, same bool) string {
	text := fmt.Sprintf("Package: %s\nVersion: %s\nArchitecture: %s\n", name, version, arch) + standInFields
	if same {
		text += "Multi-Arch: same\n"
	}
	sometimes := func(field string, oneIn int) {
		other := birds[random.IntN(len(birds))]
		if random.IntN(oneIn) == 0 {
			text += field + ": " + other + []string{"", " (<< 2)"}[random.IntN(2)] + "\n"
		}
	}
	sometimes("Replaces", 2)
	sometimes("Recommends", 4)
	return text
}

// randomArchive ships a few of a few paths.
func randomArchive(random *rand.Rand, name, version, arch string, same bool) dpkgtest.Archive {
	a := dpkgtest.NewArchive(randomControl(random, name, version, arch, same))
	if hasOwnFile := random.IntN(3) > 0; hasOwnFile {
		a.Files["/opt/"+name+"-"+arch] = version
	}
	for range 1 + random.IntN(2) {
		addRandomPath(random, a, name)
	}
	// Where one path has been drawn twice, a directory wins, and next a file.
	for _, directory := range a.Directories() {
		delete(a.Files, directory)
		delete(a.Links, directory)
	}
	for path := range a.Files {
		delete(a.Links, path)
		if !strings.Contains(a.Control["conffiles"], path) {
			a.AddMD5Sum(path)
		}
	}
	return a
}

// addRandomPath adds a link, a directory, a conffile or a plain file.
func addRandomPath(random *rand.Rand, a dpkgtest.Archive, name string) {
	n := random.IntN(4)
	inOpt := fmt.Sprint("/opt/path", n)
	inEtc := fmt.Sprint("/etc/conf", n%2)
	content := fmt.Sprint(random.IntN(2))
	switch random.IntN(8) {
	case 0:
		a.Links[inOpt] = []string{".", "nowhere"}[random.IntN(2)] // an absolute link would lead out of the root
	case 1:
		a.Files[inOpt+"/"+name] = content
	case 2:
		a.Control["conffiles"] += inEtc + "\n"
		a.Files[inEtc] = content
	case 3:
		a.Files[inEtc] = content
	default:
		a.Files[inOpt] = content
	}
}

// randomFileHost has dpkg install what it will of version 1, and offers version 2.
// The story tells what was drawn.
func randomFileHost(t *testing.T, seed uint64) (host *situation.Host, story string) {
	random := rand.New(rand.NewPCG(seed, 1))
	host = situation.NewHost(t, `write var/lib/dpkg/arch amd64\ni386`)
	base := dpkgtest.NewArchive("Package: base\nVersion: 1\nArchitecture: all\n" + standInFields)
	base.Files = map[string]string{"/opt/base": "", "/etc/base": ""}
	host.Write("base.deb", string(base.Bytes()))
	if random.IntN(3) == 0 {
		diverters := append(birds, ":")
		story = fmt.Sprintf("/opt/path0\n/opt/path0.real\n%s\n", diverters[random.IntN(len(diverters))])
		host.Write("root/var/lib/dpkg/diversions", story)
	}
	for _, name := range birds {
		story += writeRandomBird(random, host, name)
	}
	_ = host.Command("sh", "-c", "$DPKG --force-confnew --install base.deb old/*.deb").Run() // some clash
	return host, story
}

// writeRandomBird writes most versions of a package. The first bird is always offered,
// and only the last may be "Multi-Arch: same".
func writeRandomBird(random *rand.Rand, host *situation.Host, name string) (story string) {
	same := random.IntN(3) > 0 && name == birds[len(birds)-1]
	arches := []string{"amd64"}
	if same {
		arches = append(arches, "i386")
	}
	for i, folder := range []string{"old", "debs"} {
		isAlwaysThere := folder == "debs" && name == birds[0]
		if random.IntN(3) == 0 && !isAlwaysThere {
			continue
		}
		for _, arch := range arches {
			a := randomArchive(random, name, fmt.Sprint(i+1), arch, same)
			host.Write(fmt.Sprintf("%s/%s_%s.deb", folder, name, arch), string(a.Bytes()))
			fields := strings.Replace(a.Control["control"], standInFields, "", 1)
			story += fmt.Sprintf("%q %v %v %q\n", fields, a.Files, a.Links, a.Control["conffiles"])
		}
	}
	return story
}

// Whatever is planned, dpkg does; and what is left out for its files, dpkg refuses.
func TestRandomFilesAgainstDpkg(t *testing.T) {
	t.Parallel()
	seeds := []uint64{
		120,  // a diverted directory
		1061, // a conffile to only one of two siblings
		1076, // a third package's diversion
		3036, // two links to one directory
	}
	for seed := range *fileHosts {
		seeds = append(seeds, *firstSeed+seed)
	}
	var skipped atomic.Int32
	t.Cleanup(func() {
		t.Logf("%d of %d hosts were skipped", skipped.Load(), len(seeds))
		if int(skipped.Load()) > 1+len(seeds)/4 {
			t.Error("that is more than a quarter")
		}
	})
	for _, seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			host, story := randomFileHost(t, seed)
			before, _ := host.State()
			options := job.Options{Files: job.FileOptions{ReadPayloads: true}}
			sources := order.Sources{Operands: []string{host.Dir + "/debs", host.Dir + "/root/var/lib/dpkg/status"}}
			incoming, installed, err := sources.Read(options.Mode)
			if err != nil {
				t.Fatal(err)
			}
			result, err := order.Run(incoming, installed, options)
			if err != nil {
				t.Fatalf("%v\n%s", err, story)
			}
			isDoubt := func(f job.Finding) bool { return f.Kind == job.FileDoubt }
			if result.Outcome == order.Stopped || slices.ContainsFunc(result.Findings, isDoubt) {
				skipped.Add(1)
				t.Skip("nothing is promised")
			}
			if err := followPlan(host, installed, result); err != nil {
				t.Errorf("%v\n%sinstalled: %v\n%v", err, story, before, result.Findings)
			}
		})
	}
}

// followPlan runs the script, and checks how the host ends.
func followPlan(host *situation.Host, installed *control.List, result *order.Result) error {
	var script strings.Builder
	if err := report.Write(&script, result, report.Shell); err != nil {
		return err
	}
	host.Write("plan.sh", script.String())
	output, err := host.Command("sh", "-c", `DPKG="$DPKG --force-confnew" sh plan.sh`).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	want := make(map[string]string)
	for _, p := range append(slices.Collect(installed.All()), result.Packages...) {
		if p.Status.State.Present() && !slices.Contains(result.Removed, p) {
			want[p.NameOn("amd64")] = string(p.Version)
		}
	}
	got := make(map[string]string)
	present, _ := host.State()
	for _, label := range present {
		name, version, _ := strings.Cut(label, "=")
		got[name] = version
	}
	if !maps.Equal(got, want) {
		return fmt.Errorf("dpkg ends with %v, want %v", got, want)
	}
	return tryLeftOut(host, result)
}

// tryLeftOut checks that dpkg refuses what is left out for a clash with a package that is there.
func tryLeftOut(host *situation.Host, result *order.Result) error {
	for _, f := range result.Findings {
		isOtherLeftOut := func(p *control.Package) bool { return p != f.Package && slices.Contains(result.Marked, p) }
		if f.Kind != job.FileClash || f.Policy != job.Mark || slices.ContainsFunc(f.Others(), isOtherLeftOut) {
			continue
		}
		unpack := host.Command("sh", "-c", `$DPKG --unpack "$0"`, filepath.Join("debs", f.Package.Filename))
		output, err := unpack.CombinedOutput()
		// It may fit now that a third package has taken the path, and it replaces that one.
		if err == nil && !strings.Contains(string(output), "Replac") {
			return fmt.Errorf("dpkg takes %s:\n%s", f.Package.Name, output)
		}
	}
	return nil
}
