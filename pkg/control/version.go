package control

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"sync"

	"pault.ag/go/debian/version"

	"pkg-order/internal/util/prose"
)

// Version is a package version as written: [epoch:]upstream[-revision].
type Version string

// Compare returns a negative number, zero or a positive number as v is older
// than, the same as or newer than w.
func (v Version) Compare(w Version) int {
	if v == w {
		return 0
	}
	return version.Compare(v.parts(), w.parts())
}

// parts stands in for version.Parse, which refuses versions that dpkg only
// warns about and that real systems have, such as "git-r0".
func (v Version) parts() version.Version {
	parts := version.Version{Version: string(v)}
	if epoch, rest, found := strings.Cut(parts.Version, ":"); found {
		number, _ := strconv.ParseUint(epoch, 10, 31) // checked when read
		parts.Epoch, parts.Version = uint(number), rest
	}
	if dash := strings.LastIndexByte(parts.Version, '-'); dash >= 0 {
		parts.Version, parts.Revision = parts.Version[:dash], parts.Version[dash+1:]
	}
	return parts
}

// checkVersion refuses a version that cannot be split into its parts.
func checkVersion(text []byte) error {
	rest := text
	if colon := bytes.IndexByte(text, ':'); colon >= 0 {
		if _, err := strconv.ParseUint(string(text[:colon]), 10, 31); err != nil {
			return fmt.Errorf("the epoch of version %s is not a number that dpkg can hold", prose.Excerpt(text))
		}
		rest = text[colon+1:]
	}
	if len(rest) == 0 {
		return errors.New("the version is missing")
	}
	return nil
}

// A Comparer orders versions in place of [Version.Compare]. It is called from
// several goroutines at once.
type Comparer interface {
	Compare(a, b Version) int
	// Err returns the first failure. After one, answers cannot be trusted.
	Err() error
}

// DpkgComparer is a [Comparer] that asks "dpkg --compare-versions", and
// remembers the answer for each pair. The zero value is ready to use.
type DpkgComparer struct {
	mu      sync.Mutex
	answers map[[2]Version]int
	err     error
}

// Compare implements [Comparer].
func (d *DpkgComparer) Compare(a, b Version) int {
	if a == b {
		return 0
	}
	if a > b {
		return -d.Compare(b, a)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	answer, known := d.answers[[2]Version{a, b}]
	if !known && d.err == nil {
		answer, d.err = askDpkg(a, b)
		if d.answers == nil {
			d.answers = make(map[[2]Version]int)
		}
		d.answers[[2]Version{a, b}] = answer
	}
	return answer
}

// Err implements [Comparer].
func (d *DpkgComparer) Err() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.err
}

// askDpkg needs one call where dpkg agrees with the built-in order: dpkg only
// answers yes or no, so the likely answer is put to it first.
func askDpkg(a, b Version) (int, error) {
	operators := [...]string{"lt", "eq", "gt"}
	likely := 1 + max(-1, min(a.Compare(b), 1))
	for try := range operators {
		guess := (likely + try) % len(operators)
		output, err := exec.Command("dpkg", "--compare-versions", "--", string(a), operators[guess], string(b)).CombinedOutput()
		if err == nil {
			return guess - 1, nil
		}
		if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 1 {
			return 0, fmt.Errorf("asking dpkg to compare %q with %q: %w %s", a, b, err, bytes.TrimSpace(output))
		}
	}
	return 0, fmt.Errorf("dpkg finds %q neither older than, equal to nor newer than %q", a, b)
}
