package report_test

import (
	"fmt"
	"strings"
	"testing"

	"pkg-order/internal/test/situation"
	"pkg-order/pkg/check"
	"pkg-order/pkg/order"
)

// fails is a maintainer script that counts its runs, and fails until the test has made the file "mended".
const fails = `echo ran >>"$HOST/runs" && test -e "$HOST/mended"`

func TestAFailingPostinstCostsOnlyWhatNeedsIt(t *testing.T) {
	const (
		auk   = "offered auk 1; Postinst: " + fails + "\n"
		later = "offered base 1\noffered free 1; Pre-Depends: base\n" // a step after that of auk
	)
	for _, test := range []struct {
		name, host    string
		options       order.Options
		state, mended string
		says          []string
	}{
		{
			name:   "neighbours and later steps",
			host:   auk + later + "offered wren 1\noffered user 1; Depends: auk",
			state:  "auk=1(half-configured) base=1 free=1 user=1(unpacked) wren=1",
			mended: "auk=1 base=1 free=1 user=1 wren=1",
			says:   []string{"failed to configure: auk\n", "waiting to be configured: user\n"},
		},
		{
			name:   "what pre-depends on it, and what needs that",
			host:   auk + later + "offered tit 1; Pre-Depends: auk\noffered jay 1; Depends: tit",
			state:  "auk=1(half-configured) base=1 free=1",
			mended: "auk=1 base=1 free=1 jay=1 tit=1",
			says:   []string{"left as it was: jay tit\n"},
		},
		{
			name:   "an old version that works is kept",
			host:   auk + later + "installed tit 1\noffered tit 2; Pre-Depends: base; Depends: auk",
			state:  "auk=1(half-configured) base=1 free=1 tit=1",
			mended: "auk=1 base=1 free=1 tit=2",
		},
		{
			name: "unless it is in the way",
			host: auk + later + "installed tit 1\noffered tit 2; Pre-Depends: base; Depends: auk\n" +
				"offered jay 1; Pre-Depends: base; Breaks: tit (<< 2)",
			state:  "auk=1(half-configured) base=1 free=1 jay=1 tit=2(unpacked)",
			mended: "auk=1 base=1 free=1 jay=1 tit=2",
		},
		{
			name: "an Essential package does not come without its library",
			host: auk + later + "installed sh 1; Essential: yes; Depends: lib\ninstalled lib 1\n" +
				"offered lib 2; Pre-Depends: auk\noffered sh 2; Essential: yes; Depends: lib (>= 2)",
			state:  "auk=1(half-configured) base=1 free=1 lib=1 sh=1",
			mended: "auk=1 base=1 free=1 lib=2 sh=2",
		},
		{
			name: "and does not lose the old one",
			host: auk + later + "installed sh 1; Essential: yes; Depends: lib (= 1)\ninstalled lib 1\n" +
				"offered lib 2; Pre-Depends: base\n" +
				"offered sh 2; Essential: yes; Pre-Depends: auk, base; Depends: lib (= 2)",
			state:  "auk=1(half-configured) base=1 free=1 lib=1 sh=1",
			mended: "auk=1 base=1 free=1 lib=2 sh=2",
		},
		{
			name: "what it takes the place of stays",
			host: "installed old 1; Provides: mta\ninstalled user 1; Depends: mta\n" +
				"offered auk 1; Provides: mta; Postinst: " + fails,
			options: order.Options{Remove: []string{"old"}, Purge: true},
			state:   "auk=1(half-configured) old=1 user=1",
			mended:  "auk=1 user=1",
		},
		{
			name:   "two fail",
			host:   auk + later + `offered tit 1; Pre-Depends: base; Postinst: test -e "$HOST/mended"`,
			state:  "auk=1(half-configured) base=1 free=1 tit=1(half-configured)",
			mended: "auk=1 base=1 free=1 tit=1",
			says:   []string{"failed to configure: auk tit\n"},
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			h := planned(t, test.host, test.options)
			h.run(1, append(test.says, "all is done that could be")...)
			h.wantState(test.state)
			h.wantOutput("cat runs; touch mended", "ran")
			h.run(0, "the plan is done")
			h.wantState(test.mended)
		})
	}
}

func TestAFileThatIsUnpackedInTwoStepsMayFailInEither(t *testing.T) {
	for failingRun, step := range map[int]string{1: "step 2 of 3 (unpacking)", 2: "step 3 of 3 (installing)"} {
		t.Run(step, func(t *testing.T) {
			t.Parallel()
			h := planned(t, fmt.Sprintf(`
installed old 1; Conflicts: new; Breaks: new
installed user 1; Depends: old | new
offered new 1; Breaks: old; Preinst: echo >>"$HOST/runs" && test $(wc -l <"$HOST/runs") != %d`, failingRun),
				order.Options{Remove: []string{"old"}})
			h.run(1, step+" failed\n")
			h.run(0, "the plan is done")
			h.wantState("new=1 user=1")
			h.run(0, "no step is left to do")
		})
	}
}

func TestANewPlanTriesAFailingPostinstOnce(t *testing.T) {
	t.Parallel()
	h := planned(t, "offered wren 1\noffered auk 1; Postinst: "+fails, order.Options{})
	h.run(1)
	h.plan(h.Dir, order.Options{})
	if output := h.run(1, "failed to configure: auk\n"); strings.Contains(output, "too many errors") {
		t.Error(output)
	}
	h.wantOutput("cat runs", "ran ran")
}

