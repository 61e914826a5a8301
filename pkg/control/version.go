package control

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os/exec"
	"slices"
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
	var parts version.Version
	rest := string(v)
	if epoch, afterEpoch, found := strings.Cut(rest, ":"); found {
		number, _ := strconv.ParseUint(epoch, 10, 31) // checked when read
		parts.Epoch = uint(number)
		rest = afterEpoch
	}
	if dash := strings.LastIndexByte(rest, '-'); dash >= 0 {
		parts.Revision = rest[dash+1:]
		rest = rest[:dash]
	}
	parts.Version = rest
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
	operators := map[int]string{-1: "lt", 0: "eq", 1: "gt"}
	likely := cmp.Compare(a.Compare(b), 0)
	others := slices.DeleteFunc([]int{-1, 0, 1}, func(order int) bool { return order == likely })
	for _, order := range append([]int{likely}, others...) {
		holds, err := dpkgFinds(a, operators[order], b)
		if err != nil {
			return 0, err
		}
		if holds {
			return order, nil
		}
	}
	return 0, fmt.Errorf("dpkg finds %q neither older than, equal to nor newer than %q", a, b)
}

// dpkgFinds asks whether a comparison holds. The exit status 1 means that it does not.
func dpkgFinds(a Version, operator string, b Version) (bool, error) {
	command := exec.Command("dpkg", "--compare-versions", "--", string(a), operator, string(b))
	output, err := command.CombinedOutput()
	if err == nil {
		return true, nil
	}
	exit, hasRun := errors.AsType[*exec.ExitError](err)
	if hasRun && exit.ExitCode() == 1 {
		return false, nil
	}
	return false, fmt.Errorf("asking dpkg to compare %q with %q: %w %s", a, b, err, bytes.TrimSpace(output))
}
