//go:build unix

package acceptance

import (
	"flag"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

var (
	kills        = flag.Int("kills", 2, "how many random plans are killed and run again")
	triggerPlans = flag.Int("triggers", 2, "how many random plans run on stand-ins with triggers")
)

// A trial is a random plan.
type trial struct {
	seed      uint64
	system    fixture.System
	installed *control.List
	result    *order.Result
}

// newTrial mostly takes an ordinary system. For some seeds it takes a tangle, whose plan has
// many steps, and for others one in which a package is removed and comes back as it was.
func newTrial(t *testing.T, seed uint64) trial {
	switch seed % 8 {
	case 3:
		return planTrial(t, seed, fixture.RandomTangle(seed))
	case 7:
		for next := seed << 16; ; next++ {
			s := fixture.RandomTangle(next)
			for line := range strings.Lines(s.Installed) {
				if name, _, _ := strings.Cut(line, " "); lineOf(s.New, name) == "" {
					s.New += line
				}
			}
			if c := planTrial(t, seed, s); stepsAside(c.result) {
				return c
			}
		}
	}
	return planTrial(t, seed, fixture.RandomSystem(seed, 8))
}

func planTrial(t *testing.T, seed uint64, s fixture.System) trial {
	installed := fixture.Installed(s.Installed)
	result, err := order.Run(fixture.Debs(s.New), installed, markAll(s))
	if err != nil {
		t.Fatal(err)
	}
	return trial{seed, s, installed, result}
}

// eachTrial runs a test on random plans of more than one plain step, and waits for all.
// One in a hundred may skip.
func eachTrial(t *testing.T, count int, test func(*testing.T, trial)) {
	dpkgtest.NewRoot(t, nil) // without dpkg, this skips the whole test
	var skipped atomic.Int32
	allowed := int32(count / 100)
	t.Run("plans", func(t *testing.T) {
		for seed := *firstSeed; count > 0; seed++ {
			c := newTrial(t, seed)
			steps := len(c.result.Plan.Steps)
			if steps == 0 || steps == 1 && len(c.result.Removed) == 0 {
				continue
			}
			count--
			t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
				t.Parallel()
				t.Cleanup(func() {
					if t.Skipped() {
						skipped.Add(1)
					}
				})
				test(t, c)
			})
		}
	})
	if skipped.Load() > allowed {
		t.Errorf("%d trials were skipped, and only %d may be", skipped.Load(), allowed)
	}
}

func (c trial) describe(t *testing.T) string {
	return fmt.Sprintf("%v\n%s", c.system, render(t, c.result, report.Text))
}

// isWarnedOf reports whether the plan itself says that dpkg may stumble over the
// record of a package that is removed for a while.
func (c trial) isWarnedOf() bool {
	return slices.ContainsFunc(c.result.Findings, func(f job.Finding) bool {
		return f.Kind == job.TemporaryRemoval && strings.Contains(f.Message, "its record then still")
	})
}

// withScripts makes dpkg pass through all its states.
func withScripts(*control.Package) map[string]string {
	const script = "#!/bin/sh\n"
	return map[string]string{"preinst": script, "postinst": script, "prerm": script, "postrm": script}
}

// withTriggers gives a package an interest, an activation, both or neither. Half
// of each are awaited.
func (c trial) withTriggers(p *control.Package) map[string]string {
	name := fnv.New64()
	name.Write([]byte(p.Name))
	random := rand.New(rand.NewPCG(c.seed, name.Sum64()))
	members := map[string]string{"postinst": "#!/bin/sh\n"}
	for _, directive := range []string{"interest", "activate"} {
		if random.IntN(100) < 40 {
			suffix := []string{"", "-noawait"}[random.IntN(2)]
			members["triggers"] += fmt.Sprintf("%s%s t%d\n", directive, suffix, random.IntN(2))
		}
	}
	return members
}

func TestScriptLeavesNoTriggerPending(t *testing.T) {
	t.Parallel()
	eachTrial(t, *triggerPlans, func(t *testing.T, c trial) {
		root := dpkgtest.NewRootWith(t, c.installed, c.withTriggers)
		err := root.Run(c.result)
		if err != nil && c.isWarnedOf() {
			t.Skip(err)
		}
		if err == nil {
			err = root.Holds(c.installed, c.result)
		}
		if err != nil {
			t.Fatalf("%v\n%s", err, c.describe(t))
		}
	})
}

// killed returns a root in which the script and its dpkg were killed, at a random
// moment of the time that a whole run takes. pace is the time for each step and
// package, with some to spare, as the last whole run has shown it.
func (c trial) killed(t *testing.T, pace *atomic.Int64) *dpkgtest.Root {
	random := rand.New(rand.NewPCG(c.seed, 4))
	size := int64(len(c.result.Plan.Steps) + len(c.result.Packages))
	for first := true; ; first = false {
		delay := time.Duration(random.Int64N(pace.Load()*size + 1))
		if pace.Load() == 0 || first && c.seed%16 == 0 {
			delay = time.Hour
		}
		root := dpkgtest.NewRootWith(t, c.installed, withScripts)
		command := root.Script(c.result)
		var output strings.Builder // Wait returns only when all who hold its pipe are dead
		command.Stderr = &output
		command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		started := time.Now()
		timer := time.AfterFunc(delay, func() { _ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) })
		err := command.Wait()
		timer.Stop()
		switch {
		case err == nil:
			pace.Store(int64(time.Since(started)) / size * 5 / 4)
		case command.ProcessState.Exited() && c.isWarnedOf():
			t.Skipf("%v\n%s", err, &output)
		case command.ProcessState.Exited():
			t.Fatalf("%v\n%s\n%s", err, &output, c.describe(t))
		default:
			return root
		}
	}
}

// finishAgain runs the same script once more, and fails unless that reaches the planned end.
func (c trial) finishAgain(t *testing.T, root *dpkgtest.Root, story string) {
	err := root.Run(c.result)
	if err != nil && (strings.Contains(err.Error(), "a new plan is needed") || c.isWarnedOf()) {
		t.Skipf("%v\n%s", err, story)
	}
	if err == nil {
		err = root.Holds(c.installed, c.result)
	}
	if err != nil {
		t.Fatalf("%v\nbefore that, %s", err, story)
	}
}

func TestKilledScriptFinishesWhenRunAgain(t *testing.T) {
	t.Parallel()
	var finished, torn atomic.Int32
	var pace atomic.Int64
	eachTrial(t, *kills, func(t *testing.T, c trial) {
		root := c.killed(t, &pace)
		story := "the kill left:\n"
		unfinished := unfinishedIn(root)
		for _, p := range unfinished {
			story += fmt.Sprintf("%s:%s %s %+v\n", p.Name, p.Architecture, p.Version, p.Status)
		}
		if len(unfinished) > 0 {
			torn.Add(1)
		}
		c.finishAgain(t, root, story+c.describe(t))
		finished.Add(1)
	})
	t.Logf("%d finished; %d kills had left a package unfinished", finished.Load(), torn.Load())
}
