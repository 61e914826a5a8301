package order

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/util/logging"
	"pkg-order/pkg/apt"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// systemStates is apt's record of the packages that are installed only for others' sake.
const systemStates = "/var/lib/apt/extended_states"

// withAutomatic returns the options with apt's record, for a job that has no root.
func (l loader) withAutomatic(options Options) (Options, error) {
	if options.Autoremove == nil {
		names, err := l.readAutomatic()
		options.Automatic = names
		return options, err
	}
	implicit, err := l.readImplicit()
	if err != nil {
		return Options{}, err
	}
	options.Automatic = implicit.Names
	options.Autoremove = excepting(*options.Autoremove, implicit.Except)
	return options, nil
}

func excepting(implicit job.Implicit, patterns []*regexp.Regexp) *job.Implicit {
	implicit.Except = slices.Concat(implicit.Except, patterns)
	return &implicit
}

// statesFile returns the path of apt's record: the one that is named, or else the
// one that belongs to a status file in its usual place. It may return "".
func (l loader) statesFile() (path string, isThisMachine bool) {
	for _, status := range l.statusFiles() {
		if isSameFile(status, systemStatus) {
			path, isThisMachine = systemStates, true
			continue
		}
		absolute, _ := filepath.Abs(status) // if it fails, there is no usual place
		root, isInUsualPlace := strings.CutSuffix(absolute, systemStatus)
		if isInUsualPlace && exists(root+systemStates) {
			path = root + systemStates
		}
	}
	return cmp.Or(l.ExtendedStates, path), isThisMachine
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func isSameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

// readAutomatic reads the record for a job that can do without it.
func (l loader) readAutomatic() ([]string, error) {
	path, _ := l.statesFile()
	if path == "" {
		return nil, nil
	}
	names, err := l.readStates(path)
	if err != nil && l.ExtendedStates == "" { // nobody asked for it
		logging.OrSilent(l.Reader.Logger).Warnf("no package counts as automatic: %v", err)
		return nil, nil
	}
	return names, err
}

// readImplicit reads the record for a job that removes by it. For this machine's status,
// it adds the names that its apt never removes.
func (l loader) readImplicit() (*job.Implicit, error) {
	path, isThisMachine := l.statesFile()
	if path == "" {
		return nil, fmt.Errorf("to know what is unneeded on another system takes that system's %s; name it in %s",
			systemStates, l.Spell.Of(job.ExtendedStatesOption))
	}
	names, err := l.readStates(path)
	if err != nil {
		return nil, err
	}
	if !isThisMachine {
		return &job.Implicit{Names: names}, nil
	}
	system, err := apt.Read("/", apt.Options{Installed: &control.List{}, Reader: l.Reader})
	if err != nil {
		return nil, err
	}
	return &job.Implicit{Names: names, Except: system.NeverAutoRemove}, nil
}

// readStates takes a missing record for an empty one, unless it was named.
func (s Sources) readStates(path string) ([]string, error) {
	names, err := control.ReadExtendedStates(path)
	if s.ExtendedStates == "" && errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return names, err
}
