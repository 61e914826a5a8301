package apt

import (
	"errors"
	"fmt"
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
	file      string
	component string
	arch      control.Arch
	packages  []*control.Package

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
			x.packages, errs[i] = s.readIndex(x, policy.needsSource())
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

// findIndexes returns the lists in apt's order, which keeps those of one suite
// together. It warns of those that are missing.
func (s *System) findIndexes() ([]*index, error) {
	sources, err := s.readSources()
	if err != nil {
		return nil, err
	}
	var suites [][]*index
	var missing []error
	releases, order, seen := make(map[string]*release), make(map[*release]int), make(map[string]bool)
	for _, src := range sources {
		key := src.listName("Release")
		if releases[key] == nil {
			if releases[key], err = s.readRelease(src); err != nil {
				return nil, err
			}
			order[releases[key]], suites = len(suites), append(suites, nil)
		}
		r := releases[key]
		found, lacks := s.indexesOf(src, r)
		for _, x := range found {
			if !seen[x.file] {
				seen[x.file], suites[order[r]] = true, append(suites[order[r]], x)
			}
		}
		if lacks != "" {
			missing = append(missing, src.at.errorf("%s has no list for %s; %w", src.suite, lacks, ErrNoLists))
		}
	}
	indexes := slices.Concat(suites...)
	switch {
	case len(sources) == 0:
		s.root.log.Warnf("%s names no source of packages", s.root.name(s.config.path(etcDir)))
	case len(indexes) == 0 && missing != nil:
		return nil, fmt.Errorf("%s has no list of packages from any source; %w", s.root.name(s.config.path(listsDir)), ErrNoLists)
	}
	for _, err := range missing {
		s.root.log.Warn(err.Error())
	}
	return indexes, nil
}

// indexesOf returns the lists of a source that are there, and what the first of
// the missing ones is for.
func (s *System) indexesOf(src source, r *release) (found []*index, lacks string) {
	look := func(component string, arch control.Arch, dir string) {
		list := dir + "Packages"
		for _, suffix := range []string{"", ".lz4", ".zst", ".gz", ".xz", ".bz2", ".lzma"} {
			if file := s.inLists(src.listName(list) + suffix); s.root.isFile(file) {
				found = append(found, &index{release: r, file: file, component: component, arch: arch})
				return
			}
		}
		if lacks == "" && arch != control.ArchAll && r.promises(list) {
			lacks = list
		}
	}
	if src.isFlat() {
		look("", "", "")
	}
	for _, component := range src.components {
		for _, arch := range src.archs {
			look(component, arch, component+"/binary-"+string(arch)+"/")
		}
	}
	return found, lacks
}

// readIndex keeps the Source field only if a pin or phasing goes by it: most
// packages have one, and keeping it is slow.
func (s *System) readIndex(x *index, withSource bool) ([]*control.Package, error) {
	file, err := os.Open(s.root.locate(x.file))
	if err != nil {
		return nil, withoutOperation(err)
	}
	defer file.Close()
	reader := s.options.Reader
	reader.Fields = append(slices.Clip(reader.Fields), phasingField)
	if withSource {
		reader.Fields = append(reader.Fields, sourceField)
	}
	list, err := reader.Read(file, s.root.name(x.file))
	packages := slices.Collect(list.All())
	if err == nil && reader.Lean && !withSource && slices.ContainsFunc(packages, isPhased) {
		return s.readIndex(x, true)
	}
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
