package livedin

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

var (
	livedInFolder = flag.String("lived-in", "", "a folder for the hosts, and for apt's answers")
	livedInBinary = flag.String("binary", "", "the pkg-order to compare with apt")
	earlierBinary = flag.String("earlier", "", "an earlier pkg-order, whose times are taken beside those of -binary")
	sampleSize    = flag.Int("sample", 1000, "how many requests of each kind are put to apt on each host")
	dpkgSample    = flag.Int("through-dpkg", 2, "how many plans of each kind go through the real dpkg on each host")
	seed          = flag.Uint64("seed", 0, "the seed of the sample")
)

const (
	basePackages   = "apt systemd-sysv cron rsyslog openssh-server "
	xfcePackages   = basePackages + "task-xfce-desktop wine wine32"
	serverPackages = basePackages + "apache2 libapache2-mod-php mariadb-server exim4 bind9 samba git build-essential"
)

var livedInHosts = []hostSpec{
	{name: "11-server", release: "bullseye", scenario: "server-11-to-12"},
	{name: "11-xfce-i386", release: "bullseye", packages: xfcePackages, withI386: true},
	{name: "12-gnome", release: "bookworm", packages: basePackages + "task-gnome-desktop"},
	{name: "12-server", release: "bookworm", packages: serverPackages},
	{name: "12-wine-i386", release: "bookworm", scenario: "wine-12-to-13", withI386: true},
	{name: "13-kde", release: "trixie", packages: basePackages + "task-kde-desktop"},
	{name: "13-wine-i386", release: "trixie", scenario: "i386-13-to-next", withI386: true},
}

// A requestKind is one kind of awkward request. Each has leave to remove.
type requestKind string

const (
	swapRequest     requestKind = "swap"     // a package that conflicts with an installed one
	pendingRequest  requestKind = "pending"  // one that needs the exact version of a pending update
	backportRequest requestKind = "backport" // name/suite, beside "apt -t", since plain apt often fails
	releaseRequest  requestKind = "release"  // the next release, with the old security suite left in the sources
)

// A trial is one request, as each of the tools takes it.
type trial struct {
	kind    requestKind
	root    aptRoot
	request job.Request
	aptArgs []string
}

func (tr trial) args() []string {
	if tr.request.Upgrade {
		return []string{"--upgrade", "--allow-removals"}
	}
	return []string{"--install=" + tr.request.Install[0], "--allow-removals"}
}

// apt's answer is plainly better if pkg-order has none, or removes and adds all that
// apt does and more. For a backport it is enough that pkg-order removes more, and
// for a release that it keeps back more.
func TestAgainstAptOnLivedInHosts(t *testing.T) {
	if *livedInFolder == "" {
		t.Skip("this test needs the flags -lived-in and -binary")
	}
	for _, spec := range livedInHosts {
		t.Run(spec.name, func(t *testing.T) {
			t.Parallel()
			trials := trialsOn(t, spec)
			tally := newTally(trials[0].root.installed())
			for _, tr := range trials {
				tally.judge(t, tr)
			}
			tally.report(t)
		})
	}
}

func trialsOn(t *testing.T, spec hostSpec) (trials []trial) {
	release := debianReleases[spec.release]
	folder := filepath.Join(*livedInFolder, spec.name)
	suites := []string{spec.release}
	for _, suffix := range release.besides {
		suites = append(suites, spec.release+"-"+suffix)
	}
	root := newAptRoot(t, folder, spec, suites, spec.firstStatus)
	backports := spec.release + "-backports"
	names := awkwardNames(root, spec.release)
	for _, kind := range slices.Sorted(maps.Keys(names)) {
		for _, name := range sampleOf(names[kind]) {
			tr := trial{kind, root, job.Request{Install: []string{name}}, []string{"install", name}}
			if kind == backportRequest {
				tr.request.Install = []string{name + "/" + backports}
				tr.aptArgs = []string{"install", "-t", backports, name}
			}
			trials = append(trials, tr)
		}
	}
	sameStatus := func(aptRoot) string {
		status, err := os.ReadFile(root.path("var/lib/dpkg/status"))
		root.must(err)
		return string(status)
	}
	next := newAptRoot(t, folder+"-next", spec, []string{release.next, spec.release + "-security"}, sameStatus)
	return append(trials, trial{releaseRequest, next, job.Request{Upgrade: true}, []string{"dist-upgrade"}})
}

