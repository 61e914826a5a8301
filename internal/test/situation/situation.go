// Package situation judges the command on small hosts, with the real dpkg. A
// situation is a text of such lines:
//
//	installed|offered|local NAME VERSION [ARCH][; Field: value]...
//	suite NAME[; Field: value]...  later offers are of this suite
//	write PATH TEXT                a file under the root; \n is a new line
//	run ARGUMENTS                  with {index}, {status}, {root}, {debs} and {local}
//	exit STATUS                    0 if not given
//	says|never-says PATTERN        on standard error
//	ends NAME[:ARCH]=VERSION...    all that is installed after the script
//	holds|automatic NAMES          all that is held, or automatic, after it
//
// A package also takes the fields Files (PATH[=TEXT]...), Conffiles, Links, "Md5sums: no",
// "Auto: yes", Status, Preinst, Postinst, Prerm and Triggers.
package situation

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
)

// Plan runs the pkg-order on PATH, and keeps its script as "plan.sh". It returns
// the exit status and the messages.
func (h *Host) Plan(arguments string) (status int, messages string) {
	h.t.Helper()
	var out, errs bytes.Buffer
	command := exec.Command("pkg-order", append(h.fillIn(arguments), "--format=sh")...)
	command.Stdout = &out
	command.Stderr = &errs
	err := command.Run()
	if command.ProcessState == nil { // it has not started
		h.t.Fatal(err)
	}
	h.Write("plan.sh", out.String())
	return command.ProcessState.ExitCode(), strings.Join(strings.Fields(errs.String()), " ")
}

// fillIn parts a command line into words, with the host's paths in their places.
func (h *Host) fillIn(arguments string) []string {
	places := strings.NewReplacer(
		"{index}", h.Dir+"/Packages",
		"{status}", h.Dir+"/"+admin+"status",
		"{root}", h.Dir+"/root",
		"{debs}", h.Dir+"/debs",
		"{local}", h.Dir+"/local",
	)
	return words(places.Replace(arguments))
}

// Arguments returns the situation's own command line.
func (h *Host) Arguments() []string { return h.fillIn(h.lines["run"][0]) }

// Names returns the name of each package of the situation.
func (h *Host) Names() []string {
	lines := slices.Concat(h.lines["installed"], h.lines["offered"], h.lines["local"])
	return prose.Map(lines, func(line string) string { return parsePackage(line)["Package"] })
}

var quotedOrPlain = regexp.MustCompile(`'[^']*'|\S+`)

// words parts a command line at spaces, except in a word in single quotes.
func words(line string) []string {
	found := quotedOrPlain.FindAllString(line, -1)
	return prose.Map(found, func(word string) string { return strings.Trim(word, "'") })
}

// Command returns a command whose dpkg and apt work on the host. The test is
// skipped if there is no dpkg for amd64.
func (h *Host) Command(name string, arguments ...string) *exec.Cmd {
	if arch, _ := exec.Command("dpkg", "--print-architecture").Output(); string(arch) != "amd64\n" {
		h.t.Skip("this test needs dpkg for amd64")
	}
	dpkg := "dpkg --root=" + h.Dir + "/root --log=/dev/null" +
		" --force-unsafe-io --force-script-chrootless --force-not-root --force-bad-path" +
		" --refuse-confold,confnew,confdef" // whatever this machine's dpkg.cfg says
	command := exec.Command(name, arguments...)
	command.Dir = h.Dir
	command.Env = append(os.Environ(),
		"LC_ALL=C",
		"DEB_DIR="+h.Dir+"/debs",
		"APT_CONFIG="+h.Dir+"/apt.conf",
		"APT_MARK=apt-mark",
		"DPKG="+dpkg,
	)
	return command
}

// State returns what is present, as name=version, with dpkg's word for it unless
// it is simply installed. It also returns the names that are held.
func (h *Host) State() (present, held []string) {
	h.t.Helper()
	list, err := control.ReadStatusFile(filepath.Join(h.Dir, admin, "status"))
	if err != nil {
		h.t.Fatal(err)
	}
	for p := range list.All() {
		label := p.NameOn("amd64") + "=" + string(p.Version)
		switch {
		case p.Status.State == control.Installed:
			present = append(present, label)
		case p.Status.State.Present():
			present = append(present, label+"("+p.Status.State.String()+")")
		}
		if p.Status.Held {
			held = append(held, p.NameOn("amd64"))
		}
	}
	return present, held
}

// Judge plans, runs the script, and fails the test unless all is as the situation says.
func (h *Host) Judge() {
	h.t.Helper()
	status, messages := h.Plan(h.lines["run"][0])
	allowed := h.wanted("exit")
	if len(allowed) == 0 {
		allowed = []string{"0"}
	}
	if !slices.Contains(allowed, strconv.Itoa(status)) {
		h.t.Fatalf("the exit status is %d: %s", status, messages)
	}
	for word, wanted := range map[string]bool{"says": true, "never-says": false} {
		for _, pattern := range h.lines[word] {
			if regexp.MustCompile(pattern).MatchString(messages) != wanted {
				h.t.Errorf("%s %s: %s", word, pattern, messages)
			}
		}
	}
	if h.lines["ends"] == nil {
		return
	}
	if output, err := h.Command("sh", "plan.sh").CombinedOutput(); err != nil {
		h.t.Fatalf("%v\n%s", err, output)
	}
	present, held := h.State()
	h.compare("ends", present)
	h.compare("holds", held)
	if h.lines["automatic"] != nil {
		names, err := h.Command("apt-mark", "showauto").Output()
		if err != nil {
			h.t.Fatal(err)
		}
		h.compare("automatic", strings.Fields(string(names)))
	}
}

func (h *Host) wanted(word string) []string {
	return slices.Sorted(strings.FieldsSeq(strings.Join(h.lines[word], " ")))
}

func (h *Host) compare(word string, got []string) {
	h.t.Helper()
	slices.Sort(got)
	if h.lines[word] != nil && !slices.Equal(got, h.wanted(word)) {
		h.t.Errorf("%s %v, want %v", word, got, h.wanted(word))
	}
}
