package report_test

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/internal/test/situation"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

// A host is a situation's scratch root, with a script to run there.
type host struct {
	*situation.Host
	t     *testing.T
	shell []string
	env   []string
}

// planned returns a host with the script for its own situation.
func planned(t *testing.T, text string, options order.Options) *host {
	h := &host{Host: situation.NewHost(t, text), t: t, shell: []string{"sh"}}
	h.plan(h.Dir, options)
	return h
}

// carried returns a host with the script that was made before it changed.
func carried(t *testing.T, before, now, offered string, options order.Options) *host {
	h := &host{Host: situation.NewHost(t, now+"\n"+offered), t: t, shell: []string{"sh"}}
	h.plan(situation.NewHost(t, before+"\n"+offered).Dir, options)
	return h
}

func (h *host) plan(dir string, options order.Options) {
	h.t.Helper()
	h.planFrom(options, dir+"/Packages", dir+"/root/var/lib/dpkg/status")
}

func (h *host) planFrom(options order.Options, operands ...string) {
	h.t.Helper()
	incoming, installed, err := order.Sources{Operands: operands}.Read(order.CheckAndOrder)
	if err != nil {
		h.t.Fatal(err)
	}
	h.planWith(incoming, installed, options)
}

func (h *host) planWith(incoming, installed *control.List, options order.Options) {
	h.t.Helper()
	options.Arch = control.Arch("amd64")
	result, err := order.Run(incoming, installed, options)
	if err != nil || result.Outcome == order.Stopped {
		h.t.Fatalf("got %+v, %v", result, err)
	}
	h.Write("plan.sh", write(h.t, result, report.Shell))
}

// run runs the script, and fails the test unless it ends and speaks as given.
func (h *host) run(status int, phrases ...string) string {
	h.t.Helper()
	command := h.Command(h.shell[0], append(h.shell[1:], "plan.sh")...)
	command.Env = append(append(command.Env, "TMPDIR="+h.Dir, "HOST="+h.Dir), h.env...)
	output, _ := command.CombinedOutput()
	isMissing := func(phrase string) bool { return !strings.Contains(string(output), phrase) }
	if command.ProcessState.ExitCode() != status || slices.ContainsFunc(phrases, isMissing) {
		h.t.Fatalf("got %v, want %d and %q:\n%s", command.ProcessState, status, phrases, output)
	}
	return string(output)
}

// refuses runs the script, which must fail and leave dpkg's database as it was.
func (h *host) refuses(phrases ...string) {
	h.t.Helper()
	before := h.status()
	h.run(1, phrases...)
	if h.status() != before {
		h.t.Error("the status file has changed")
	}
}

func (h *host) shellOutput(script string) string {
	h.t.Helper()
	output, err := h.Command("sh", "-c", script).CombinedOutput()
	if err != nil {
		h.t.Fatalf("%s: %v\n%s", script, err, output)
	}
	return strings.Join(strings.Fields(string(output)), " ")
}

func (h *host) wantOutput(script, want string) {
	h.t.Helper()
	if got := h.shellOutput(script); got != want {
		h.t.Errorf("%s: got %q, want %q", script, got, want)
	}
}

func (h *host) wantState(want string) {
	h.t.Helper()
	present, _ := h.State()
	slices.Sort(present)
	if strings.Join(present, " ") != want {
		h.t.Errorf("the host has %v, want %s", present, want)
	}
}

func (h *host) status() string {
	text, _ := os.ReadFile(h.Dir + "/root/var/lib/dpkg/status")
	return string(text)
}

func need(t *testing.T, tool string) {
	if _, err := exec.LookPath(tool); err != nil {
		t.Skip(err)
	}
}