// sampleOf draws some names. With one seed, a larger sample holds each smaller one.
func sampleOf(names []string) []string {
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	random := rand.New(rand.NewPCG(*seed, 29))
	random.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	return names[:min(len(names), *sampleSize)]
}

// awkwardNames returns what can be asked for, for each kind of request but a release.
func awkwardNames(root aptRoot, release string) map[requestKind][]string {
	texts := func(p *control.Package, kind control.Kind) []string {
		return prose.Map(slices.Collect(p.Relations(kind)), func(r control.Relation) string { return string(r) })
	}
	answersTo := func(p *control.Package) []string {
		firstWord := func(text string) string { return strings.Fields(text)[0] }
		return append(prose.Map(texts(p, control.Provides), firstWord), p.Name)
	}
	source := func(p *control.Package) string { return strings.Fields(p.Field("Source") + " " + p.Name)[0] }

	installed := make(map[string]control.Version)
	var here, unwanted, pending, backported stringSet
	for p := range root.installed().All() {
		installed[p.NameOn("amd64")] = p.Version
		here.add(answersTo(p)...)
		unwanted.add(texts(p, control.Conflicts)...)
	}
	names := make(map[requestKind][]string)
	for _, p := range root.offers(release) {
		clashes := here.hasAny(texts(p, control.Conflicts)...) || unwanted.hasAny(answersTo(p)...)
		if clashes && installed[p.Name] == "" {
			names[swapRequest] = append(names[swapRequest], p.Name)
		}
	}
	security := root.offers(release + "-security")
	for _, p := range security {
		if installed[p.Name] != "" && installed[p.Name] != p.Version {
			pending.add(fmt.Sprintf("%s (= %s)", p.Name, p.Version))
		}
	}
	for _, p := range security {
		if installed[p.Name] == "" && pending.hasAny(texts(p, control.Depends)...) {
			names[pendingRequest] = append(names[pendingRequest], p.Name)
		}
	}
	backports := root.offers(release + "-backports")
	for _, p := range backports {
		if installed[p.Name] != "" {
			backported.add(source(p))
		}
	}
	for _, p := range backports {
		if backported.hasAny(source(p)) {
			names[backportRequest] = append(names[backportRequest], p.Name)
		}
	}
	return names
}

type stringSet map[string]bool

func (set *stringSet) add(members ...string) {
	if *set == nil {
		*set = make(stringSet)
	}
	for _, member := range members {
		(*set)[member] = true
	}
}

func (set stringSet) hasAny(members ...string) bool {
	return slices.ContainsFunc(members, func(member string) bool { return set[member] })
}

// A tally sums up the trials on one host.
type tally struct {
	installed          *control.List
	compared, lost     map[requestKind]int
	proven             map[requestKind]int
	times, timesBefore []time.Duration
}

func newTally(installed *control.List) *tally {
	return &tally{
		installed: installed,
		compared:  make(map[requestKind]int),
		lost:      make(map[requestKind]int),
		proven:    make(map[requestKind]int),
	}
}

func (y *tally) judge(t *testing.T, tr trial) {
	const slow = 2 * time.Second // a usual request takes a tenth of that
	label := fmt.Sprint(tr.kind, " ", tr.args()[0])
	ours, took := tr.run(*livedInBinary)
	y.times = append(y.times, took)
	if took > slow {
		t.Errorf("%s takes %v of processor time", label, took)
	}
	if *earlierBinary != "" {
		_, took := tr.run(*earlierBinary)
		y.timesBefore = append(y.timesBefore, took)
	}
	if theirs := parseAptAnswer(tr.root.ask(tr.aptArgs...)); theirs != nil {
		y.compared[tr.kind]++
		fault := shortfall(tr.kind, y.installed, ours, theirs)
		if price := tr.priceOfTesting(ours, theirs); fault != "" && price != nil {
			t.Logf("%s %s, but apt loses %s", label, fault, prose.Join(price, len(price)))
		} else if fault != "" {
			y.lost[tr.kind]++
			t.Errorf("%s %s", label, fault)
		}
	}
	// A swap that removes nothing is an ordinary plan.
	isTelling := ours != nil && (tr.kind != swapRequest || len(ours.goes) > 0)
	if isTelling && y.proven[tr.kind] < *dpkgSample {
		y.proven[tr.kind]++
		if err := tr.prove(y.installed); err != nil {
			t.Errorf("%s fails in dpkg: %v", label, err)
		}
	}
}

