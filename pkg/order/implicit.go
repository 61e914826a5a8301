package order

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"pkg-order/internal/util/logging"
	"pkg-order/pkg/apt"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/resolve"
)

// statesFile returns the path of apt's record: the one that is named, or else the
// one that belongs to a status file in its usual place. It may return "".
func (s Sources) statesFile(mode Mode) (path string, isSystem bool) {
	_, status := s.split(mode)
	for _, file := range status {
		named, err := os.Stat(file)
		system, systemErr := os.Stat(systemStatus)
		absolute, _ := filepath.Abs(file) // if it fails, there is no usual place
		if root, usual := strings.CutSuffix(absolute, systemStatus); err == nil && systemErr == nil && os.SameFile(named, system) {
			path, isSystem = systemStates, true
		} else if _, err := os.Stat(root + systemStates); usual && err == nil {
			path = root + systemStates
		}
	}
	return cmp.Or(s.ExtendedStates, path), isSystem
}

// readAutomatic reads apt's record of automatic packages, for [job.Options]. By
// default it is the one that belongs to the status file. If there is none, no
// package is automatic.
func (s Sources) readAutomatic(mode Mode) ([]string, error) {
	path, _ := s.statesFile(mode)
	if path == "" {
		return nil, nil
	}
	names, err := s.readStates(path)
	if err != nil && s.ExtendedStates == "" { // nobody asked for it
		logging.OrSilent(s.Reader.Logger).Warnf("no package counts as automatic: %v", err)
		return nil, nil
	}
	return names, err
}

func (s Sources) readStates(path string) ([]string, error) {
	names, err := control.ReadExtendedStates(path)
	if s.ExtendedStates == "" && errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return names, err
}

// ReadImplicit reads apt's record of automatic packages: the one that is named, or
// else the one that belongs to the status file. For this machine's status, it adds
// the names that its apt never removes.
//
// Deprecated: [Sources.Run] and [Sources.Load] read this if Options.Autoremove is set.
func (s Sources) ReadImplicit(mode Mode) (*resolve.Implicit, error) {
	path, isSystem := s.statesFile(mode)
	if path == "" {
		return nil, fmt.Errorf("to know what is unneeded on another system takes that system's %s; name it in %s", systemStates, s.Spell.Of(job.ExtendedStatesOption))
	}
	names, err := s.readStates(path)
	if err != nil {
		return nil, err
	}
	if !isSystem {
		return &resolve.Implicit{Names: names}, nil
	}
	system, err := apt.Read("/", apt.Options{Installed: &control.List{}, Reader: s.Reader})
	if err != nil {
		return nil, err
	}
	return &resolve.Implicit{Names: names, Except: system.NeverAutoRemove}, nil
}
