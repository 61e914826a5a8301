package dpkgtest

import (
	"bytes"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pkg-order/pkg/control"
	"pkg-order/pkg/tsort"
)

// Version returns that of the dpkg in PATH. The test is skipped if there is none.
func Version(t testing.TB) string {
	t.Helper()
	output, err := exec.Command("dpkg", "--version").Output()
	if err != nil {
		t.Skip("this test needs dpkg")
	}
	return string(regexp.MustCompile(`\d+\.\d\S*`).Find(output))
}

// A Record is one stanza of dpkg's database.
type Record struct {
	Package       *control.Package
	State         control.State
	ConfigVersion control.Version
	Deselected    bool
}

// SetDatabase replaces the root's status file. dpkg builds its internal lists in the
// order of the records.
func (r *Root) SetDatabase(records []Record) {
	r.t.Helper()
	var status bytes.Buffer
	for _, record := range records {
		selection := "install"
		if record.Deselected {
			selection = "deinstall"
		}
		fmt.Fprintf(&status, "%sStatus: %s ok %s\n", stanza(record.Package), selection, record.State)
		if record.ConfigVersion != "" {
			fmt.Fprintf(&status, "Config-Version: %s\n", record.ConfigVersion)
		}
		status.WriteString("\n")
	}
	r.write("var/lib/dpkg/status", status.Bytes())
}

// Call runs dpkg once, for any action but Deselect. Its error has what dpkg printed.
func (r *Root) Call(action tsort.Action, packages []*control.Package) error {
	r.t.Helper()
	words := append(strings.Fields(r.Command()), "--auto-deconfigure", "--"+action.String())
	for _, p := range packages {
		operand := p.Name + ":" + string(p.Architecture)
		if action.Unpacks() {
			r.write(operand+".deb", Deb(p))
			operand = filepath.Join(r.dir, operand+".deb")
		}
		words = append(words, operand)
	}
	if output, err := exec.Command(words[0], words[1:]...).CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	return nil
}
