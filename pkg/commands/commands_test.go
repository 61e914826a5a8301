package commands_test

import (
	"errors"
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
	script, scriptErr := os.ReadFile("../../testdata/commands/sample.in")
	want, wantErr := os.ReadFile("../../testdata/commands/sample.out")
	if err := errors.Join(scriptErr, wantErr); err != nil {
		t.Fatal(err)
	}
	got, err := run(string(script))
	if err != nil || got != string(want) {
		t.Errorf("got %v and\n%s", err, got)
	}
}

// In these transcripts, the lines that are not indented are the script.
var transcripts = map[string]string{
	"END gives a clean state": `DEPEND a b
INSTALL c
   Installing c
END
DEPEND a  d
LIST
INSTALL a
   Installing d
   Installing a
`,
	"names keep their case": `INSTALL a
   Installing a
REMOVE A
   A is not installed.
`,
	"a shared need stays until its last user goes": `DEPEND a c
DEPEND b c
INSTALL a
   Installing c
   Installing a
INSTALL b
   Installing b
REMOVE a
   Removing a
INSTALL c
   c is already installed.
REMOVE b
   Removing b
   Removing c
`,
	"a late DEPEND counts": `INSTALL a
   Installing a
INSTALL b
   Installing b
DEPEND a b
REMOVE b
   b is still needed.
`,
}

func TestTranscripts(t *testing.T) {
	for name, transcript := range transcripts {
		script := ""
		for line := range strings.Lines(transcript) {
			if !strings.HasPrefix(line, " ") {
				script += line
			}
		}
		got, err := run(script)
		if err != nil || got != transcript {
			t.Errorf("%s: got %v and\n%s", name, err, got)
		}
	}
}

func TestErrorsHaveTheirLine(t *testing.T) {
	for script, want := range map[string]string{
		"LIST\n\ninstall a":      `in:3: unknown command "install"`,
		"DEPEND a b\nDEPEND a c": "in:2: a already has a DEPEND, on line 1",
		"DEPEND a b\nDEPEND b c\nDEPEND c x a": "in:3: this DEPEND is circular: " +
			"c needs a, which needs b, which needs c",
		"DEPEND a a":  "in:1: this DEPEND is circular: a needs a",
		"INSTALL a b": "in:1: INSTALL takes one name",
		"DEPEND":      "in:1: DEPEND takes a name",
		"END now":     "in:1: END takes no name",
	} {
		_, err := run(script)
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", script, err, want)
		}
	}
}
