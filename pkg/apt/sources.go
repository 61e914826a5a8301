package apt

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
)

// A source is one suite of one repository, as a line of sources.list names it.
type source struct {
	at          place
	uri         uri
	suite       string // a directory, with a final slash, if the repository is flat
	components  []string
	archs       []control.Arch
	entry       stanza
	hasPackages bool // it is not only one of source packages or other files
}

func (s source) String() string { return strings.TrimSuffix(s.uri.String(), "/") + " " + s.suite }

func (s source) isFlat() bool { return strings.HasSuffix(s.suite, "/") }

// dir returns the directory of the Release file, below the repository's.
func (s source) dir() string {
	switch {
	case s.suite == "/":
		return ""
	case s.isFlat():
		return s.suite
	}
	return "dists/" + s.suite + "/"
}

// listName returns apt's name for a file below the directory of the Release file.
func (s source) listName(file string) string { return s.uri.listName(escape(s.dir(), "+~") + file) }

// readSources returns the sources in apt's order.
func (s *System) readSources() (sources []source, err error) {
	parts, _ := s.root.parts(s.config.path(sourcesParts), ".list", ".sources")
	for _, file := range append([]string{s.config.path(sourcesFile)}, parts...) {
		read := s.oneLineEntries
		if path.Ext(file) == ".sources" {
			read = s.root.stanzas
		}
		entries, err := read(file)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			more, err := s.sourcesOf(entry)
			if err != nil {
				return nil, err
			}
			sources = append(sources, more...)
		}
	}
	return sources, nil
}

var (
	// A "#" between brackets, as in the label of a disc, begins no comment.
	beforeComment = regexp.MustCompile(`^(?:\[[^\]]*\]|[^#])*`)
	oneLineWord   = regexp.MustCompile(`(?:"[^"]*"|\[[^\]]*\]|\S)+`)
	oneLineHead   = regexp.MustCompile(`^\s*(\S+)\s*(?:\[([^\]]*)\])?`)
)

// oneLineEntries reads the one-line format, and returns each line as the stanza
// that says the same.
func (s *System) oneLineEntries(file string) (entries []stanza, err error) {
	lines, err := s.root.lines(file)
	for i, line := range lines {
		line = beforeComment.FindString(line)
		head := oneLineHead.FindStringSubmatch(line)
		if head == nil {
			continue
		}
		kind, options, rest := head[1], head[2], line[len(head[0]):]
		entry := stanza{at: place{s.root.name(file), i + 1}, isOneLine: true}
		entry.fields = map[string][]string{"types": {kind}}
		for _, option := range wordsOfLine(options) {
			word, value, ok := strings.Cut(option, "=")
			if !ok {
				return nil, entry.at.errorf("an option in brackets is not name=value")
			}
			s.setOption(entry, word, value)
		}
		for i, word := range wordsOfLine(rest) {
			field := []string{"uris", "suites", "components"}[min(i, 2)]
			entry.fields[field] = append(entry.fields[field], word)
		}
		entries = append(entries, entry)
	}
	return entries, err
}

// wordsOfLine splits a part of a line, and undoes the quotes and each %xx in its words.
func wordsOfLine(text string) []string {
	return prose.Map(oneLineWord.FindAllString(text, -1), func(word string) string {
		return prose.PercentUnescape(strings.ReplaceAll(word, `"`, ""))
	})
}

// sourcesOf returns a source for each address and suite of an entry.
func (s *System) sourcesOf(entry stanza) (sources []source, err error) {
	if isNo(entry.get("Enabled")) {
		return nil, nil
	}
	types := entry.words("Types")
	if len(types) == 0 || slices.ContainsFunc(types, func(t string) bool { return t != "deb" && t != "deb-src" }) {
		return nil, entry.at.errorf("the type of a source must be deb or deb-src")
	}
	addresses, suites := entry.words("URIs"), entry.words("Suites")
	if len(addresses) == 0 || len(suites) == 0 {
		return nil, entry.at.errorf("a source needs an address and a suite")
	}
	targets := entry.adjusted("Targets", []string{"Packages"})
	src := source{
		at:          entry.at,
		components:  entry.words("Components"),
		archs:       s.archsOf(entry),
		entry:       s.withoutIdleOptions(entry),
		hasPackages: slices.Contains(types, "deb") && slices.Contains(targets, "Packages"),
	}
	if src.hasPackages {
		s.warnOfOptions(src.entry)
	}
	withArch := strings.NewReplacer("$(ARCH)", string(s.Arch)).Replace
	for _, address := range addresses {
		var ok bool
		if src.uri, ok = parseURI(withArch(address)); !ok {
			return nil, entry.at.errorf("the address of the source is not a URI")
		}
		for _, suite := range suites {
			src.suite = suite
			if src.isFlat() != (len(src.components) == 0) {
				return nil, entry.at.errorf("a suite needs components, unless it ends in a slash; then it takes none")
			}
			if src.isFlat() || !entry.isOneLine {
				src.suite = withArch(suite)
			}
			sources = append(sources, src)
		}
	}
	return sources, nil
}

// archsOf returns the architectures of a source. "all" is among them, unless it
// is taken out by name.
func (s *System) archsOf(entry stanza) (archs []control.Arch) {
	names := []string{string(s.Arch)}
	for _, arch := range s.Foreign {
		names = append(names, string(arch))
	}
	for _, name := range entry.adjusted("Architectures", names, string(control.ArchAll)) {
		archs = append(archs, control.Arch(name))
	}
	return archs
}

// adjusted returns the items of an option that replaces, adds to or takes from a
// standard list.
func (s stanza) adjusted(option string, standard []string, implied ...string) []string {
	if s.has(option) {
		standard = items(s.get(option))
	}
	removed := items(s.get(option + "-Remove"))
	return slices.DeleteFunc(slices.Concat(standard, items(s.get(option+"-Add")), implied), func(item string) bool {
		return slices.Contains(removed, item)
	})
}