func (y *tally) report(t *testing.T) {
	if len(y.compared) < 2 {
		t.Error("apt answered only one kind of request, so little was compared")
	}
	for _, kind := range slices.Sorted(maps.Keys(y.compared)) {
		t.Logf("%s: apt is better in %d of %d; %d went through dpkg",
			kind, y.lost[kind], y.compared[kind], y.proven[kind])
	}
	median := func(times []time.Duration) time.Duration { return slices.Sorted(slices.Values(times))[len(times)/2] }
	t.Logf("processor time: median %v, most %v", median(y.times), slices.Max(y.times))
	if len(y.timesBefore) > 0 {
		ratio := median(y.times).Seconds() / median(y.timesBefore).Seconds()
		t.Logf("the median is %.2f times the earlier release's", ratio)
	}
}

// priceOfTesting returns the packages of the unreleased suite that apt removes on the
// way there, and that pkg-order keeps. Neither answer is plainly better then.
func (tr trial) priceOfTesting(ours, theirs *answer) (lost []string) {
	if tr.kind != releaseRequest || ours == nil {
		return nil
	}
	for _, p := range tr.root.offers(unreleased) {
		if slices.Contains(theirs.goes, p.Name) && !slices.Contains(ours.goes, p.Name) {
			lost = append(lost, p.Name)
		}
	}
	return lost
}

// run returns a binary's answer, or nil if it has none, and its processor time.
func (tr trial) run(binary string) (*answer, time.Duration) {
	command := exec.Command(binary, append(tr.args(), "--root="+tr.root.dir, "--format=json")...)
	output, err := command.Output()
	if refusal := new(exec.ExitError); !errors.As(err, &refusal) {
		tr.root.must(err)
	}
	took := command.ProcessState.UserTime() + command.ProcessState.SystemTime()
	if err != nil {
		return nil, took
	}
	type named struct{ Name, Architecture string }
	var result struct {
		Removed []named
		Steps   []struct {
			Action   string
			Packages []named
		}
	}
	tr.root.must(json.Unmarshal(output, &result))
	var comes []named
	for _, step := range result.Steps {
		if step.Action == "install" || step.Action == "unpack" {
			comes = append(comes, step.Packages...)
		}
	}
	sorted := func(packages []named) []string {
		names := prose.Map(packages, func(p named) string { return nativeName(p.Name + ":" + p.Architecture) })
		return slices.Sorted(slices.Values(names))
	}
	return &answer{sorted(comes), sorted(result.Removed)}, took
}

// prove runs the plan through the real dpkg, with stand-ins for the packages.
func (tr trial) prove(installed *control.List) error {
	options := order.Options{Request: &tr.request, AllowRemovals: true}
	result, err := order.Sources{Root: tr.root.dir}.Run(tr.root.t.Context(), options)
	if err != nil {
		return err
	}
	for _, p := range result.Packages {
		p.Size = 0 // that of the real file
	}
	// The result's packages must be those of the list that dpkg's root is made from.
	for i, removed := range result.Removed {
		for old := range installed.All() {
			if old.Name == removed.Name && old.Architecture == removed.Architecture {
				result.Removed[i] = old
			}
		}
	}
	return dpkgtest.Prove(tr.root.t, installed, result)
}

// shortfall says how apt's answer is plainly better than ours, or returns "".
func shortfall(kind requestKind, installed *control.List, ours, theirs *answer) string {
	if ours == nil {
		return fmt.Sprintf("has no answer; apt takes %d and removes %d", len(theirs.comes), len(theirs.goes))
	}
	var here []string
	for p := range installed.All() {
		here = append(here, p.NameOn("amd64"))
	}
	without := func(names, others []string) []string {
		return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(others, name) })
	}
	few := func(names []string) string { return fmt.Sprintf("%d (%s)", len(names), prose.Join(names, 4)) }
	added, addedByApt := without(ours.comes, here), without(theirs.comes, here)
	keptBack := without(without(theirs.comes, addedByApt), ours.comes)
	addsAll, addsMore := len(without(addedByApt, added)) == 0, without(added, addedByApt)
	removesAll, removesMore := len(without(theirs.goes, ours.goes)) == 0, without(ours.goes, theirs.goes)
	switch {
	case kind == releaseRequest && len(keptBack) > 0:
		return "keeps back " + few(keptBack) + " that apt upgrades"
	case kind == releaseRequest:
		return ""
	case removesAll && len(removesMore) > 0 && (addsAll || kind == backportRequest):
		return "also removes " + few(removesMore)
	case removesAll && addsAll && len(addsMore) > 0:
		return "also adds " + few(addsMore)
	}
	return ""
}
