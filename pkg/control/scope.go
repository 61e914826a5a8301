package control

import (
	"cmp"
	"errors"
	"iter"
	"slices"
	"strings"

	"pkg-order/internal/util/graph"
	"pkg-order/internal/util/prose"
)

// A Scope says which stanzas a job can touch: those that have or provide one of
// its names, the Essential ones, and so on through the names in their Pre-Depends,
// Depends and Recommends.
type Scope struct {
	// Names are those that the user gave. If no package has one, the stanzas with
	// similar names are parsed, so that they can be suggested.
	Names []string
	// Packages take part anyway, as the installed ones do. What replaces one of
	// them is in scope too, since it may be its new name.
	Packages []*Package
	// Suggests has that field followed too.
	Suggests bool
	// Native is the system's architecture. If it is empty and the stanzas have
	// several, all are parsed, so that the commonest can be found.
	Native Arch
}

// A skimmedFile is the outlines of one index.
type skimmedFile struct {
	name     string
	reader   Reader
	parser   *parser
	outlines [][]outline // by block
}

// Parse takes lists from a [Reader] with Skim set. It returns for each list the
// packages in scope, in the order of its files, and reports the faults of their
// stanzas alone. If a file has an architecture that none of them has, one package of
// it is added, so that the result shows which architectures are on offer. Of the other
// stanzas, the lists keep only a count.
func (s Scope) Parse(lists ...*List) ([][]*Package, error) {
	r := newReach(lists)
	defer r.close()
	r.kinds = []Kind{PreDepends, Depends, Recommends}
	if s.Suggests {
		r.kinds = append(r.kinds, Suggests)
	}
	whole := s.Native == "" && r.hasSeveralArchs()
	for i := range r.entries {
		if whole || r.entries[i].always {
			r.take(&r.entries[i])
		}
	}
	for _, name := range s.Names {
		r.name(name)
	}
	for _, p := range s.Packages {
		r.work = append(r.work, p)
		r.name(replacedMark + p.Name)
		for provided := range p.Relations(Provides) {
			r.name(replacedMark + splitAlternative(string(provided)).Name)
		}
	}
	r.follow()
	if err := r.report(); err != nil {
		return nil, err
	}
	for _, name := range s.Names {
		r.addSimilar(name, s.Native)
	}
	r.addOtherArchs()

	packages := make([][]*Package, len(lists))
	for _, e := range r.entries {
		if e.pkg != nil {
			packages[e.list] = append(packages[e.list], e.pkg)
		}
		if e.tried {
			lists[e.list].unparsed--
		}
	}
	return packages, nil
}

// A reach follows relations through the outlines, for one call of Parse.
type reach struct {
	files   []*skimmedFile
	entries []entry
	names   graph.Table[int32] // numbers the names of all entries
	answers []answer           // by that number
	kinds   []Kind

	reached map[string]bool
	work    []*Package // whose relations are still to be followed
}

type entry struct {
	*outline
	pkg        *Package
	file, list int32
	tried      bool
}

// An answer is one of the names that an entry answers to, as a part of its names.
type answer struct{ entry, start, end int32 }

func newReach(lists []*List) *reach {
	count := 0
	for _, list := range lists {
		count += list.unparsed
	}
	r := &reach{entries: make([]entry, 0, count), reached: make(map[string]bool)}
	for i, list := range lists {
		for _, file := range list.skimmed {
			for o := range eachOutline(file.outlines) {
				r.entries = append(r.entries, entry{outline: o, file: int32(len(r.files)), list: int32(i)})
				count += strings.Count(o.names, " ")
			}
			r.files = append(r.files, file)
		}
		list.skimmed = nil
	}
	r.names, r.answers = graph.NewTable[int32](count), make([]answer, 0, count)
	for i, e := range r.entries {
		start := 0
		for name := range strings.SplitSeq(e.names, " ") {
			r.names.Add(name)
			r.answers = append(r.answers, answer{int32(i), int32(start), int32(start + len(name))})
			start += len(name) + 1
		}
	}
	return r
}

func (r *reach) close() {
	for _, file := range r.files {
		file.parser.file.Close() // nil is no fault
	}
}

// answering yields the entries among whose names this is.
func (r *reach) answering(name string) iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		for n := range r.names.Likely(name) {
			a := r.answers[n]
			if e := &r.entries[a.entry]; e.names[a.start:a.end] == name && !yield(e) {
				return
			}
		}
	}
}

func (r *reach) name(name string) {
	if !r.reached[name] {
		r.reached[name] = true
		for e := range r.answering(name) {
			r.take(e)
		}
	}
}

func (r *reach) take(e *entry) {
	if len(r.files[e.file].parser.result.errors) <= maxErrors && r.try(e) {
		r.work = append(r.work, e.pkg)
	}
}

// try reports whether it has made a new package.
func (r *reach) try(e *entry) bool {
	if e.tried {
		return false
	}
	e.tried, e.pkg = true, r.files[e.file].parser.complete(e.outline)
	return e.pkg != nil
}

func (r *reach) follow() {
	for ; len(r.work) > 0; r.work = r.work[1:] {
		p := r.work[0]
		r.name(p.Name) // which version is preferred depends on all of them
		for _, kind := range r.kinds {
			for relation := range p.Relations(kind) {
				for alternative := range relation.Alternatives() {
					r.name(alternative.Name)
				}
			}
		}
	}
}

func (r *reach) report() error {
	var errs []error
	byLine := func(a, b SyntaxError) int { return a.Line - b.Line }
	for _, file := range r.files {
		result := file.parser.result
		slices.SortStableFunc(result.errors, byLine)
		slices.SortStableFunc(result.warnings, byLine)
		errs = append(errs, file.reader.report(file.name, result))
	}
	return errors.Join(errs...)
}

// addSimilar parses the stanzas whose names are near one that no package has.
func (r *reach) addSimilar(name string, native Arch) {
	for e := range r.answering(name) {
		if e.pkg != nil && e.pkg.Name == name && (native == "" || e.arch.On(native) == native) {
			return
		}
	}
	for i := range r.entries {
		if e := &r.entries[i]; prose.IsNear(name, e.name()) {
			r.try(e)
		}
	}
}

// addOtherArchs parses a stanza of each architecture that a file has, and its
// packages so far lack.
func (r *reach) addOtherArchs() {
	shown := make([][]Arch, len(r.files))
	for _, e := range r.entries {
		if e.pkg != nil && !slices.Contains(shown[e.file], e.arch) {
			shown[e.file] = append(shown[e.file], e.arch)
		}
	}
	for i := range r.entries {
		if e := &r.entries[i]; !slices.Contains(shown[e.file], e.arch) && r.try(e) {
			shown[e.file] = append(shown[e.file], e.arch)
		}
	}
}

func (r *reach) hasSeveralArchs() bool {
	var first Arch
	return slices.ContainsFunc(r.entries, func(e entry) bool {
		arch := e.arch.On("")
		first = cmp.Or(first, arch)
		return arch != "" && arch != first
	})
}
