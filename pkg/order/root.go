package order

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/logging"
	"pkg-order/pkg/apt"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Load reads all that a job needs. It returns the lists for [Run], and completes
// the options: Automatic, Origins, Arch and HostRecommends if a root shows them,
// Autoremove if that is set, and Request, in which the paths of .deb files become
// Packages. [Sources.Run] is the simpler way, and changes nothing of its caller's.
func (s Sources) Load(options *Options) (incoming, installed *control.List, err error) {
	skims := s.Reader.Skim
	s.Reader.Skim = false
	if options.Request != nil || len(s.BuildDeps) > 0 {
		if options.Request, err = s.readRequest(*cmp.Or(options.Request, &job.Request{})); err != nil {
			return nil, nil, err
		}
	}
	if err := errors.Join(s.forPatterns(options), s.forBootstrap(options)); err != nil {
		return nil, nil, err
	}
	if skims {
		s.scope = scopeOf(options)
	}
	read := s.readFiles
	if s.Root != "" {
		read = s.readRoot
	}
	if incoming, installed, err = read(options); err == nil {
		err = s.addMirror(options)
	}
	if s.Root != "" && options.Request == nil && options.Mode != Installable {
		options.Origins = unreadLists{options.Origins, s}
	}
	if errors.Is(err, fs.ErrNotExist) && s.Root != "" && slices.ContainsFunc(s.Operands, isNoFile) {
		err = fmt.Errorf("%w\nan operand names a file; the names of packages go in %s or %s, parted by commas", err, s.Spell.Of(job.InstallOption), s.Spell.Of(job.RemoveOption))
	}
	if err != nil {
		return nil, nil, err
	}
	return incoming, installed, nil
}

// isNoFile reports whether an operand may be a package's name, put where apt takes one.
func isNoFile(operand string) bool {
	_, err := os.Stat(operand)
	return err != nil && operand != "-" && !strings.Contains(operand, "/") && !control.IsDebOrDir(operand)
}

func (s Sources) readFiles(options *Options) (incoming, installed *control.List, err error) {
	var implicit *job.Implicit
	if options.Autoremove == nil {
		options.Automatic, err = s.readAutomatic(options.Mode)
	} else if implicit, err = s.ReadImplicit(options.Mode); err == nil {
		options.Automatic = implicit.Names
		options.Autoremove = excepting(*options.Autoremove, implicit.Except)
	}
	if err != nil {
		return nil, nil, err
	}
	return s.Read(options.Mode)
}

func excepting(implicit job.Implicit, patterns []*regexp.Regexp) *job.Implicit {
	implicit.Except = slices.Concat(implicit.Except, patterns)
	return &implicit
}

// readRoot takes from the root whatever no other source names.
func (s Sources) readRoot(options *Options) (incoming, installed *control.List, err error) {
	incoming, system, err := s.readNamedAndRoot(options.Arch)
	if err == nil && bootstraps(options) {
		err = emptySystem(system, options)
	}
	if err != nil {
		return nil, nil, err
	}
	options.Arch, options.Automatic, options.HostRecommends = system.Arch, system.Automatic, system.Recommends
	if s.ExtendedStates != "" {
		if options.Automatic, err = s.readStates(s.ExtendedStates); err != nil {
			return nil, nil, err
		}
	}
	if options.Autoremove != nil {
		options.Autoremove = excepting(*options.Autoremove, system.NeverAutoRemove)
	}
	for _, warning := range system.Unfollowed(*options) {
		logging.OrSilent(s.Reader.Logger).Warn(warning.Error())
	}
	// Nobody wants all that a system's sources offer installed.
	if options.Request != nil || options.Mode == Installable && len(s.Operands) == 0 && !options.WhatBreaks {
		err = s.addLists(system, incoming, options)
	} else if options.Mode == Installable { // they are what the new packages build on
		base := &control.List{}
		if err = s.addLists(system, base, options); err == nil || errors.Is(err, apt.ErrNoLists) {
			base.Merge(system.Installed)
			return incoming, base, nil
		}
	}
	return incoming, system.Installed, err
}

// readNamedAndRoot returns the new packages among the operands, and the root. Any
// installed packages that are named stand in for the root's status.
func (s Sources) readNamedAndRoot(arch control.Arch) (*control.List, *apt.System, error) {
	named := s
	named.Root, named.scope = "", nil
	incoming, installed, err := named.Read(OrderOnly) // that mode has no default status
	if err != nil {
		return nil, nil, err
	}
	if !s.namesInstalled() {
		installed = nil
	}
	system, err := s.readSystem(arch, installed)
	return incoming, system, err
}

// readSystem reads the root. If installed is set, it stands for the root's status.
func (s Sources) readSystem(arch control.Arch, installed *control.List) (*apt.System, error) {
	return apt.Read(s.Root, apt.Options{Arch: arch, TargetRelease: s.TargetRelease, Installed: installed, Lists: s.Lists, Spell: s.Spell, Reader: s.Reader})
}

func (s Sources) addLists(system *apt.System, incoming *control.List, options *Options) error {
	lists, err := s.readLists(system, incoming)
	if errors.Is(err, apt.ErrNoLists) && (incoming.Len() > 0 || options.Request != nil && len(options.Request.Packages) > 0) {
		logging.OrSilent(s.Reader.Logger).Warn(err.Error())
		return nil
	}
	if err == nil {
		incoming.Merge(lists.Offered)
		options.Origins = lists
	}
	return err
}

// unreadLists stands for the origins of a root whose lists Load has had no use for.
// If the caller sets a request afterwards, they are read then.
type unreadLists struct {
	others  job.Origins // may be nil
	sources Sources
}

func (l unreadLists) Origin(p *control.Package) job.Origin {
	return universe.OriginOf(l.others, p)
}

// read returns a new list, which has the root's packages too.
func (l unreadLists) read(incoming, installed *control.List, options *Options) (*control.List, error) {
	system, err := l.sources.readSystem(options.Arch, installed)
	if err != nil {
		return nil, err
	}
	all := &control.List{}
	all.Merge(incoming)
	options.Origins = nil
	return all, cmp.Or(l.sources.addLists(system, all, options), l.sources.addMirror(options))
}
