package earlier

import (
	"flag"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

var (
	oldBinary   = flag.String("old", "", "the earlier build of the command")
	newBinary   = flag.String("new", "", "the build to judge")
	randomLines = flag.Uint64("lines", 1000, "how many random command lines to try")
	firstSeed   = flag.Uint64("seed", 0, "the seed of the first random command line")
	noScripts   = flag.Bool("no-scripts", false, "do not compare the text of printed scripts")
)

// refused is the exit status for wrong usage or unreadable input.
const refused = 2

// An answer is all that a run shows.
type answer struct {
	status      int
	out, errors string
}

func ask(t *testing.T, binary string, arguments line) answer {
	var out, errors strings.Builder
	command := exec.Command(binary, arguments...)
	command.Stdout = &out
	command.Stderr = &errors
	if err := command.Run(); command.ProcessState == nil {
		t.Fatal(err)
	}
	return answer{command.ProcessState.ExitCode(), out.String(), errors.String()}
}

func needBinaries(t *testing.T) {
	if *oldBinary == "" || *newBinary == "" {
		t.Skip(`"make released" and "make same" name the two builds`)
	}
}

func TestStillTaken(t *testing.T) {
	needBinaries(t)
	lines := allLines(t)
	taken := 0
	for _, arguments := range lines {
		if ask(t, *oldBinary, arguments).status == refused {
			continue
		}
		taken++
		if now := ask(t, *newBinary, arguments); now.status == refused {
			t.Errorf("%s\nwas taken, and is refused: %s", arguments, now.errors)
		}
	}
	t.Logf("the earlier build took %d of %d command lines", taken, len(lines))
	if taken < len(lines)/5 {
		t.Error("that is too few to show anything")
	}
}

func TestSameOutput(t *testing.T) {
	needBinaries(t)
	lines := allLines(t)
	different := 0
	for _, arguments := range lines {
		before := ask(t, *oldBinary, arguments)
		now := ask(t, *newBinary, arguments)
		printsScript := slices.Contains(arguments, "--format=sh") || slices.Contains(arguments, "--format=fetch")
		if *noScripts && printsScript {
			now.out = before.out
		}
		if now != before {
			different++
			t.Errorf("%s\n%s", arguments, difference(before, now))
		}
	}
	t.Logf("%d of %d command lines differ", different, len(lines))
}

// difference shows the first line in which two answers differ.
func difference(before, now answer) string {
	lines := func(a answer) []string {
		return strings.Split(fmt.Sprintf("exit status %d\n%s%s(the end)", a.status, a.errors, a.out), "\n")
	}
	was, is := lines(before), lines(now)
	for i := range min(len(was), len(is)) {
		if was[i] != is[i] {
			return fmt.Sprintf("was: %s\n is: %s", was[i], is[i])
		}
	}
	return "a line has moved from one stream to the other"
}
