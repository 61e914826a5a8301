package apt

import (
	"cmp"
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
	fieldOf := map[string]string{
		"arch": "architectures", "arch+": "architectures-add", "arch-": "architectures-remove",
		"target": "targets", "target+": "targets-add", "target-": "targets-remove",
	}
	for i, line := range lines {
		line = beforeComment.FindString(line)
		head := oneLineHead.FindStringSubmatch(line)
		if head == nil {
			continue
		}
		entry := stanza{at: place{s.root.name(file), i + 1}, fields: map[string][]string{"types": {head[1]}}}
		for _, option := range oneLineWord.FindAllString(head[2], -1) {
			name, value, ok := strings.Cut(strings.ReplaceAll(option, `"`, ""), "=")
			if !ok {
				return nil, entry.at.errorf("an option in brackets is not name=value")
			}
			entry.fields[cmp.Or(fieldOf[name], name)] = []string{value}
		}
		for i, word := range oneLineWord.FindAllString(line[len(head[0]):], -1) {
			field := []string{"uris", "suites", "components"}[min(i, 2)]
			entry.fields[field] = append(entry.fields[field], prose.PercentUnescape(strings.ReplaceAll(word, `"`, "")))
		}
		entry.isOneLine = true
		entries = append(entries, entry)
	}
	return entries, err
}

func (s *System) sourcesOf(entry stanza) (sources []source, err error) {
	types, uris, suites, components := entry.words("Types"), entry.words("URIs"), entry.words("Suites"), entry.words("Components")
	if enabled, ok := truth(entry.get("Enabled")); ok && !enabled {
		return nil, nil
	}
	if len(types) == 0 || slices.ContainsFunc(types, func(t string) bool { return t != "deb" && t != "deb-src" }) {
		return nil, entry.at.errorf("the type of a source must be deb or deb-src")
	}
	if len(uris) == 0 || len(suites) == 0 {
		return nil, entry.at.errorf("a source needs an address and a suite")
	}
	hasPackages := slices.Contains(types, "deb") && slices.Contains(entry.adjusted("Targets", []string{"Packages"}), "Packages")
	for _, option := range []string{"Snapshot", "Include", "Exclude"} {
		if _, isSwitch := truth(entry.get(option)); hasPackages && entry.has(option) && !isSwitch {
			s.root.warnf(entry.at, "the option %s is not followed, so apt may choose otherwise", option)
		}
	}
	archs := s.archsOf(entry)
	for _, address := range uris {
		uri, ok := parseURI(strings.ReplaceAll(address, "$(ARCH)", string(s.Arch)))
		if !ok {
			return nil, entry.at.errorf("the address of the source is not a URI")
		}
		for _, suite := range suites {
			src := source{entry.at, uri, suite, components, archs, entry, hasPackages}
			if src.isFlat() != (len(components) == 0) {
				return nil, entry.at.errorf("a suite needs components, unless it ends in a slash; then it takes none")
			}
			if src.isFlat() || !entry.isOneLine {
				src.suite = strings.ReplaceAll(suite, "$(ARCH)", string(s.Arch))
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
