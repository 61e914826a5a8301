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
		one    = "installed app 1; Files: /etc/a=1; Conffiles: /etc/a\n"
		two    = "offered app 2; Files: /etc/a=2; Conffiles: /etc/a"
		data   = "offered data 2; Files: /etc/b=2"
		heir   = "installed heir 1; Replaces: app; Files: /etc/a=1; Conffiles: /etc/a\n"
		edit   = "echo mine >root/etc/a"
		divert = `cp root/etc/a root/etc/b; printf '/etc/a\n/etc/b\n:\n' >root/var/lib/dpkg/diversions; `
	)
	// ship offers a version 2 whose /etc some commands fill.
	ship := func(commands string) string {
		return `
			mkdir -p tree/etc tree/DEBIAN debs; (cd tree/etc; ` + commands + `)
			printf '%s\n' 'Package: app' 'Version: 2' 'Architecture: amd64' | tee -a Packages >tree/DEBIAN/control
			echo /etc/a >tree/DEBIAN/conffiles
			dpkg-deb -Znone --nocheck --build tree debs/app_2_amd64.deb`
	}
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
		{name: "diverted", host: one + two, before: divert + edit},
		{name: "unpacked", host: one + two, before: edit + "; $DPKG --unpack debs/app_2*", says: "has been edited"},
		{name: "kept by its owner", host: heir + two, before: edit},
		{name: "filtered out", host: one + two, before: edit, options: "--path-exclude=/etc/*"},
		{name: "listed but not shipped", host: one + "offered app 2; Conffiles: /etc/a", before: edit},

		{name: "a link on the host", host: one + two, before: "echo mine >root/etc/b; ln -sf b root/etc/a"},
		{name: "a dangling link on the host", host: one + two, before: "ln -sf b root/etc/a"},

		{name: "a hard link", host: one, before: edit + ship("printf 2 >0; ln 0 a"), says: "has been edited"},
		{name: "a hard link to the same", host: one, before: edit + ship("printf 1 >0; ln 0 a")},
		{name: "a link", host: one, before: edit + ship("printf 2 >../b; ln -s ../b a"), says: "has been edited"},
		{name: "a link to the same", host: one, before: edit + ship("printf 1 >b; ln -s b a")},
		{name: "a link to the host's file", host: one, before: edit + "; printf 1 >root/etc/b" + ship("ln -s b a")},
		{name: "a link into another package", host: one + data, before: edit + ship("ln -s b a"), says: "been edited"},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			h := &host{Host: situation.NewHost(t, test.host), t: t, shell: []string{"sh"}}
			h.shellOutput(test.before)
			h.plan(h.Dir, order.Options{})
			h.env = []string{"DPKG_OPTIONS=" + test.options}
			if test.says == "" {
				h.run(0)
				return
			}
			h.refuses(test.says, "DPKG_OPTIONS=--force-confold", "nothing was changed")
			output := h.shellOutput("$DPKG --install debs/*_2_* 2>&1 || true")
			if !strings.Contains(output, "conffile prompt") {
				t.Errorf("dpkg has no question: %s", output)
			}
		})
	}
}

// In a scratch root, dpkg may fail on these for a reason of its own, but it never asks.
func TestScriptForeseesNoQuestionAboutWhatIsNoFile(t *testing.T) {
	t.Parallel()
	for _, maker := range []string{"mkdir", "mkfifo", "ln -s a"} {
		h := planned(t, `
installed app 1; Files: /etc/a=1; Conffiles: /etc/a
offered app 2; Files: /etc/a=2; Conffiles: /etc/a`, order.Options{})
		output := h.shellOutput("rm root/etc/a; " + maker + " root/etc/a; sh plan.sh 2>&1 || true")
		if !strings.Contains(output, "Unpacking app") || strings.Contains(output, "conffile prompt") {
			t.Errorf("after %s: %s", maker, output)
		}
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
		sum := h.shellOutput("cat debs/* | " + tool + " | tr -d ' -'")
		h.shellOutput("sed -i 's/^SHA256.*/" + field + ": " + sum + "/' Packages")
		h.plan(h.Dir, order.Options{})
		h.env = []string{"DPKG=echo"}
		h.run(0)
		h.shellOutput("sed -i s/stand-in/impostor/ debs/*")
		h.run(1, "has the wrong "+strings.TrimSuffix(field, "sum"))
		h.shellOutput("echo >>debs/app_1_amd64.deb")
		h.run(1, "has another size")
	}
}

func TestScriptChecksEverySum(t *testing.T) {
	t.Parallel()
	h := planned(t, "offered app 1", order.Options{})
	h.shellOutput("sed -i '/^SHA256/a MD5sum: " + strings.Repeat("0", 32) + "' Packages")
	h.plan(h.Dir, order.Options{})
	h.refuses("has the wrong MD5")
}

func TestScriptChecksTheFilesOfAFolder(t *testing.T) {
	t.Parallel()
	h := planned(t, "offered app 1\noffered lib 1", order.Options{})
	h.planFrom(order.Options{}, h.Dir+"/debs", "/dev/null")
	h.shellOutput("sed -i s/stand-in/impostor/ debs/lib*")
	h.refuses("lib_1_amd64.deb has the wrong SHA256")
}

// A stat of the test's says how much room there is.
func TestScriptNeedsRoomInBoot(t *testing.T) {
	const (
		old     = "installed linux-image-1 1; Files: /boot/vmlinuz-1\n"
		rebuild = "offered udev 1; Triggers: activate-noawait update-initramfs"
	)
	kernel := "offered linux-image-2 1; Files: /boot/vmlinuz-2=" + strings.Repeat("k", 200_000)
	for _, test := range []struct {
		name, host, free string
		remove           []string
		says             string
	}{
		{name: "enough", host: old + kernel, free: "1300000"},
		{name: "no room for the initramfs", host: old + kernel, free: "1100000", says: "about 1.2 MB in /boot"},
		{name: "after a removal", host: old + kernel, free: "300000", remove: []string{"linux-image-1"}},
		{name: "full, and not needed", host: old + "offered app 1", free: "0"},
		{name: "built again", host: old + rebuild, free: "900000", says: "as large as initrd.img-1"},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			h := planned(t, test.host, order.Options{Remove: test.remove})
			h.Write("root/boot/initrd.img-1", strings.Repeat("i", 1_000_000))
			h.Write("bin/stat", "#!/bin/sh\necho 1 9000000 "+test.free+"\n")
			h.env = []string{"PATH=" + h.Dir + "/bin:" + h.shellOutput("echo $PATH")}
			if test.says == "" {
				h.run(0)
			} else {
				h.refuses(test.says, "CHECK_SPACE=no")
			}
		})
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
	var offers string
	for _, name := range "abcdefg" {
		offers += "offered " + string(name) + " 1\n"
	}
	h := planned(t, offers, order.Options{})
	for dir, want := range map[string]int{"root": 5, "nowhere": 1} {
		h.env = []string{"DEB_DIR=" + dir}
		if output := h.run(1, "in all, 7 files are missing"); strings.Count(output, "is not in "+dir) != want {
			t.Error(output)
		}
	}
}
