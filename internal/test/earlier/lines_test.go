package earlier

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/internal/test/situation"
)

const testdata = "../../../testdata"

// A line is the arguments of one run.
type line []string

// An input is a set of files on which command lines can be tried.
type input struct {
	index, status string
	root, debs    string   // empty if it has none
	names         []string // of its packages
}

func glob(t *testing.T, pattern string) []string {
	paths, _ := filepath.Glob(filepath.Join(testdata, pattern))
	if len(paths) == 0 {
		t.Fatalf("nothing fits %s", pattern)
	}
	return paths
}

// scenarioLines plans each scenario as a plain list and as an upgrade.
func scenarioLines(t *testing.T) (lines []line) {
	for _, dir := range glob(t, "scenarios/*") {
		for _, job := range []string{"--remove=@" + dir + "/remove", "--allow-removals", "--upgrade"} {
			for _, format := range []string{"--format=json", "--format=sh"} {
				lines = append(lines, line{dir + "/Packages.xz", dir + "/status.xz", job, format})
			}
		}
	}
	return lines
}

// situations returns each situation's own command line in several formats, and its host.
func situations(t *testing.T) (lines []line, hosts []input) {
	for _, path := range glob(t, "situations/*/*.txt") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		host := situation.NewHost(t, string(text))
		for _, format := range []string{"text", "json", "sh"} {
			lines = append(lines, append(host.Arguments(), "--format="+format))
		}
		hosts = append(hosts, input{
			index:  host.Dir + "/Packages",
			status: host.Dir + "/root/var/lib/dpkg/status",
			root:   host.Dir + "/root",
			debs:   host.Dir + "/debs",
			names:  host.Names(),
		})
	}
	return lines, hosts
}

func randomSystem(t *testing.T, dir string, seed uint64) input {
	system := fixture.RandomSystem(seed, 8)
	in := input{
		index:  filepath.Join(dir, fmt.Sprint(seed, "-Packages")),
		status: filepath.Join(dir, fmt.Sprint(seed, "-status")),
		names:  strings.Fields("p0 p1 p2 p3 p4 v0 p1=2 p* p2:i386"),
	}
	files := map[string]string{in.index: fixture.Index(system.New), in.status: fixture.Status(system.Installed)}
	for path, text := range files {
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return in
}

// allLines returns the fixed command lines, and then the random ones.
func allLines(t *testing.T) []line {
	lines, hosts := situations(t)
	dir := t.TempDir()
	for seed := *firstSeed; seed < *firstSeed+*randomLines; seed++ {
		d := dice{rand.New(rand.NewPCG(seed, 1))}
		in := hosts[d.IntN(len(hosts))]
		if d.chance(55) {
			in = randomSystem(t, dir, seed)
		}
		lines = append(lines, d.line(in))
	}
	return slices.Concat(scenarioLines(t), lines)
}

type dice struct{ *rand.Rand }

func (d dice) chance(percent int) bool       { return d.IntN(100) < percent }
func (d dice) oneOf(choices []string) string { return choices[d.IntN(len(choices))] }

// In these parts of a command line, a word in capitals stands for a part of the input.
var (
	operandsOfFiles = []string{
		"INDEX STATUS", "INDEX STATUS", "INDEX STATUS", "INDEX STATUS", "INDEX STATUS", "INDEX STATUS",
		"INDEX --status=STATUS", "INDEX /dev/null", "INDEX --installed=INDEX", "STATUS INDEX", "--status=STATUS",
	}
	operandsOfRoot = []string{
		"--root=ROOT", "--root=ROOT", "--root=ROOT", "--root=ROOT DEBS", "--root=ROOT INDEX",
		"--root=ROOT --status=STATUS", "--root=ROOT --lists=ROOT/var/lib/apt/lists", "DEBS STATUS",
	}
	jobs = []string{
		"", "", "", "", "--allow-removals", "--allow-removals", "--remove=NAME", "--check-only", "--order-only",
		"--install=NAME", "--install=NAME,NAME", "--install=NAME --allow-removals", "--upgrade",
		"--upgrade --allow-removals", "--fix-broken", "--installable", "--what-breaks", "--remove=NAME --autoremove",
	}
	// wholeJobs bring their own operands.
	wholeJobs = []string{
		"INDEX --bootstrap", "INDEX --bootstrap --install=NAME", "--root=ROOT --bootstrap", "INDEX --installable",
		"--root=ROOT --lists=DEBS --update --format=fetch", "--commands=TESTDATA/commands/sample.in",
		"TESTDATA/building/Sources TESTDATA/building/Packages --build-order",
		"TESTDATA/building/Sources TESTDATA/building/Packages --installable",
		"TESTDATA/building/Packages /dev/null --build-deps=TESTDATA/building/Sources",
	}
	switches = strings.Fields(`check-only order-only installable what-breaks build-order update upgrade bootstrap
		fix-broken with-recommends allow-removals autoremove purge reinstall allow-downgrade ignore-hold
		read-payloads quiet`)
	withValues = strings.Fields(`--exclude=NAME --remove=NAME --keep=NAME --install=NAME --install= --remove=
		--arch=amd64 --arch=i386 --order-by=recommends --mirror=http://example.org/debian --target-release=stable
		--build-profiles=nocheck --host-arch=armhf --extended-states=/dev/null --contents=/dev/null -v -vv
		--format=json --format=json --format=sh --format=sh --format=dot --format=uris --format=fetch`)
	passes   = strings.Fields("pre-depends conflicts breaks replaces depends recommends suggests loops files")
	policies = strings.Fields("stop mark mark warn summary ignore")
)

func (d dice) line(in input) (words line) {
	parts := []string{d.oneOf(operandsOfFiles), d.oneOf(jobs)}
	switch {
	case d.chance(10):
		parts = []string{d.oneOf(wholeJobs)}
	case in.root != "" && d.chance(70):
		parts[0] = d.oneOf(operandsOfRoot)
	}
	for range d.IntN(4) {
		parts = append(parts, d.option())
	}
	places := strings.NewReplacer(
		"INDEX", in.index, "STATUS", in.status, "ROOT", in.root, "DEBS", in.debs, "TESTDATA", testdata)
	for word := range strings.FieldsSeq(strings.Join(parts, " ")) {
		for strings.Contains(word, "NAME") {
			word = strings.Replace(word, "NAME", d.oneOf(in.names), 1)
		}
		words = append(words, places.Replace(word))
	}
	return words
}

func (d dice) option() string {
	switch {
	case d.chance(10):
		return "--" + d.oneOf(switches) + "=false"
	case d.chance(20):
		return "--" + d.oneOf(switches)
	case d.chance(40):
		return "--" + d.oneOf(passes) + "=" + d.oneOf(policies)
	}
	return d.oneOf(withValues)
}
