package commands_test

import (
	"log"
	"os"
	"strings"
	"testing"

	"pkg-order/pkg/commands"
)

func Example() {
	script := "DEPEND TELNET TCPIP\nINSTALL TELNET\nREMOVE TCPIP\nREMOVE TELNET\nEND\n"
	if err := commands.Run(os.Stdout, strings.NewReader(script), "script"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// DEPEND TELNET TCPIP
	// INSTALL TELNET
	//    Installing TCPIP
	//    Installing TELNET
	// REMOVE TCPIP
	//    TCPIP is still needed.
	// REMOVE TELNET
	//    Removing TELNET
	//    Removing TCPIP
	// END
}

func run(script string) (string, error) {
	var out strings.Builder
	err := commands.Run(&out, strings.NewReader(script), "in")
	return out.String(), err
}

func TestSample(t *testing.T) {
	script, _ := os.ReadFile("../../testdata/commands/sample.in")
	want, _ := os.ReadFile("../../testdata/commands/sample.out")
	if got, err := run(string(script)); err != nil || got != string(want) || len(want) == 0 {
		t.Errorf("got %v and\n%s", err, got)
	}
}

func TestTranscripts(t *testing.T) {
	for name, transcript := range map[string]string{
		"END gives a clean state": "DEPEND a b\nINSTALL c\n   Installing c\nEND\nDEPEND a  d\nLIST\nINSTALL a\n   Installing d\n   Installing a\n",
		"names keep their case":   "INSTALL a\n   Installing a\nREMOVE A\n   A is not installed.\n",
		"a shared need stays until its last user goes": "DEPEND a c\nDEPEND b c\nINSTALL a\n   Installing c\n   Installing a\nINSTALL b\n   Installing b\n" +
			"REMOVE a\n   Removing a\nINSTALL c\n   c is already installed.\nREMOVE b\n   Removing b\n   Removing c\n",
		"a late DEPEND counts": "INSTALL a\n   Installing a\nINSTALL b\n   Installing b\nDEPEND a b\nREMOVE b\n   b is still needed.\n",
	} {
		script := ""
		for line := range strings.Lines(transcript) {
			if !strings.HasPrefix(line, " ") {
				script += line
			}
		}
		if got, err := run(script); err != nil || got != transcript {
			t.Errorf("%s: got %v and\n%s", name, err, got)
		}
	}
}

func TestErrorsHaveTheirLine(t *testing.T) {
	for script, want := range map[string]string{
		"LIST\n\ninstall a":                    `in:3: unknown command "install"`,
		"DEPEND a b\nDEPEND a c":               "in:2: a already has a DEPEND, on line 1",
		"DEPEND a b\nDEPEND b c\nDEPEND c x a": "in:3: this DEPEND is circular: c needs a, which needs b, which needs c",
		"DEPEND a a":                           "in:1: this DEPEND is circular: a needs a",
		"INSTALL a b":                          "in:1: INSTALL takes one name",
		"DEPEND":                               "in:1: DEPEND takes a name",
		"END now":                              "in:1: END takes no name",
	} {
		if _, err := run(script); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", script, err, want)
		}
	}
}
