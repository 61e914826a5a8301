package order

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"slices"

	"pkg-order/pkg/control"
	"pkg-order/pkg/resolve"
)

// ReadImplicit reads apt's record of implicit packages. If the system's status
// is read, that record is by default the system's, and the names that the
// system's apt never removes are added.
func (s Sources) ReadImplicit(mode Mode) (*resolve.Implicit, error) {
	_, status := s.split(mode)
	isSystem := slices.ContainsFunc(status, func(path string) bool {
		named, err := os.Stat(path)
		system, systemErr := os.Stat(systemStatus)
		return err == nil && systemErr == nil && os.SameFile(named, system)
	})
	path := s.ExtendedStates
	if path == "" && !isSystem {
		return nil, errors.New("--autoremove on another system's status needs that system's " + systemStates + "; name it in --extended-states")
	}
	if path == "" {
		path = systemStates
	}
	names, err := control.ReadExtendedStates(path)
	if err != nil && (s.ExtendedStates != "" || !errors.Is(err, fs.ErrNotExist)) {
		return nil, err
	}
	implicit := &resolve.Implicit{Names: names}
	if isSystem {
		implicit.Except, err = neverAutoRemove()
		return implicit, err
	}
	return implicit, nil
}

// neverAutoRemove asks the system's apt, if there is one, for its exceptions.
func neverAutoRemove() ([]*regexp.Regexp, error) {
	output, err := exec.Command("apt-config", "dump", "--no-empty", "--format", "%v%n", "APT::NeverAutoRemove").Output()
	if errors.Is(err, exec.ErrNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("asking apt-config for APT::NeverAutoRemove: %w", err)
	}
	var patterns []*regexp.Regexp
	for line := range bytes.FieldsSeq(output) {
		pattern, err := regexp.Compile(string(line))
		if err != nil {
			return nil, fmt.Errorf("apt's setting APT::NeverAutoRemove: %w", err)
		}
		patterns = append(patterns, pattern)
	}
	return patterns, nil
}
