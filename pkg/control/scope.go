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
	r.start(s)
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
		if e.isParsed {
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
	kinds   []Kind             // the fields to follow

	reached map[string]bool
	work    []*Package // whose relations are still to be followed
}

// An entry is an outline, and what has come of it.
type entry struct {
	*outline
	pkg        *Package // nil until it is parsed, or if it is faulty
	file, list int32
	isParsed   bool
}

// An answer is one name that an entry answers to: entries[entry].names[start:end].
type answer struct{ entry, start, end int32 }

// newReach takes the outlines out of the lists.
func newReach(lists []*List) *reach {
	stanzas := 0
	for _, list := range lists {
		stanzas += list.unparsed
	}
	r := &reach{entries: make([]entry, 0, stanzas), reached: make(map[string]bool)}
	for i, list := range lists {
		for _, file := range list.skimmed {
			for o := range eachOutline(file.outlines) {
				r.entries = append(r.entries, entry{outline: o, file: int32(len(r.files)), list: int32(i)})
			}
			r.files = append(r.files, file)
		}
		list.skimmed = nil
	}
	r.numberNames()
	return r
}

func (r *reach) numberNames() {
	count := 0
	for _, e := range r.entries {
		count += 1 + strings.Count(e.names, " ")
	}
	r.names = graph.NewTable[int32](count)
	r.answers = make([]answer, 0, count)
	for i, e := range r.entries {
		start := 0
		for name := range strings.SplitSeq(e.names, " ") {
			end := start + len(name)
			r.names.Add(name)
			r.answers = append(r.answers, answer{int32(i), int32(start), int32(end)})
			start = end + 1
		}
	}
}

// start takes what is in scope without any relation.
func (r *reach) start(s Scope) {
	r.kinds = []Kind{PreDepends, Depends, Recommends}
	if s.Suggests {
		r.kinds = append(r.kinds, Suggests)
	}
	needsAll := s.Native == "" && r.hasSeveralArchs()
	for i := range r.entries {
		if needsAll || r.entries[i].always {
			r.take(&r.entries[i])
		}
	}
	for _, name := range s.Names {
		r.takeName(name)
	}
	for _, p := range s.Packages {
		r.work = append(r.work, p)
		r.takeName(replacedMark + p.Name)
		for provided := range p.Relations(Provides) {
			r.takeName(replacedMark + splitAlternative(string(provided)).Name)
		}
	}
}

func (r *reach) close() {
	for _, file := range r.files {
		file.parser.file.Close() // nil is no fault
	}
}

// answering yields the entries that answer to a name.
func (r *reach) answering(name string) iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		for n := range r.names.Likely(name) {
			a := r.answers[n]
			e := &r.entries[a.entry]
			if e.names[a.start:a.end] != name {
				continue
			}
			if !yield(e) {
				return
			}
		}
	}
}

// takeName takes all that answer to a name.
func (r *reach) takeName(name string) {
	if r.reached[name] {
		return
	}
	r.reached[name] = true
	for e := range r.answering(name) {
		r.take(e)
	}
}

// take parses an entry, and has its relations followed.
func (r *reach) take(e *entry) {
	if e.isParsed || r.files[e.file].parser.hasGivenUp() {
		return
	}
	r.parse(e)
	if e.pkg != nil {
		r.work = append(r.work, e.pkg)
	}
}

// parse makes an entry's package, once.
func (r *reach) parse(e *entry) {
	if !e.isParsed {
		e.isParsed = true
		e.pkg = r.files[e.file].parser.complete(e.outline)
	}
}

func (r *reach) follow() {
	for ; len(r.work) > 0; r.work = r.work[1:] {
		p := r.work[0]
		r.takeName(p.Name) // which version is preferred depends on all of them
		for _, kind := range r.kinds {
			for relation := range p.Relations(kind) {
				for alternative := range relation.Alternatives() {
					r.takeName(alternative.Name)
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
		isNative := native == "" || e.arch.On(native) == native
		if e.pkg != nil && e.pkg.Name == name && isNative {
			return
		}
	}
	for i := range r.entries {
		if e := &r.entries[i]; prose.IsNear(name, e.name()) {
			r.parse(e)
		}
	}
}

// addOtherArchs parses a stanza of each architecture that a file has, and its
// packages so far lack.
func (r *reach) addOtherArchs() {
	shown := make([][]Arch, len(r.files))
	isShown := func(e *entry) bool { return slices.Contains(shown[e.file], e.arch) }
	show := func(e *entry) {
		if e.pkg != nil && !isShown(e) {
			shown[e.file] = append(shown[e.file], e.arch)
		}
	}
	for i := range r.entries {
		show(&r.entries[i])
	}
	for i := range r.entries {
		if e := &r.entries[i]; !isShown(e) {
			r.parse(e)
			show(e)
		}
	}
}

func (r *reach) hasSeveralArchs() bool {
	var first Arch
	for _, e := range r.entries {
		arch := e.arch.On("")
		first = cmp.Or(first, arch)
		if arch != "" && arch != first {
			return true
		}
	}
	return false
}
