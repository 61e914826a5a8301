package decompress

import (
	"fmt"
	"io"
	"os/exec"
	"strings"
	"testing"
)

const tiny = "Package: a\nVersion: 1\nArchitecture: all\n\nPackage: b\nVersion: 2\nArchitecture: all\n"

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sampleText has about 700 bytes for each of n, and refers far back.
func sampleText(n int) string {
	var out strings.Builder
	for i := range 8 * n {
		fmt.Fprintf(&out, "Package: p%d\nSHA256: %064x\n\n", i, i*i%4093)
	}
	return out.String()
}

func pipeOf(packed string) io.Reader { return struct{ io.Reader }{strings.NewReader(packed)} }

func readAll(src io.Reader) (string, error) {
	plain, err := Open(src)
	if err != nil {
		return "", err
	}
	defer plain.Close()
	text, err := io.ReadAll(plain)
	return string(text), err
}

// wantText reads packed both as a file and as a pipe.
func wantText(t *testing.T, packed, want string) {
	t.Helper()
	for _, src := range []io.Reader{strings.NewReader(packed), pipeOf(packed)} {
		got, err := readAll(src)
		if got != want || err != nil {
			t.Errorf("got %d bytes and the error %v, want %d bytes", len(got), err, len(want))
		}
	}
}

// through returns what a command makes of text.
func through(t testing.TB, text, name string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		t.Skip(name + " is not installed")
	}
	command := exec.Command(name, args...)
	command.Stdin = strings.NewReader(text)
	out, err := command.Output()
	must(t, err)
	return string(out)
}