func TestScriptChecksTheHost(t *testing.T) {
	const (
		libc    = "installed libc 1.10\n"
		rest    = "installed app 1\ninstalled old 1\ninstalled pager 1\n"
		offered = "offered app 2; Depends: libc; Conflicts: mta, alien:i386; Breaks: plugin (<< 1:2.0-1); " +
			"Provides: gui (= 2)\noffered tool 1\noffered lib 1; Multi-Arch: same"
		unrelated = `
installed app 0:1
installed pager 7; Status: install ok unpacked
installed plugin 1:2.0+b1-1
installed alien 1
installed fan 1; Depends: app (>= 1), old | libc, missing; Breaks: gui (<< 2), app (>> 2)
installed tool 0.9; Status: deinstall ok config-files`
	)
	for _, test := range []struct{ name, now, refusal string }{
		{"newer version", libc + "installed app 3", "app is now 3, but the plan was made for 1"},
		{"upgrade of what is gone", libc, "app is not installed"},
		{
			"other version of what is new", libc + rest + "installed tool 0.9",
			"tool is now 0.9, but the plan was made for a host without it",
		},
		{"other version of what goes", libc + "installed app 1\ninstalled old 2", "old is now 2"},
		{"dependency changed", "installed libc 1.1\n" + rest, "libc is now 1.1"},
		{"dependency gone", rest, "libc is not installed"},
		{
			"dependency unfinished", "installed libc 1.10; Status: install ok unpacked\n" + rest,
			"libc is now 1.10 (unpacked)",
		},
		{"held", libc + "installed app 1; Status: hold ok installed", "app has been put on hold"},
		{"held out", libc + rest + "installed tool 1; Status: hold ok not-installed", "tool has been put on hold"},
		{
			"provider in conflict", libc + rest + "installed exim 1; Provides: mta",
			"exim 1 is installed, but app 2 cannot be beside mta",
		},
		{"broken version", libc + rest + "installed plugin 1:2.0~rc1-1", "plugin 1:2.0~rc1-1 is installed"},
		{
			"conflict from the other side", libc + rest + "installed rival 1; Conflicts: gui (>= 2)",
			"rival 1 is installed, and cannot be beside app 2",
		},
		{
			"new user of what goes", libc + rest + "installed fan 1; Depends: old | none",
			"fan 1 is installed, and would lose old | none",
		},
		{"new user of the old version", libc + rest + "installed fan 1; Depends: app (= 1)", "would lose app (= 1)"},
		{
			"sibling", libc + rest + "installed lib 2 i386; Multi-Arch: same",
			"lib:i386 2 is installed, and cannot be beside lib 1",
		},
		{"unrelated", libc + unrelated, ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			h := carried(t, libc+rest, test.now, offered, order.Options{Remove: []string{"old"}})
			if test.refusal == "" {
				h.run(0)
				h.wantState("alien=1 app=2 fan=1 lib=1 libc=1.10 pager=7(unpacked) plugin=1:2.0+b1-1 tool=1")
				return
			}
			h.refuses(test.refusal, "nothing was changed", "a new plan is needed")
		})
	}
}

func TestScriptOrdersVersionsAsDpkgDoes(t *testing.T) {
	t.Parallel()
	versions := strings.Fields("0 1~~ 1~~a 1~ 1 1-0 1-1~ 1-1 1-1-1 1a 1a0 1Z 1+ 1.0 1.00 1.9 1.10 " +
		"1.100000000000000000001 1.100000000000000000002 1:0 2:1:1 10:0")
	var offered, now string
	for i, version := range versions {
		offered += "offered new" + string(rune('a'+i)) + " 1; Breaks: v (<< " + version + ")\n"
		now += "installed old" + string(rune('a'+i)) + " 1; Conflicts: w (>= " + version + ")\n"
	}
	for _, have := range []string{"1", "1a", "1.100000000000000000001"} {
		output := carried(t, "", now+"installed v "+have, offered+"offered w "+have, order.Options{}).run(1)
		for i, version := range versions {
			earlier := control.Version(have).Compare(control.Version(version)) < 0
			letter := string(rune('a' + i))
			if strings.Contains(output, "new"+letter) != earlier || strings.Contains(output, "old"+letter) == earlier {
				t.Errorf("%s and %s are misjudged", have, version)
			}
		}
	}
}

func TestScriptRunsAPlanFromLessThanAStatusFile(t *testing.T) {
	t.Parallel()
	result, err := order.Run(fixture.New("app 2; Depends: libc"), fixture.New("app:all 1\nlibc:all 1"), order.Options{})
	if err != nil {
		t.Fatal(err)
	}
	// One is made from an index of what is installed, and one is a caller's own.
	for _, result := range []*order.Result{result, {Arch: result.Arch, Plan: result.Plan, Packages: result.Packages}} {
		h := planned(t, "installed app 1\ninstalled libc 1\ninstalled other 1\noffered app 2", order.Options{})
		h.Write("plan.sh", write(t, result, report.Shell))
		h.run(0)
		h.run(0, "no step is left")
		h.wantState("app=2 libc=1 other=1")
	}
}

func TestScriptAcceptsWhatThePlannerLetThrough(t *testing.T) {
	t.Parallel()
	const breaksFan = "installed lib 1\ninstalled fan 1; Depends: lib (= 1)\noffered lib 2"
	h := planned(t, breaksFan, order.Options{Mode: order.OrderOnly})
	h.run(0)
	h.wantState("fan=1 lib=2")
}
