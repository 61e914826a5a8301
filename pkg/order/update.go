package order

import (
	"errors"

	"pkg-order/pkg/apt"
)

// Suites returns what to fetch into [Sources.Lists] for the sources of
// [Sources.Root]. Of the options, only Arch counts.
func (s Sources) Suites(options Options) ([]apt.Suite, error) {
	if s.Root == "" {
		return nil, errors.New("only a root has sources to update")
	}
	s.Operands = nil
	s.Reader.Skim = false
	// The lists may be for a new system, whose root has only sources and keys.
	_, system, err := loader{Sources: s, kind: newSystem}.readOperandsAndSystem(options.Arch)
	if err != nil {
		return nil, err
	}
	return system.Suites()
}