func TestAFailingTriggerCostsOnlyItsPackage(t *testing.T) {
	t.Parallel()
	h := planned(t, `
installed man 1; Triggers: interest-noawait pages; Postinst: `+fails+`
write var/lib/dpkg/triggers/pages man/noawait
offered lib 1; Triggers: activate-noawait pages
offered app 1; Pre-Depends: lib`, order.Options{})
	h.Write("root/var/lib/dpkg/triggers/Unincorp", "")
	h.run(1, "failed to configure: man\n")
	h.wantState("app=1 lib=1 man=1(half-configured)")
	h.Write("mended", "")
	h.run(0)
	h.wantState("app=1 lib=1 man=1")
}

// The administrator may finish with dpkg --configure -a, and never run the script again.
func TestWhatCameDespiteAFailureIsMarked(t *testing.T) {
	t.Parallel()
	need(t, "apt-mark")
	h := planned(t, `
offered auk 1; Postinst: `+fails+`
offered lib 1
offered late 1; Pre-Depends: auk
offered app 1; Depends: lib, late`, installApp)
	h.run(1)
	h.wantOutput("apt-mark showauto; touch mended", "auk lib")
	h.run(0)
	h.wantOutput("apt-mark showauto", "auk late lib")
}

func lastLine(output string) string {
	output = strings.TrimSuffix(output, "\n")
	return output[strings.LastIndexByte(output, '\n')+1:]
}

func TestScriptEndsWithWhatIsLeftToDo(t *testing.T) {
	t.Parallel()
	h := planned(t, `
installed base 1; Files: /etc/os-release=VERSION_CODENAME=stable
offered base 2; Files: /etc/os-release=VERSION_CODENAME="next"
offered linux-image-6 1; Postinst: `+fails+`
write etc/apt/sources.list.d/fine.list # deb file:/x stable main\ndeb file:/stable next main
write etc/apt/sources.list.d/security.sources Suites: other stable-security`, order.Options{})
	h.env = []string{"APT_MARK=true"}
	h.run(1)
	h.Write("mended", "")
	got := strings.ReplaceAll(lastLine(h.run(0)), h.Dir+"/root", "")
	want := "pkg-order: the plan is done. Left for you: reboot, to start the new kernel of linux-image-6; " +
		"change the sources that still name stable, in /etc/apt/sources.list /etc/apt/sources.list.d/security.sources"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestScriptSaysWhatThePlanHasLeftOut(t *testing.T) {
	t.Parallel()
	for _, offers := range []string{"", "offered lib 1"} {
		h := &host{Host: situation.NewHost(t, "offered app 1; Depends: absent\n"+offers), t: t, shell: []string{"sh"}}
		h.planFrom(order.Options{Policies: check.Policies{check.Depends: check.Mark}}, h.Dir+"/debs", "/dev/null")
		if last := lastLine(h.run(0)); !strings.HasSuffix(last, "what the plan has left out: app") {
			t.Error(last)
		}
	}
}

func TestScriptComparesAptsListsWithThePlans(t *testing.T) {
	t.Parallel()
	const planned = "Sat, 02 Mar 2024 10:00:00 UTC"
	for date, isOlder := range map[string]bool{planned: false, "Fri, 01 Mar 2024 10:00:00 UTC": true} {
		offer := "; Date: %s\noffered app 1"
		h := &host{Host: situation.NewHost(t, fmt.Sprintf("suite s"+offer, date)), t: t, shell: []string{"sh"}}
		options := installApp
		sources := order.Sources{Root: situation.NewHost(t, fmt.Sprintf("suite s"+offer, planned)).Dir + "/root"}
		incoming, installed, err := sources.Load(&options)
		if err != nil {
			t.Fatal(err)
		}
		h.planWith(incoming, installed, options)
		if last := lastLine(h.run(0)); strings.Contains(last, "update apt's lists") != isOlder {
			t.Errorf("with lists of %s: %s", date, last)
		}
	}
}

func TestScriptOpensWithASummary(t *testing.T) {
	t.Parallel()
	h := planned(t, `
installed lib 1
installed fan 1; Depends: app (= 1)
installed app 1; Depends: lib
offered app 2; Depends: lib64, linux-image-6
offered lib64 2; Conflicts: lib; Replaces: lib
offered linux-image-6 1; Installed-Size: 2000`, upgrade)
	head := h.shellOutput("sed '/^dpkg_/q' plan.sh")
	for _, phrase := range []string{
		"Packages: 1 to remove, 1 to rename, 2 to install, 1 to upgrade",
		"Lost: fan 1: ", "Kernel: linux-image-6 1", "Room: 2.0 MB more", "kB in 3 files",
		"remove fan 1", "rename lib 1 -> lib64 2", "install lib64 2", "upgrade app 1 -> 2",
		`main() { prepare "$@" dpkg_`,
	} {
		var found bool
		if _, head, found = strings.Cut(head, phrase); !found {
			t.Fatalf("%q is not in its place:\n%s", phrase, h.shellOutput("head -n 30 plan.sh"))
		}
	}
}
