package apt_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sirupsen/logrus"
	"github.com/sirupsen/logrus/hooks/test"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/apt"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

const (
	status      = "var/lib/dpkg/status"
	sources     = "etc/apt/sources.list"
	deb822      = "etc/apt/sources.list.d/a.sources"
	preferences = "etc/apt/preferences"
	config      = "etc/apt/apt.conf"
	suites      = "var/lib/apt/lists/h_dists_"
	stable      = suites + "stable_main_binary-amd64_Packages"
	backports   = suites + "backports_main_binary-amd64_Packages"
)

// files holds the text of each file. "-> target" makes a link, and "none" leaves
// out a file of the usual host.
type files map[string]string

// newRoot returns a host that has a 1, and is offered a 2, and a 3 in backports.
func newRoot(t testing.TB, changes files) string {
	all := files{
		status:                       fixture.Status("a 1"),
		sources:                      "deb http://h stable main\ndeb http://h backports main\n",
		stable:                       fixture.Index("a 2"),
		backports:                    fixture.Index("a 3"),
		suites + "stable_Release":    "Suite: stable\n",
		suites + "backports_Release": "Suite: backports\nNotAutomatic: yes\nButAutomaticUpgrades: yes\n",
	}
	maps.Copy(all, changes)
	dir := t.TempDir()
	for name, text := range all {
		path := filepath.Join(dir, name)
		err := os.MkdirAll(filepath.Dir(path), 0o755)
		if target, isLink := strings.CutPrefix(text, "-> "); isLink {
			err = os.Symlink(target, path)
		} else if text != "none" {
			err = os.WriteFile(path, []byte(text), 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// A reading is what came of a root. Its text names files without the root.
type reading struct {
	*apt.System
	lists *apt.Lists
	said  string // the warnings and the error
	err   error
	dir   string
}

func read(t testing.TB, changes files, options apt.Options) reading {
	logger, hook := test.NewNullLogger()
	options.Reader = control.Reader{Lean: true, Logger: logger}
	r := reading{dir: newRoot(t, changes)}
	if r.System, r.err = apt.Read(r.dir, options); r.err == nil {
		r.lists, r.err = r.ReadLists()
	}
	for _, entry := range hook.AllEntries() {
		if entry.Level <= logrus.WarnLevel {
			r.said += "warning: " + entry.Message + "\n"
		}
	}
	if r.err != nil {
		r.said += "error: " + r.err.Error()
	}
	r.said = r.relative(r.said)
	return r
}

func (r reading) relative(text string) string { return strings.ReplaceAll(text, r.dir+"/", "") }

// offers writes each offered package as describe has it, in a fixed order.
func (r reading) offers(describe func(*control.Package, job.Origin) string) string {
	var all []string
	if r.lists != nil {
		for p := range r.lists.Offered.All() {
			all = append(all, p.NameOn(r.Arch)+"="+string(p.Version)+describe(p, r.lists.Origin(p)))
		}
	}
	slices.Sort(all)
	return r.relative(strings.Join(all, ", "))
}

func ranks(_ *control.Package, o job.Origin) string {
	standing := map[job.Standing]string{job.Candidate: " candidate", job.Phased: " phased"}[o.Standing]
	return strings.TrimRight(fmt.Sprintf(" %d%s %s", o.Priority, standing, o.Pin), " ")
}

func places(_ *control.Package, o job.Origin) string { return " " + o.Base + " " + o.Suite }

// A rootCase is a change to the usual host, what is then offered, and the start
// of what is said.
type rootCase struct {
	files      files
	want, says string
	options    apt.Options
}

func check(t *testing.T, describe func(*control.Package, job.Origin) string, cases map[string]rootCase) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			r := read(t, c.files, c.options)
			if got := r.offers(describe); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			isExpected := strings.HasPrefix(r.said, c.says) && (c.says != "" || r.said == "")
			if !isExpected || strings.Contains(r.said, "secret") {
				t.Errorf("said %s\nwant %s", r.said, c.says)
			}
		})
	}
}
