package apt

import (
	"errors"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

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
	origin := job.Origin{Suite: v.indexes[0].name, Priority: v.priority, Standing: v.standing, Early: v.isEarly}
	for x, base := range v.places {
		origin.Base, origin.Suite = base, v.indexes[x].name
		break
	}
	if v.owedTo != nil {
		origin.Pin = v.owedTo.at.String()
	}
	return origin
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
	component    string
	arch         control.Arch
	packages     []*control.Package

	unpinned int // its priority without preferences
	priority int
	pin      *pin // the general one that set priority, if any
}

func (x *index) isStatus() bool { return x.file == "" }

// ReadLists reads the lists that the system's sources name, and ranks their
// packages as apt does.
func (s *System) ReadLists() (*Lists, error) {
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
	var group errgroup.Group
	group.SetLimit(2 * runtime.GOMAXPROCS(0))
	errs := make([]error, len(indexes)) // in a fixed order, unlike the group's
	for i, x := range indexes {
		group.Go(func() error {
			x.packages, errs[i] = s.readIndex(x)
			return errs[i]
		})
	}
	if group.Wait() != nil {
		return nil, errors.Join(errs...)
	}
	lists := policy.rank(indexes, s.Installed)
	if policy.phasing.lackedID {
		s.root.warnf(place{file: s.root.name(s.config.path(machineIDFile))}, "there is no machine-id, so all phased updates are taken")
	}
	return lists, nil
}

// readIndex keeps the fields by which pins and phasing go.
func (s *System) readIndex(x *index) ([]*control.Package, error) {
	file, err := os.Open(s.lists.locate(x.file))
	if err != nil {
		return nil, withoutOperation(err)
	}
	defer file.Close()
	reader := s.options.Reader
	reader.Fields = append(slices.Clip(reader.Fields), phasingField, sourceField)
	list, err := reader.Read(file, s.lists.name(x.file))
	packages := slices.Collect(list.All())
	// A flat repository has one list for all its architectures.
	isOther := func(p *control.Package) bool {
		arch := p.Architecture.On(s.Arch)
		return arch != s.Arch && arch != x.arch && !slices.Contains(s.Foreign, arch)
	}
	if s.Arch == "" && slices.ContainsFunc(packages, isOther) {
		return nil, s.lacksArch()
	}
	return slices.DeleteFunc(packages, isOther), err
}
