package report_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

// hooked has a change of each kind, and hooks that keep what they are told.
const hooked = `
installed up 1; Multi-Arch: foreign
installed down 2 all
installed old 1 i386; Multi-Arch: same
offered up 1:2; Depends: lib; Preinst: echo "dpkg $PATH" >>"$HOST/log" && test ! -e "$HOST/fail"
offered down 1 all
offered lib 1; Multi-Arch: same
write etc/apt/apt.conf.d/hooks ` + hooks

const hooks = `DPkg::Path "/usr/bin:/bin:/usr/sbin:/sbin:/for/dpkg"; Odd "a=b %c";\n` +
	`DPkg::Pre-Invoke { "echo pre $PWD >>$HOST/log"; "test ! -e $HOST/veto"; };\n` +
	`DPkg::Post-Invoke { "echo post >>$HOST/log"; };\n` +
	`DPkg::Pre-Install-Pkgs { "cat >$HOST/1"; "sort -o $HOST/2"; };\n` +
	`DPkg::Pre-Install-Pkgs { "bash -c 'sort -o $HOST/3 <&$APT_HOOK_INFO_FD; ! read -r input'"; };\n` +
	`DPkg::Tools::Options { sort::Version "2"; bash::Version "4"; bash::InfoFD "20"; };`

const history = "root/var/log/apt/history.log"

func hookedHost(t *testing.T) *host {
	need(t, "apt-config")
	h := planned(t, hooked, order.Options{
		Request:        &job.Request{Install: []string{"up", "down=1"}},
		Remove:         []string{"old:i386"},
		AllowDowngrade: true,
	})
	h.env = []string{"APT_HOOKS=yes"}
	return h
}

// told returns the lines of a file that match a pattern, sorted, with base names for paths.
func (h *host) told(file, pattern string) []string {
	text, err := os.ReadFile(h.Dir + "/" + file)
	if err != nil {
		h.t.Fatal(err)
	}
	lines := regexp.MustCompile(`(?m)^(`+pattern+`)$`).FindAllString(strings.ReplaceAll(string(text), h.Dir, ""), -1)
	slices.Sort(lines)
	return lines
}

func TestHooksAndHistoryGetWhatAptGivesThem(t *testing.T) {
	t.Parallel()
	ours, apts := hookedHost(t), hookedHost(t)
	ours.run(0)
	apts.shellOutput(`ln -s debs pool; echo "deb [trusted=yes] file:$PWD ./" >root/etc/apt/sources.list
		export HOST=$PWD
		set -- -qqy -o APT::Sandbox::User=root $(printf ' -o DPkg::Options::=%s' ${DPKG#dpkg})
		apt-get "$@" update && apt-get "$@" --allow-downgrades install up down=1 old:i386-
		sed -i s,/pool/,/debs/, 1 2 3`)
	const actions = `VERSION .*|Odd=.*|\S+ .* (\*\*\w+\*\*|/\S+\.deb)`
	const entries = `\w+: \w+:.*|Start-Date: \d|End-Date: \d`
	for file, pattern := range map[string]string{"1": ".+", "2": actions, "3": actions, "log": ".+", history: entries} {
		got, want := ours.told(file, pattern), apts.told(file, pattern)
		if !slices.Equal(got, want) || len(got) < 3 {
			t.Errorf("%s has\n%s\nand with apt\n%s", file, strings.Join(got, "\n"), strings.Join(want, "\n"))
		}
	}
	ours.run(0, "no step is left")
	ours.wantOutput("cut -d ' ' -f 1 log", "pre dpkg post")
	ours.wantOutput("grep -cE '^(Start|End)-Date: [0-9-]{10}  [0-9:]{8}$' "+history, "2")
}

func TestHooksAroundAFailure(t *testing.T) {
	t.Parallel()
	h := hookedHost(t)
	h.Write("veto", "")
	h.refuses("this hook has failed", "apt's DPkg::Pre-Invoke failed")
	h.shellOutput("rm veto log; touch fail")
	h.run(1)
	h.wantOutput("cut -d ' ' -f 1 log; grep Error "+history, "pre dpkg post Error: step 2 of 2 (installing) failed")

	h.shellOutput("rm fail log")
	h.env = []string{"APT_HOOKS="}
	h.run(0, "its hooks and its history are left out, since DPKG")
	h.wantOutput("cut -d ' ' -f 1 log; grep -c Start-Date "+history, "dpkg 1")
	h.env = []string{"APT_HOOKS=0"}
	h.run(1, "APT_HOOKS must be yes or no")
}

func TestDpkgGetsAptsOptionsAndThenTheUsers(t *testing.T) {
	t.Parallel()
	need(t, "apt-config")
	h := planned(t, `offered app 1
write etc/apt/apt.conf.d/options APT::Install::Pre-Invoke { "false"; }; Dpkg::Options "--ignored";
write etc/apt/apt.conf.d/words Dpkg::Options { "--post-invoke=echo two words >>log"; };`, order.Options{})
	h.env = []string{"APT_HOOKS=yes", "DPKG_OPTIONS=--post-invoke=date>>log"}
	h.run(0, "the hooks in APT::Install and AptCli::Hooks are left out")
	h.wantOutput("head -n 2 log | grep -c words; head -n 1 log", "1 two words")
}

func TestDpkgGetsTheSbinDirectories(t *testing.T) {
	t.Parallel()
	h := planned(t, `offered app 1; Preinst: echo "$PATH" >"$HOST/log"`, order.Options{})
	h.env = []string{"PATH=/usr/bin:/bin"}
	h.run(0)
	h.wantOutput("cat log", "/usr/bin:/bin:/usr/sbin:/sbin")
}
