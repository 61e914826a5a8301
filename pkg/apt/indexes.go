package apt

import (
	"errors"
	"fmt"
	"path"
	"slices"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// compressions are the suffixes that a list may have, the quickest to read first.
var compressions = []string{"", ".lz4", ".zst", ".gz", ".xz", ".bz2", ".lzma"}

// A target is a list that a source asks for.
type target struct {
	at        place
	component string
	arch      control.Arch
	// paths are below the Release file. The first that is offered counts, and those
	// of the architecture's variants come before its own.
	paths []string
}

func (t target) String() string { return t.paths[len(t.paths)-1] }

func (t target) allPaths() []string { return t.paths }

// readReleases groups the sources by suite, as apt does. It reads no list.
func (s *System) readReleases() (releases []*release, err error) {
	sources, err := s.readSources()
	if err != nil {
		return nil, err
	}
	byName := make(map[string]*release)
	for _, src := range sources {
		r := byName[src.listName("")]
		if r == nil {
			r = &release{source: src, site: src.uri.host, name: src.suite}
			if r.mirrors, err = s.root.mirrors(src.uri); err != nil {
				return nil, err
			}
			byName[src.listName("")], releases = r, append(releases, r)
		}
		r.entries = append(r.entries, src.entry)
		for _, t := range s.targetsOf(src) {
			if !slices.ContainsFunc(r.wanted, func(other target) bool { return other.String() == t.String() }) {
				r.wanted = append(r.wanted, t)
			}
		}
	}
	if releases = slices.DeleteFunc(releases, func(r *release) bool { return r.wanted == nil }); len(releases) == 0 {
		s.root.log.Warnf("%s names no source of packages", s.root.name(s.config.path(etcDir)))
	}
	return releases, nil
}

// targetsOf does not clean the paths, since apt does not: the component "main/"
// gives a list of another name than "main".
func (s *System) targetsOf(src source) (targets []target) {
	if !src.hasPackages {
		return nil
	}
	if src.isFlat() {
		return []target{{at: src.at, paths: []string{"Packages"}}}
	}
	for _, component := range src.components {
		for _, arch := range src.archs {
			t := target{at: src.at, component: component, arch: arch}
			for _, name := range append(s.variantsOf(arch), arch) {
				t.paths = append(t.paths, fmt.Sprintf("%s/binary-%s/Packages", component, name))
			}
			targets = append(targets, t)
		}
	}
	return targets
}

// findIndexes returns the lists in apt's order, which keeps those of one suite
// together.
func (s *System) findIndexes() (indexes []*index, err error) {
	releases, err := s.readReleases()
	if err != nil {
		return nil, err
	}
	var faults, missing []error
	for _, r := range releases {
		if s.options.Lists != "" {
			found, err := s.checkedIndexes(r)
			indexes, faults = append(indexes, found...), append(faults, err)
			continue
		}
		faults = append(faults, s.readOwnRelease(r))
		found, lacks := s.indexesOf(r, target.allPaths)
		indexes = append(indexes, found...)
		for _, t := range lacks {
			missing = append(missing, t.at.errorf("%s has no list for %s; %w", r.name, t, s.remedy()))
		}
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	if len(indexes) == 0 && missing != nil {
		return nil, fmt.Errorf("%s has no list of packages from any source; %w", s.lists.name(s.inLists("")), s.remedy())
	}
	for _, err := range missing {
		s.root.log.Warn(err.Error())
	}
	return indexes, nil
}

// indexesOf looks for each wanted list under the given paths. It also returns, for
// each source, the first list that is missing.
func (s *System) indexesOf(r *release, paths func(target) []string) (found []*index, lacks []target) {
	var reported place
	for _, t := range r.wanted {
		if x := s.findIndex(r, t, paths(t)); x != nil {
			found = append(found, x)
		} else if t.at != reported && slices.ContainsFunc(paths(t), func(list string) bool { return r.promises(t, list) }) {
			reported, lacks = t.at, append(lacks, t)
		}
	}
	return found, lacks
}

func (s *System) findIndex(r *release, t target, paths []string) *index {
	for _, list := range paths {
		for _, suffix := range compressions {
			if file := s.inLists(r.source.listName(list) + suffix); s.lists.isFile(file) {
				if !s.lists.mayRead(file) {
					return nil
				}
				return &index{release: r, file: file, list: list, suffix: suffix, component: t.component, arch: t.arch}
			}
		}
	}
	return nil
}

// inLists returns the path of a file for s.lists.
func (s *System) inLists(name string) string {
	if s.options.Lists != "" {
		return name
	}
	return path.Join(s.config.path(listsDir), name)
}

// remedy says how to get lists that are missing or old.
func (s *System) remedy() error {
	spell := s.options.Spell
	return fmt.Errorf("%w, or fetch them elsewhere with %s and %s", ErrNoLists, spell.Of(job.UpdateOption), spell.Of(job.ListsOption, "DIR"))
}
