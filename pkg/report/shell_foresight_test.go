package report_test

import (
	"strings"
	"testing"

	"pkg-order/internal/test/situation"
	"pkg-order/pkg/order"
)

// The real dpkg says in each case whether there is a question.
func TestScriptForeseesJustTheQuestionsOfDpkg(t *testing.T) {
	const (
		one  = "installed app 1; Files: /etc/a=1; Conffiles: /etc/a\n"
		two  = "offered app 2; Files: /etc/a=2; Conffiles: /etc/a"
		edit = "echo mine >root/etc/a"
	)
	for _, test := range []struct{ name, host, before, options, says string }{
		{name: "untouched", host: one + two},
		{name: "edited", host: one + two, before: edit, says: "/etc/a has been edited"},
		{name: "answered", host: one + two, before: edit, options: "--force-confdef"},
		{name: "edited alone", host: one + "offered app 2; Files: /etc/a=1; Conffiles: /etc/a", before: edit},
		{name: "edited alike", host: one + two, before: "printf 2 >root/etc/a"},
		{name: "dropped", host: one + "offered app 2", before: edit},
		{name: "deleted", host: one + two, before: "rm root/etc/a", says: "/etc/a has been deleted"},
		{name: "deleted and restored", host: one + two, before: "rm root/etc/a", options: "--force-confmiss"},
		{name: "in the way", host: two, before: edit, says: "/etc/a was made on this host"},
		{name: "cleared away", host: two + `; Preinst: rm "$DPKG_ROOT/etc/a"`, before: edit},
		{name: "left over", host: one + two, before: edit + "; $DPKG --remove app", says: "/etc/a has been edited"},
		{name: "moved", host: one + "offered app 2\noffered heir 2; Replaces: app; Files: /etc/a=2; Conffiles: /etc/a"},
		{name: "diverted", host: one + two, before: `cp root/etc/a root/etc/b; printf '/etc/a\n/etc/b\n:\n' >root/var/lib/dpkg/diversions; ` + edit},
		{name: "unpacked", host: one + two, before: edit + "; $DPKG --unpack debs/app_2*", says: "/etc/a has been edited"},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			h := &host{Host: situation.NewHost(t, test.host), t: t, shell: []string{"sh"}}
			h.shellOutput(test.before)
			h.plan(h.Dir, order.Options{})
			if h.env = []string{"DPKG_OPTIONS=" + test.options}; test.says == "" {
				h.run(0)
				return
			}
			before := h.status()
			if h.run(1, test.says, "DPKG_OPTIONS=--force-confold", "nothing was changed"); h.status() != before {
				t.Error("the status file has changed")
			}
			if output := h.shellOutput("$DPKG --install debs/*_2_* 2>&1 || true"); !strings.Contains(output, "conffile prompt") {
				t.Errorf("dpkg has no question: %s", output)
			}
		})
	}
}

func TestScriptNeedsRoom(t *testing.T) {
	t.Parallel()
	const huge = "; Installed-Size: 1000000000000\n"
	h := planned(t, "offered app 1"+huge, order.Options{})
	h.run(1, "MB are free", "CHECK_SPACE=no", "nothing was changed")
	h.env = []string{"CHECK_SPACE=no"}
	h.run(0)
	planned(t, "installed app 1"+huge+"offered app 2"+huge, order.Options{}).run(0)
}

func TestScriptChecksTheBestSumThatThereIs(t *testing.T) {
	t.Parallel()
	for field, tool := range map[string]string{"MD5sum": "md5sum", "SHA1": "sha1sum", "SHA512": "sha512sum"} {
		h := planned(t, "offered app 1", order.Options{})
		h.shellOutput(`sed -i "s/^SHA256.*/` + field + `: $(cat debs/* | ` + tool + ` | tr -d ' -')/" Packages`)
		h.plan(h.Dir, order.Options{})
		h.env = []string{"DPKG=echo"}
		h.run(0)
		h.shellOutput("sed -i s/stand-in/impostor/ debs/*")
		h.run(1, "has the wrong "+strings.TrimSuffix(field, "sum"))
		h.shellOutput("echo >>debs/app_1_amd64.deb")
		h.run(1, "has another size")
	}
}

func TestScriptTakesNoArguments(t *testing.T) {
	t.Parallel()
	h := planned(t, "offered app 1", order.Options{})
	h.wantOutput("sh plan.sh --dry-run 2>&1 | cut -d ';' -f 1", "pkg-order: this script takes no arguments")
	h.wantState("")
}

func TestScriptNamesOnlyTheFirstMissingFiles(t *testing.T) {
	t.Parallel()
	h := planned(t, "offered a 1\noffered b 1\noffered c 1\noffered d 1\noffered e 1\noffered f 1\noffered g 1", order.Options{})
	for dir, want := range map[string]int{"root": 5, "nowhere": 1} {
		h.env = []string{"DEB_DIR=" + dir}
		if output := h.run(1, "in all, 7 files are missing"); strings.Count(output, "is not in "+dir) != want {
			t.Error(output)
		}
	}
}
