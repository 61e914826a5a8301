package apt

import (
	"errors"
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/read/input"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// ErrNoLists is the cause of an error for a system that has none of the lists
// that its sources name.
var ErrNoLists = errors.New(`run "apt update" on that system`)

// Lists is what a system's sources offer. It implements [job.Origins].
type Lists struct {
	// Offered has each version once, however many lists have it.
	Offered *control.List

	catalog catalog
}

// Origin says where an offered package is from, and how the system ranks it.
func (l *Lists) Origin(p *control.Package) job.Origin {
	v := l.offered(p)
	if v == nil {
		return job.Origin{}
	}
	first := v.indexes[0]
	origin := job.Origin{Suite: first.name, Priority: v.priority, Standing: v.standing, Early: v.isEarly}
	origin.Unproven = first.unproven(p)
	for x, base := range v.places {
		origin.Base, origin.Suite = base, v.indexes[x].name
		origin.ListPrefix, origin.Published = v.indexes[x].listPrefix, v.indexes[x].published
		break
	}
	if v.owedTo != nil {
		origin.Pin = v.owedTo.at.String()
	}
	return origin
}

// InSuite reports whether a suite offers a package's version. As in apt's
// "name/suite", a suite goes by its name, its codename or its version.
func (l *Lists) InSuite(p *control.Package, suite string) bool {
	vs := l.catalog.find(p)
	if vs == nil {
		return false
	}
	isNamed := func(name string) bool { return strings.EqualFold(name, suite) }
	isSuite := func(x *index) bool {
		return slices.ContainsFunc([]string{x.name, x.archive, x.codename, x.version}, isNamed)
	}
	for v := vs.highest; v != nil; v = v.next {
		if v.Version.Compare(p.Version) == 0 && slices.ContainsFunc(v.indexes, isSuite) {
			return true
		}
	}
	return false
}

// offered returns the version for which p stands in a list, or nil.
func (l *Lists) offered(p *control.Package) *version {
	if l == nil || p == nil {
		return nil
	}
	if v := l.catalog.versionOf(p); v != nil && !v.indexes[0].isStatus() {
		return v
	}
	return nil
}

// An index is one list of packages, or the status file.
type index struct {
	*release
	file         string // in the directory of lists
	list, suffix string // its path below the Release file, and its compression
	wantedAt     place  // of the source that asks for it
	component    string
	arch         control.Arch
	packages     []*control.Package
	checked      []byte // the file, from its check against the Release file until it is parsed

	unpinned int // its priority without preferences
	priority int
	pin      *pin // the general one that set priority, if any
}

func (x *index) isStatus() bool { return x.file == "" }

// ReadLists reads the lists that the system's sources name, and ranks their
// packages as apt does.
func (s *System) ReadLists() (*Lists, error) { return s.readLists(nil) }

// ReadListsFor is like ReadLists, but offers only the packages in a scope, to which
// it adds the installed ones. That is much quicker.
func (s *System) ReadListsFor(scope control.Scope) (*Lists, error) {
	scope.Packages = slices.AppendSeq(slices.Clip(scope.Packages), s.Installed.All())
	scope.Native = s.Arch
	return s.readLists(&scope)
}

func (s *System) readLists(scope *control.Scope) (*Lists, error) {
	if s.root.dir == "" {
		return &Lists{Offered: &control.List{}}, nil
	}
	if s.Arch == "" && len(s.archsOfLists()) > 1 {
		return nil, s.lacksArch()
	}
	indexes, err := s.findIndexes()
	if err != nil {
		return nil, err
	}
	policy, err := s.readPolicy(indexes)
	if err != nil {
		return nil, err
	}
	unparsed, err := s.readIndexes(indexes, scope)
	if err != nil {
		return nil, err
	}
	lists := policy.rank(indexes, s.Installed)
	lists.Offered.Merge(unparsed)
	if policy.phasing.lackedID {
		at := place{file: s.root.name(s.config.path(machineIDFile))}
		s.root.warnf(at, "there is no machine-id, so all phased updates are taken")
	}
	return lists, nil
}

// readIndexes gives each index its packages or, if there is a scope, those in it. The
// list that it returns has no packages, only the count of the stanzas left unparsed.
func (s *System) readIndexes(indexes []*index, scope *control.Scope) (unparsed *control.List, err error) {
	reader := s.options.Reader
	reader.LikeApt = true
	reader.Skim = scope != nil
	// Pins and phasing go by the source.
	reader.Fields = append(slices.Clip(reader.Fields), phasingField, aptrules.SourceField)
	lists, err := s.readAtOnce(indexes, reader)
	if err != nil {
		return nil, err
	}
	packages := prose.Map(lists, func(l *control.List) []*control.Package { return slices.Collect(l.All()) })
	unparsed = &control.List{}
	if scope != nil {
		if packages, err = scope.Parse(lists...); err != nil {
			return nil, err
		}
		for _, list := range lists {
			unparsed.Merge(list)
		}
	}
	for i, x := range indexes {
		if x.packages, err = s.ofKnownArchs(x, packages[i]); err != nil {
			return nil, err
		}
	}
	return unparsed, nil
}

// readAtOnce reads several lists at a time. Its errors are in the order of the lists.
func (s *System) readAtOnce(indexes []*index, reader control.Reader) ([]*control.List, error) {
	lists := make([]*control.List, len(indexes))
	errs := make([]error, len(indexes))
	var group errgroup.Group
	group.SetLimit(2 * runtime.GOMAXPROCS(0))
	for i, x := range indexes {
		group.Go(func() error {
			lists[i], errs[i] = s.readIndex(x, reader)
			return errs[i]
		})
	}
	if group.Wait() != nil {
		return nil, errors.Join(errs...)
	}
	return lists, nil
}

func (s *System) readIndex(x *index, reader control.Reader) (*control.List, error) {
	if x.checked != nil {
		return s.readChecked(x, reader)
	}
	file, err := os.Open(s.lists.locate(x.file))
	if err != nil {
		return nil, input.FileError(s.lists.name(x.file), err)
	}
	defer file.Close()
	return reader.Read(file, s.lists.name(x.file))
}

// ofKnownArchs is for a flat repository, which has one list for all its architectures.
func (s *System) ofKnownArchs(x *index, packages []*control.Package) ([]*control.Package, error) {
	isOther := func(p *control.Package) bool {
		arch := p.Architecture.On(s.Arch)
		return arch != s.Arch && arch != x.arch && !slices.Contains(s.Foreign, arch)
	}
	if s.Arch == "" && slices.ContainsFunc(packages, isOther) {
		return nil, s.lacksArch()
	}
	return slices.DeleteFunc(packages, isOther), nil
}
