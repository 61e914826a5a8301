//go:build unix

package acceptance

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

var (
	failures = flag.Int("failures", 2, "how many random plans run with a maintainer script that fails")
	earlier  = flag.String("earlier", "", "an earlier release, whose stopped scripts a new plan must finish")
)

// withSwitches makes a maintainer script fail while the root has a file named for it.
// Those that dpkg calls to undo a failure always work.
func withSwitches(p *control.Package) map[string]string {
	members := make(map[string]string)
	for name := range withScripts(p) {
		members[name] = fmt.Sprintf("#!/bin/sh\ncase $1 in abort-*) exit 0 ;; esac\n"+
			"[ ! -e \"$DPKG_ROOT/fail.%s.%s\" ]\n", p.Name, name)
	}
	return members
}

// A mishap is a root in which some maintainer scripts fail.
type mishap struct {
	*dpkgtest.Root
	script   string // which of them
	packages []string
}

// withMishap mostly breaks the postinst of one or two packages, and else another script.
func (c trial) withMishap(t *testing.T) mishap {
	random := rand.New(rand.NewPCG(c.seed, 5))
	scripts := []string{"preinst", "prerm", "postrm", "postinst", "postinst", "postinst", "postinst", "postinst"}
	m := mishap{Root: dpkgtest.NewRootWith(t, c.installed, withSwitches), script: scripts[random.IntN(len(scripts))]}
	candidates := slices.Concat(c.result.Packages, c.result.Removed)
	if m.script == "postinst" && len(c.result.Packages) > 0 {
		candidates = c.result.Packages
	}
	for range 1 + random.IntN(3)/2 {
		name := candidates[random.IntN(len(candidates))].Name
		m.packages = append(m.packages, name)
		if err := os.WriteFile(m.Path("fail."+name+"."+m.script), nil, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return m
}

func (m mishap) mend() {
	for _, name := range m.packages {
		_ = os.Remove(m.Path("fail." + name + "." + m.script)) // a name may come twice
	}
}

func (m mishap) String() string { return fmt.Sprintf("the %s of %v fails", m.script, m.packages) }

func unfinishedIn(root *dpkgtest.Root) []*control.Package {
	return slices.DeleteFunc(slices.Collect(root.Installed().All()), func(p *control.Package) bool {
		return !p.Status.State.Present() || p.Status.State.Configured()
	})
}

// tiedTo returns the names of some packages, and of all that a chain of relations
// links with them, in either direction and in any version.
func (c trial) tiedTo(names []string) map[string]bool {
	all := slices.AppendSeq(slices.Clone(c.result.Packages), c.installed.All())
	neighbours := make(map[string][]string)
	for _, p := range all {
		for _, kind := range []control.Kind{control.PreDepends, control.Depends, control.Conflicts, control.Breaks} {
			for relation := range p.Relations(kind) {
				for _, q := range fixture.Matching(all, p, control.Conflicts, relation) {
					neighbours[p.Name] = append(neighbours[p.Name], q.Name)
					neighbours[q.Name] = append(neighbours[q.Name], p.Name)
				}
			}
		}
	}
	tied := make(map[string]bool)
	for work := slices.Clone(names); len(work) > 0; work = work[1:] {
		if !tied[work[0]] {
			tied[work[0]] = true
			work = append(work, neighbours[work[0]]...)
		}
	}
	return tied
}

// checkDamage returns an error unless a run that went on past a failing postinst has finished what
// has nothing to do with it, and has unpacked no Essential package without what it depends on.
func (c trial) checkDamage(m mishap) error {
	present := slices.DeleteFunc(slices.Collect(m.Installed().All()), func(p *control.Package) bool {
		return !p.Status.State.Present()
	})
	tied := c.tiedTo(m.packages)
	for _, p := range c.result.Packages {
		at := slices.IndexFunc(present, func(q *control.Package) bool {
			return q.Name == p.Name && q.Architecture == p.Architecture && q.Version == p.Version
		})
		if !tied[p.Name] && (at < 0 || !present[at].Status.State.Configured()) {
			return fmt.Errorf("%s is not installed, though it has nothing to do with the failure", p.Name)
		}
		if at < 0 || !p.Essential {
			continue
		}
		for _, kind := range []control.Kind{control.PreDepends, control.Depends} {
			for relation := range p.Relations(kind) {
				if !fixture.Holds(present, p, kind, relation) {
					return fmt.Errorf("%s is Essential, and is unpacked without %s", p.Name, relation)
				}
			}
		}
	}
	return nil
}

func TestFailedScriptGoesOnAndFinishesOnceMended(t *testing.T) {
	t.Parallel()
	var wentOn, stopped atomic.Int32
	eachTrial(t, *failures, func(t *testing.T, c trial) {
		m := c.withMishap(t)
		output, failure := m.Script(c.result).CombinedOutput()
		story := fmt.Sprintf("%v\n%s\n%s", m, output, c.describe(t))
		switch {
		case failure == nil:
			if err := m.Holds(c.installed, c.result); err != nil {
				t.Fatalf("the script has succeeded, but %v\n%s", err, story)
			}
		case m.script != "postinst":
		case strings.Contains(string(output), "all is done that could be"):
			wentOn.Add(1)
			if err := c.checkDamage(m); err != nil {
				t.Errorf("%v\n%s", err, story)
			}
		default:
			stopped.Add(1)
			t.Logf("the script has stopped: %s", story)
		}
		m.mend()
		c.finishAgain(t, m.Root, story)
	})
	t.Logf("after a failing postinst, %d scripts went on to the end, and %d stopped", wentOn.Load(), stopped.Load())
	if allowed := int32(*failures / 50); stopped.Load() > allowed {
		t.Errorf("only %d may stop", allowed)
	}
}

// finishByNewPlan plans the same job for what a stopped script has left, and runs that.
// It reports whether the plan has left nothing unfinished. If it has, it must say so.
func (c trial) finishByNewPlan(t *testing.T, root *dpkgtest.Root, story string) bool {
	now := root.Installed()
	story += fmt.Sprintf("that left unfinished: %s\n", fixture.Names(unfinishedIn(root)))
	result, err := order.Run(fixture.Debs(c.system.New), now, markAll(c.system))
	if err != nil {
		t.Fatalf("%v\n%s", err, story)
	}
	story += "the new plan:\n" + render(t, result, report.Text)
	if result.Outcome == order.Stopped {
		t.Logf("no new plan: %v\n%s", result.Err(), story)
		return false
	}
	command := root.Script(result)
	command.Env = append(command.Env, "APT_MARK=true")
	output, err := command.CombinedOutput()
	if err != nil && (trial{result: result}).isWarnedOf() {
		t.Skipf("%v\n%s", err, output)
	}
	if err != nil {
		t.Fatalf("%v\n%s\n%s", err, output, story)
	}
	if notes, _ := filepath.Glob(root.Path(".pkg-order*")); len(notes) > 0 && len(result.Packages) > 0 {
		t.Errorf("the marks in %v are not set\n%s", notes, story)
	}
	unfinished := unfinishedIn(root)
	for _, p := range unfinished {
		namesIt := func(f job.Finding) bool { return strings.Contains(f.Message, p.Name) }
		if !slices.ContainsFunc(result.Findings, namesIt) {
			t.Errorf("%s stays unfinished, and no finding says so\n%s", p.Name, story)
		}
	}
	return len(unfinished) == 0
}

// newPlans runs trials in which a new plan follows a stopped script.
func newPlans(t *testing.T, count int, stop func(*testing.T, trial) (root *dpkgtest.Root, story string)) {
	var sound, warned atomic.Int32
	eachTrial(t, count, func(t *testing.T, c trial) {
		root, story := stop(t, c)
		if c.finishByNewPlan(t, root, story+"\n"+c.describe(t)) {
			sound.Add(1)
		} else {
			warned.Add(1)
		}
	})
	t.Logf("%d new plans left nothing unfinished, and %d said what they could not mend", sound.Load(), warned.Load())
	if allowed := int32(1 + count/5); warned.Load() > allowed {
		t.Errorf("only %d may fall short", allowed)
	}
}

func TestNewPlanFollowsAKilledScript(t *testing.T) {
	t.Parallel()
	var pace atomic.Int64
	newPlans(t, *kills/2, func(t *testing.T, c trial) (*dpkgtest.Root, string) {
		return c.killed(t, &pace), "the script was killed"
	})
}

func TestNewPlanFollowsAFailedScript(t *testing.T) {
	t.Parallel()
	newPlans(t, *failures/2, func(t *testing.T, c trial) (*dpkgtest.Root, string) {
		m := c.withMishap(t)
		return m.runAndMend(m.Script(c.result))
	})
}

func TestNewPlanFollowsAnEarlierReleasesScript(t *testing.T) {
	if *earlier == "" {
		t.Skip("-earlier names no binary")
	}
	t.Parallel()
	var unplanned atomic.Int32
	newPlans(t, *failures/2, func(t *testing.T, c trial) (*dpkgtest.Root, string) {
		m := c.withMishap(t)
		m.Script(c.result) // which writes the files
		arguments := []string{m.Path("debs"), m.Path("var/lib/dpkg/status"), "--format=sh", "--arch=amd64"}
		if len(c.result.Packages) == 0 {
			arguments[0] = os.DevNull
		}
		for _, p := range c.result.Removed {
			arguments = append(arguments, "--remove="+p.Name+":"+string(p.Architecture))
		}
		script, err := exec.Command(*earlier, arguments...).Output()
		if err != nil {
			unplanned.Add(1) // and so nothing is begun
		}
		return m.runAndMend(m.Shell(string(script)))
	})
	t.Logf("the earlier release had no plan for %d", unplanned.Load())
	if int(unplanned.Load()) > *failures/4 {
		t.Error("that is more than half")
	}
}

func (m mishap) runAndMend(command *exec.Cmd) (root *dpkgtest.Root, story string) {
	command.Env = append(command.Env, "APT_MARK=true")
	output, _ := command.CombinedOutput()
	m.mend()
	return m.Root, fmt.Sprintf("%v\n%s", m, output)
}
