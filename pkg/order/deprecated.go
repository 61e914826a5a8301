package order

import (
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/resolve"
)

// Read reads the new and the installed packages for a job in the given mode.
//
// Deprecated: [Sources.Run] reads them and does the job.
func (s Sources) Read(mode Mode) (incoming, installed *control.List, err error) {
	s.Reader.Skim = false
	options := Options{Mode: mode}
	l := loader{Sources: s, kind: kindOf(&options), mode: mode}
	if s.Root == "" {
		return l.readOperands()
	}
	m, err := l.readRoot(options)
	return m.incoming, m.installed, err
}

// ReadImplicit reads apt's record of automatic packages: the one that is named, or
// else the one that belongs to the status file. For this machine's status, it adds
// the names that its apt never removes.
//
// Deprecated: [Sources.Run] reads this if Options.Autoremove is set.
func (s Sources) ReadImplicit(mode Mode) (*resolve.Implicit, error) {
	return loader{Sources: s, kind: kindOf(&Options{Mode: mode}), mode: mode}.readImplicit()
}

// Load reads all that a job needs. It returns the lists for [Run], and completes
// the options: Automatic, Origins, Arch and HostRecommends if a root shows them,
// Autoremove if that is set, and Request, in which the paths of .deb files become
// Packages. If the Reader has Skim set, it parses only the new packages that the
// request can touch, and its lists serve for no other request.
//
// Deprecated: [Sources.Run] reads them and does the job, and changes nothing of its caller's.
func (s Sources) Load(options *Options) (incoming, installed *control.List, err error) {
	k, m, err := s.read(*options)
	if err != nil {
		return nil, nil, err
	}
	*options = m.options
	if k == plainList && s.Root != "" {
		s.Reader.Skim = false
		options.Origins = unreadLists{others: options.Origins, sources: s}
	}
	return m.incoming, m.installed, nil
}

// LoadBuild is like [Sources.Load] for [Build].
//
// Deprecated: [Sources.Build] reads them and does the job.
func (s Sources) LoadBuild(options *Options) (sources []*control.Source, binaries *control.List, err error) {
	m, err := s.readBuilds(*options)
	if err != nil {
		return nil, nil, err
	}
	*options = m.options
	return m.sources, m.incoming, nil
}

// unreadLists stands for the origins of a root whose lists Load has had no use for.
// Its caller may still set a request before calling Run.
type unreadLists struct {
	others  job.Origins // may be nil
	sources Sources
}

func (l unreadLists) Origin(p *control.Package) job.Origin { return universe.OriginOf(l.others, p) }

// withUnreadLists adds the lists that Load has left unread, if there is a request after all.
func withUnreadLists(m material) (material, error) {
	unread, isFromLoad := m.options.Origins.(unreadLists)
	if !isFromLoad || m.options.Request == nil {
		return m, nil
	}
	l := loader{Sources: unread.sources, kind: request}
	system, err := l.readSystem(m.options.Arch, m.installed)
	if err != nil {
		return material{}, err
	}
	m.options.Origins = nil
	m, err = l.withListsOnOffer(m, system)
	if err != nil {
		return material{}, err
	}
	m.options.Origins, err = l.withMirror(m.options.Origins)
	return m, err
}
