package apt

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"

	"pkg-order/internal/read/decompress"
	"pkg-order/pkg/job"
)

// compressions are the suffixes that a list on the disk may have, in the order in
// which apt looks for them.
var compressions = append([]string{""}, slices.DeleteFunc(decompress.ListSuffixes(), isEmpty)...)

func isEmpty(text string) bool { return text == "" }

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
			mirrors, err := s.root.mirrors(src.uri)
			if err != nil {
				return nil, err
			}
			r = &release{source: src, site: src.uri.host, name: src.suite, mirrors: mirrors}
			byName[src.listName("")] = r
			releases = append(releases, r)
		}
		r.entries = append(r.entries, src.entry)
		for _, t := range s.targetsOf(src) {
			r.want(t)
		}
	}
	if err := s.checkOptions(releases); err != nil {
		return nil, err
	}
	releases = slices.DeleteFunc(releases, func(r *release) bool { return r.wanted == nil })
	if len(releases) == 0 {
		s.root.log.Warnf("%s names no source of packages", s.root.name(s.config.path(etcDir)))
	}
	return releases, nil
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
			indexes = append(indexes, found...)
			faults = append(faults, err)
			continue
		}
		faults = append(faults, s.readOwnRelease(r))
		found, lacks := s.ownIndexes(r)
		indexes = append(indexes, found...)
		for _, t := range lacks {
			missing = append(missing, t.at.errorf("%s has no list for %s; %w", r.name, t, s.remedy()))
		}
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	if len(indexes) == 0 && missing != nil {
		dir := s.lists.name(s.inLists(""))
		return nil, fmt.Errorf("%s has no list of packages from any source; %w", dir, s.remedy())
	}
	for _, err := range missing {
		s.root.log.Warn(err.Error())
	}
	return indexes, nil
}

// ownIndexes returns the lists that the root's apt has fetched; as in apt, whatever is
// there counts. It also returns, for each source, the first list that is missing.
func (s *System) ownIndexes(r *release) (found []*index, lacks []target) {
	var reported place
	for _, t := range r.wanted {
		copies := s.copiesOf(r, t, t.paths...)
		if len(copies) > 0 && s.lists.mayRead(copies[0].file) {
			found = append(found, copies[0])
		} else if t.at != reported && r.offerFor(t).isNeeded(t) {
			reported = t.at
			lacks = append(lacks, t)
		}
	}
	return found, lacks
}

// checkLists returns the lists that the update script has fetched. It takes only those
// that the Release file names, since the signature covers no others, unless the source
// is excused from having one.
func (s *System) checkLists(r *release, isExcused bool) (indexes []*index, err error) {
	for _, t := range r.wanted {
		o := r.offerFor(t)
		if o.kind == notOffered || o.kind == withoutSums && !isExcused {
			if !t.isImplied {
				s.root.warnf(t.at, "%s offers no %s, so that is passed over", r.source, t)
			}
			continue
		}
		if o.kind == emptyList {
			continue
		}
		x, err := s.soundCopy(s.copiesOf(r, t, o.path), o)
		switch {
		case err != nil:
			return nil, err
		case x != nil:
			indexes = append(indexes, x)
		case o.isNeeded(t):
			return nil, fmt.Errorf("%s has no list for %s; %s", s.options.Lists, t, s.fetchAgain())
		}
	}
	return indexes, nil
}

// soundCopy returns the first copy of a list that passes its check, so that one in another
// compression which an earlier update has left does no harm. If none does, it returns the
// fault of the first.
func (s *System) soundCopy(copies []*index, o offer) (*index, error) {
	var firstFault error
	for _, x := range copies {
		if o.kind == withoutSums {
			return x, nil
		}
		err := s.checkList(x)
		if err == nil {
			return x, nil
		}
		firstFault = cmp.Or(firstFault, err)
	}
	return nil, firstFault
}

// copiesOf returns the files on the disk that hold one of these lists, the best first.
func (s *System) copiesOf(r *release, t target, paths ...string) (copies []*index) {
	for _, list := range paths {
		for _, suffix := range compressions {
			file := s.inLists(r.source.listName(list) + suffix)
			if !s.lists.isFile(file) {
				continue
			}
			copies = append(copies, &index{
				release: r, file: file, list: list, suffix: suffix,
				wantedAt: t.at, component: t.component, arch: t.arch,
			})
		}
	}
	return copies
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
	return fmt.Errorf("%w, or fetch them elsewhere with %s and %s",
		ErrNoLists, spell.Of(job.UpdateOption), spell.Of(job.ListsOption, "DIR"))
}
