package order

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"pkg-order/internal/util/logging"
	"pkg-order/pkg/apt"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// readRoot takes from the root whatever no other source names.
func (l loader) readRoot(options Options) (material, error) {
	incoming, system, err := l.readOperandsAndSystem(options.Arch)
	if err != nil {
		return material{}, l.withAdviceOnNames(err)
	}
	var usesHTTPS bool
	if l.kind == newSystem {
		options.Request, err = emptySystem(system, *options.Request)
		if err != nil {
			return material{}, err
		}
		usesHTTPS, _ = system.UsesHTTPS() // emptySystem has read the same sources
	}
	options, err = l.withSettingsOf(system, options)
	if err != nil {
		return material{}, err
	}
	for _, warning := range system.Unfollowed(options) {
		logging.OrSilent(l.Reader.Logger).Warn(warning.Error())
	}
	m := material{incoming: incoming, installed: system.Installed, options: options, rootUsesHTTPS: usesHTTPS}
	switch {
	case l.kind == plainList: // nobody wants all that a system's sources offer installed
		return m, nil
	case l.kind == upload, l.kind == repository && len(l.Operands) > 0:
		return l.withListsAsBase(m, system)
	}
	return l.withListsOnOffer(m, system)
}

// readOperandsAndSystem returns the new packages among the operands, and the root. Any
// installed packages that are named stand in for the root's status.
func (l loader) readOperandsAndSystem(arch control.Arch) (*control.List, *apt.System, error) {
	l.scope = nil // all that the operands need must be found in the lists
	incoming, installed, err := l.readOperands()
	if err != nil {
		return nil, nil, err
	}
	// A new system's root need not have a status. If it has, that shows its architectures.
	lacksStatus := l.kind == newSystem && !exists(l.Root+systemStatus)
	if !l.namesInstalled() && !lacksStatus {
		installed = nil
	}
	system, err := l.readSystem(arch, installed)
	if err == nil && l.kind == newSystem {
		onThisMachine(system)
	}
	return incoming, system, err
}

// readSystem reads the root. If installed is set, it stands for the root's status.
func (s Sources) readSystem(arch control.Arch, installed *control.List) (*apt.System, error) {
	return apt.Read(s.Root, apt.Options{
		Arch:          arch,
		TargetRelease: s.TargetRelease,
		Installed:     installed,
		Lists:         s.Lists,
		Spell:         s.Spell,
		Reader:        s.Reader,
	})
}

// withAdviceOnNames is for the user who has put a package's name where apt takes one.
func (s Sources) withAdviceOnNames(err error) error {
	mayBeName := func(operand string) bool {
		looksLikeFile := operand == stdinPath || strings.Contains(operand, "/") || control.IsDebOrDir(operand)
		return !looksLikeFile && !exists(operand)
	}
	if !errors.Is(err, fs.ErrNotExist) || !slices.ContainsFunc(s.Operands, mayBeName) {
		return err
	}
	return fmt.Errorf("%w\nan operand names a file; the names of packages go in %s or %s, parted by commas",
		err, s.Spell.Of(job.InstallOption), s.Spell.Of(job.RemoveOption))
}

// withSettingsOf returns the options with what a system's apt is set to.
func (s Sources) withSettingsOf(system *apt.System, options Options) (_ Options, err error) {
	options.Arch = system.Arch
	options.HostRecommends = system.Recommends
	options.Automatic = system.Automatic
	if s.ExtendedStates != "" {
		options.Automatic, err = s.readStates(s.ExtendedStates)
	}
	if options.Autoremove != nil {
		options.Autoremove = excepting(*options.Autoremove, system.NeverAutoRemove)
	}
	return options, err
}

// withListsOnOffer adds the system's lists to the new packages. A system without lists
// will do if there are others.
func (l loader) withListsOnOffer(m material, system *apt.System) (material, error) {
	lists, err := l.readLists(system, m.incoming)
	hasOthers := m.incoming.Len() > 0 || m.options.Request != nil && len(m.options.Request.Packages) > 0
	if errors.Is(err, apt.ErrNoLists) && hasOthers {
		logging.OrSilent(l.Reader.Logger).Warn(err.Error())
		return m, nil
	}
	if err != nil {
		return material{}, err
	}
	m.incoming = joined(m.incoming, lists.Offered)
	m.options.Origins = lists
	return m, nil
}

// withListsAsBase adds the system's lists, if it has any, to what the new packages build on.
func (l loader) withListsAsBase(m material, system *apt.System) (material, error) {
	lists, err := system.ReadLists()
	if errors.Is(err, apt.ErrNoLists) {
		return m, nil
	}
	if err != nil {
		return material{}, err
	}
	m.installed = joined(lists.Offered, m.installed)
	m.options.Origins = lists
	return m, nil
}

// readLists reads as much of a root's lists as the job needs, beside the new
// packages that it has.
func (l loader) readLists(system *apt.System, incoming *control.List) (*apt.Lists, error) {
	if l.scope == nil {
		return system.ReadLists()
	}
	scope := *l.scope
	scope.Packages = slices.AppendSeq(scope.Packages, incoming.All())
	return system.ReadListsFor(scope)
}

func joined(first, second *control.List) *control.List {
	both := &control.List{}
	both.Merge(first)
	both.Merge(second)
	return both
}
