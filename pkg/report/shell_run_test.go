package report_test

import (
	"flag"
	"os/exec"
	"strings"
	"testing"

	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

var shells = flag.Bool("shells", false, "run the script in more shells, and more kinds of script through shellcheck")

// obeys is a maintainer script that does what the test has put in the file "do".
const obeys = `[ ! -e "$HOST/do" ] || . "$HOST/do"`

// swap has a step of each kind but unpack and configure.
const swap = `
installed old 1; Provides: thing; Auto: yes
installed user 1; Depends: thing
installed agent 1; Status: hold ok installed
offered agent 2
offered liba 1; Preinst: echo liba >>"$HOST/log"
offered libb 1; Depends: liba; Preinst: ` + obeys + `
offered libc 1; Depends: libb; Provides: thing
offered wren 1; Pre-Depends: libc`

const swapped = "agent=2 liba=1 libb=1 libc=1 user=1 wren=1"

var swapOptions = order.Options{Remove: []string{"old"}, IgnoreHold: true}

func TestScriptStopsAndResumes(t *testing.T) {
	for _, shell := range []string{"sh", "bash", "busybox sh"} {
		if shell != "sh" && !*shells {
			continue
		}
		t.Run(shell, func(t *testing.T) {
			t.Parallel()
			need(t, strings.Fields(shell)[0])
			h := planned(t, swap, swapOptions)
			h.shell = strings.Fields(shell)
			h.Write("do", "exit 1")
			h.run(1, "step 1 of 4: deselecting 1 package\n", "step 2 of 4: installing 4 packages\n",
				"step 2 of 4 (installing) failed", "run this script again")
			h.wantState("agent=2(unpacked) liba=1(unpacked) old=1 user=1")
			h.wantOutput("$DPKG --get-selections agent old", "agent hold old install")

			h.shellOutput("rm do debs/liba_* debs/agent_*")
			h.run(0, "step 2 of 4: installing 2 packages\n", "step 4 of 4")
			h.wantState(swapped)
			h.wantOutput("cat log; $DPKG --get-selections agent", "liba agent hold")

			h.shellOutput("rm -r debs")
			before := h.status()
			if output := h.run(0); output != "pkg-order: no step is left to do\n" || h.status() != before {
				t.Errorf("a run after the last did something:\n%s", output)
			}
		})
	}
}

// signalScript sends a signal from a maintainer script to the shell above dpkg.
func signalScript(signal string) string {
	return `kill -` + signal + ` $(sed -n 's/^PPid://p' /proc/$PPID/status)`
}

func TestScriptRestoresSelectionsOnASignal(t *testing.T) {
	t.Parallel()
	h := planned(t, swap, swapOptions)
	h.Write("do", signalScript("TERM"))
	h.run(143, "step 2 of 4 (installing) was interrupted")
	h.wantOutput("$DPKG --get-selections agent old", "agent hold old install")
}

func TestScriptResumesAfterAKillInATrigger(t *testing.T) {
	t.Parallel()
	h := planned(t, `
installed libc 1; Triggers: interest-noawait ldconfig; Postinst: `+obeys+`
write var/lib/dpkg/triggers/ldconfig libc/noawait
offered lib 1; Depends: libc; Triggers: activate-noawait ldconfig
offered app 1; Pre-Depends: lib, libc`, order.Options{})
	h.Write("root/var/lib/dpkg/triggers/Unincorp", "")
	h.Write("do", signalScript("KILL")+" $PPID")
	h.run(-1)
	h.wantState("lib=1 libc=1(half-configured)")
	h.shellOutput("rm do")
	h.run(0)
	h.wantState("app=1 lib=1 libc=1")
}

func TestScriptRunsTriggersThatNoStepReaches(t *testing.T) {
	t.Parallel()
	h := planned(t, `
installed man 1; Triggers: interest pages
installed lib 1
write var/lib/dpkg/triggers/pages man
offered app 1; Pre-Depends: lib`, order.Options{})
	h.Write("root/var/lib/dpkg/triggers/Unincorp", "")
	h.shellOutput("dpkg-trigger --admindir=root/var/lib/dpkg --by-package=lib pages")
	h.run(0)
	h.wantState("app=1 lib=1 man=1")
}

func TestScriptPurgesOnlyWhatGoesForGood(t *testing.T) {
	t.Parallel()
	h := planned(t, `
installed old 1; Files: /etc/old; Conffiles: /etc/old
installed gone 1; Files: /etc/gone; Conffiles: /etc/gone; Status: deinstall ok config-files
installed other 1; Files: /etc/other; Conffiles: /etc/other; Status: deinstall ok config-files
installed x 1; Files: /etc/x; Conffiles: /etc/x
installed y 1; Files: /etc/y; Conffiles: /etc/y
offered x 2; Conflicts: y (<< 2); Preinst: `+obeys+`
offered y 2; Conflicts: x (<< 2)`, order.Options{Remove: []string{"old", "gone"}, Purge: true})
	h.Write("do", "exit 1")
	h.run(1)
	h.wantOutput("rm do; ls root/etc", "apt gone old other x y")
	h.run(0)
	h.wantOutput("ls root/etc", "apt other x y")
	h.run(0, "no step is left")
}

func TestScriptFindsFilesAtTheirSource(t *testing.T) {
	t.Parallel()
	h := planned(t, "offered app 1", order.Options{})
	h.shellOutput("mkdir 'root/my repo'; mv debs 'root/my repo/pool'")
	sources := order.Sources{Operands: []string{h.Dir + "/Packages", "/dev/null"}, Mirror: "file:/my%20repo"}
	var options order.Options
	incoming, installed, err := sources.Load(&options)
	if err != nil {
		t.Fatal(err)
	}
	h.planWith(incoming, installed, options)
	h.run(0)
	h.wantState("app=1")
}

func TestScriptReinstalls(t *testing.T) {
	t.Parallel()
	planned(t, "installed app 1\noffered app 1", order.Options{Reinstall: true}).run(0, "Unpacking app (1) over (1)")
}

func TestScriptHoldsTheFrontendLock(t *testing.T) {
	t.Parallel()
	need(t, "perl")
	h := planned(t, swap, swapOptions)
	h.env = []string{"DPKG_ADMINDIR=" + h.Dir + "/root/var/lib/dpkg"}
	// Another dpkg and another script try their luck before the script's last step.
	h.Write("between", `case $* in *wren_1*)
		(unset DPKG_FRONTEND_LOCKED; $REAL --configure --pending; DPKG=$REAL sh plan.sh) >intruder 2>&1;;
		esac
		exec $REAL "$@"`)
	h.Write("do", `ls /proc/$$/fd >"$HOST/descriptors"`)
	h.env = append(h.env, "REAL="+h.shellOutput("echo $DPKG"), "DPKG=sh between")
	h.run(0)
	h.wantState(swapped)
	h.wantOutput("grep -c -e 'dpkg: error: dpkg frontend.*lock' -e 'another program holds' intruder", "2")
	h.wantOutput("grep -cx 9 descriptors || true", "0")
}

func TestScriptRunsWithoutPerl(t *testing.T) {
	t.Parallel()
	h := planned(t, "offered app 1", order.Options{})
	h.Write("bin/perl", "#!/bin/sh\nexit 127\n")
	h.env = []string{"DPKG_ROOT=" + h.Dir + "/root", "PATH=" + h.Dir + "/bin:" + h.shellOutput("echo $PATH")}
	h.run(0)
	h.wantState("app=1")
}

// renames has an automatic package and a manual one, each with an heir.
const renames = `
installed liba 1; Auto: yes
installed libb 1
installed app 1; Depends: liba, libb
offered liba64 2; Conflicts: liba; Replaces: liba
offered libb64 2; Conflicts: libb; Replaces: libb
offered libnew 1
offered app 2; Pre-Depends: liba64, libb64; Depends: libnew; Preinst: ` + obeys

var (
	upgrade    = order.Options{Request: &job.Request{Upgrade: true}, AllowRemovals: true}
	installApp = order.Options{Request: &job.Request{Install: []string{"app"}}}
)

func TestMarksSurviveAResume(t *testing.T) {
	t.Parallel()
	need(t, "apt-mark")
	h := planned(t, renames, upgrade)
	h.Write("do", "exit 1")
	h.run(1)
	h.wantOutput("apt-mark showauto", "") // liba is gone, and apt no longer tells its mark
	h.shellOutput("rm do")
	h.run(0)
	h.wantOutput("apt-mark showauto", "liba64 libnew")

	h.shellOutput("apt-mark manual libnew")
	h.run(0)
	h.wantOutput("apt-mark showauto; ls -A | grep -c pkg-order || true", "liba64 0")
}

func TestMarksAreSetByARunAfterTheLastStep(t *testing.T) {
	t.Parallel()
	need(t, "apt-mark")
	h := planned(t, renames, upgrade)
	h.Write("apt-mark", `[ "$1" = showauto ] || [ -e mended ] && exec apt-mark "$@"`)
	h.env = []string{"APT_MARK=sh apt-mark"}
	h.run(1, "setting apt's marks failed")
	h.Write("mended", "")
	h.run(0, "no step is left")
	h.wantOutput("apt-mark showauto", "liba64 libnew")
}

func TestANewPlanSetsTheMarksOfAStoppedScript(t *testing.T) {
	t.Parallel()
	need(t, "apt-mark")
	h := planned(t, renames, upgrade)
	h.Write("do", "exit 1")
	h.run(1)
	h.shellOutput("rm do")
	h.plan(h.Dir, order.Options{}) // a plain list, which alone would make all manual
	h.run(0)
	h.wantOutput("apt-mark showauto; ls -A | grep -c pkg-order || true", "liba64 libnew 0")
}

// noteSuffix is how the name of a note ends.
const noteSuffix = `-$(printf '%s\n' $(id -u) $APT_CONFIG | cksum | cut -d ' ' -f 1)`

func TestANewPlanReadsTheNoteOfRelease12(t *testing.T) {
	t.Parallel()
	need(t, "apt-mark")
	h := planned(t, "installed lib 1; Status: install ok unpacked\noffered lib 1\noffered app 1", order.Options{})
	h.shellOutput(`printf 'by apt-mark\nmark lib auto\nmark app auto\n' >.pkg-order-marks123` + noteSuffix)
	h.run(0)
	h.wantOutput("apt-mark showauto; ls -A | grep -c pkg-order || true", "app lib 0")
}

func TestANewPlanReadsTheNoteOfRelease11(t *testing.T) {
	t.Parallel()
	need(t, "apt-mark")
	h := planned(t, "offered away 1\noffered app 1", order.Options{})
	h.shellOutput(`printf 'by apt-mark\nthere app\naway\n' >pkg-order-0123456789ab` + noteSuffix)
	h.run(0, "pkg-order 1.1 was stopped")
	h.wantOutput("apt-mark showauto; ls -A | grep -c pkg-order || true", "away 0")
}

func TestPackageInstalledMeanwhileStaysManual(t *testing.T) {
	t.Parallel()
	need(t, "apt-mark")
	const offered = "offered liba 1\noffered libb 1\noffered app 1; Depends: liba, libb"
	h := carried(t, "", "installed liba 1", offered, installApp)
	h.run(0, "installing 2 packages")
	h.wantOutput("apt-mark showauto", "libb")
}

func TestAnotherDpkgGoesWithoutTheSystemsAptMark(t *testing.T) {
	t.Parallel()
	h := planned(t, renames, upgrade)
	h.Write("bin/apt-mark", "#!/bin/sh\necho called >&2\n")
	h.env = []string{"APT_MARK=", "PATH=" + h.Dir + "/bin:" + h.shellOutput("echo $PATH")}
	if output := h.run(0, "apt's marks are not set"); strings.Contains(output, "called") {
		t.Error(output)
	}
}

func TestScriptHasOnlyTheHelpersThatItUses(t *testing.T) {
	t.Parallel()
	const same = "installed app 1\noffered app 1"
	for _, test := range []struct {
		text    string
		options order.Options
		unused  string
	}{
		{"offered app 1", order.Options{}, "dpkg_unpack|dpkg_remove|take_away|download|resolve_path"},
		{renames, upgrade, "dpkg_remove|dpkg_deselect|need_architecture|space_awk|purge_removed"},
		{same, order.Options{Remove: []string{"app"}}, "find_deb|dpkg_install|unpack_files|marks_awk|conffiles_awk"},
		{same, order.Options{}, "DPKG"},
		{same, installApp, "find_deb|run_hooks"},
	} {
		h := planned(t, test.text, test.options)
		h.wantOutput("grep -E '"+test.unused+"' plan.sh || true", "")
		if _, err := exec.LookPath("shellcheck"); err == nil && *shells {
			h.wantOutput("shellcheck plan.sh || true", "")
		}
	}
}
