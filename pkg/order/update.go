package order

import (
	"errors"

	"pkg-order/pkg/apt"
	"pkg-order/pkg/control"
)

// Suites returns what to fetch into [Sources.Lists] for the sources of
// [Sources.Root]. Of the options, only Arch counts.
func (s Sources) Suites(options Options) ([]apt.Suite, error) {
	if s.Root == "" {
		return nil, errors.New("only a root has sources to update")
	}
	named := s
	named.Root, named.Operands = "", nil
	_, installed, err := named.Read(OrderOnly) // that mode has no default status
	if err != nil {
		return nil, err
	}
	if len(s.Status)+len(s.Installed) == 0 {
		installed = nil
	}
	system, err := s.readSystem(options.Arch, installed)
	if err != nil {
		return nil, err
	}
	return system.Suites()
}

// readSystem reads the root. If installed is set, it stands for the root's status.
func (s Sources) readSystem(arch control.Arch, installed *control.List) (*apt.System, error) {
	return apt.Read(s.Root, apt.Options{Arch: arch, TargetRelease: s.TargetRelease, Installed: installed, Lists: s.Lists, Spell: s.Spell, Reader: s.Reader})
}
