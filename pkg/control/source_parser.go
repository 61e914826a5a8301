package control

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"

	"pkg-order/internal/read/input"
)

// A sourceParser turns stanzas into sources. Three kinds of stanza make one: that
// of an index has Package, that of a .dsc has Source and lists the binaries, and
// that of debian/control has Source and is followed by one for each binary.
type sourceParser struct {
	parser
	filename string
	// changelog gives the version of a debian/control file.
	changelog func(source string) (Version, error)

	sources []*Source
	control *Source // the source whose binaries may follow
}

var errBinaries = input.WrongFile("it describes binary packages, and the sources must come first")

// To dpkg-source, a line of white space ends a stanza.
var blankLine = regexp.MustCompile(`(?m)^[ \t\r]+$`)

// parseBlock reads whole stanzas, and goes on counting lines.
func (p *sourceParser) parseBlock(text []byte) {
	if p.inControlFile() {
		text = blankLine.ReplaceAll(text, nil)
	}
	p.begin(text, p.scanner.line)
	for !p.hasGivenUp() && p.scanner.scan() {
		s := &p.scanner.stanza
		switch {
		case s.broken:
			// The scanner has said why.
		case p.isOfBinary(s):
			p.addBinary(s)
		default:
			p.addSource(s)
		}
	}
}

// isOfBinary reports whether a stanza describes a binary of the source before it.
func (p *sourceParser) isOfBinary(s *stanza) bool {
	return p.control != nil && s.has("Package") && (p.inControlFile() || !s.has("Version"))
}

// opensControlFile reports whether a source's stanza is the first of a debian/control.
func (p *sourceParser) opensControlFile(s *stanza) bool {
	return !s.has("Package") && (p.inControlFile() || !s.hasAny("Binary", "Package-List", "Format"))
}

// readField returns what read makes of a field, and reports its error. For a field
// that the stanza lacks, it returns the zero value.
func readField[T any](p *sourceParser, s *stanza, name string, read func(*rawField) (T, error)) (value T) {
	f := s.find(name)
	if f == nil {
		return value
	}
	value, err := read(f)
	if err != nil {
		p.fail(f.line, fmt.Errorf("%s: %w", name, err))
	}
	return value
}

// inControlFile reports whether the file's name settles what its stanzas are.
// dpkg-source passes over fields in debian/control that belong elsewhere.
func (p *sourceParser) inControlFile() bool { return filepath.Base(p.filename) == "control" }

func (p *sourceParser) addSource(s *stanza) {
	inIndex := s.has("Package")
	if inIndex && isBinaryStanza(s) {
		p.fail(s.line, errBinaries)
		return
	}
	faults := len(p.result.errors)
	source := p.readSource(s, inIndex)
	if inIndex && source.binaries == nil { // it is taken to make its namesake
		source.binaries = []listedBinary{{name: source.Name}}
	}
	p.control = nil
	if p.opensControlFile(s) {
		p.control = source
		source.binaries = nil // their stanzas follow
	}

	var changelogErr error
	if p.control != nil && source.Version == "" && source.Name != "" {
		source.Version, changelogErr = p.changelog(source.Name)
	}
	switch {
	case len(p.result.errors) > faults:
		// A field has been found faulty.
	case changelogErr != nil:
		p.fail(s.line, changelogErr)
	case source.Name == "":
		p.fail(s.line, errors.New("the stanza has neither a Source nor a Package field"))
	case source.Version == "":
		p.fail(s.line, fmt.Errorf("%s has no Version field", source.Name))
	default:
		p.sources = append(p.sources, source)
	}
}

// The relation fields of a source.
var (
	buildDepends   = []string{"Build-Depends", "Build-Depends-Arch", "Build-Depends-Indep"}
	buildConflicts = []string{"Build-Conflicts", "Build-Conflicts-Arch", "Build-Conflicts-Indep"}
)

// readSource takes the fields of a source's own stanza.
func (p *sourceParser) readSource(s *stanza, inIndex bool) *Source {
	source := &Source{}
	if inIndex {
		source.Name = readField(p, s, "Package", p.legalName)
		source.Filename = dscOf(s)
	} else {
		source.Name = readField(p, s, "Source", p.legalName)
		source.Filename = p.filename
	}
	source.Version = readField(p, s, "Version", p.version)
	source.ExtraOnly = readField(p, s, "Extra-Source-Only", isYes)
	source.architectures = p.keep(&p.others, s.value("Architecture"))
	source.depends = p.restricted(s, Depends, withoutComments, buildDepends...)
	source.conflicts = p.restricted(s, Conflicts, withoutComments, buildConflicts...)
	source.binaries = p.listedBinaries(s)
	return source
}

func isYes(f *rawField) (yes bool, err error) {
	err = parseYes(f.trimmed(), &yes)
	return yes, err
}

// isSourceStanza and isBinaryStanza look for the fields that only one kind has.
// A bare stanza is neither.
func isSourceStanza(s *stanza) bool {
	if !s.has("Package") {
		return s.has("Source") && !s.has("Changes")
	}
	hasSourceField := s.hasAny("Binary", "Package-List", "Directory") || s.hasAny(buildDepends...)
	return hasSourceField && !isBinaryStanza(s)
}

func isBinaryStanza(s *stanza) bool {
	return s.hasAny("Filename", "Status", "Installed-Size", "Depends", "Pre-Depends", "Provides")
}

func (p *sourceParser) legalName(f *rawField) (string, error) {
	name, err := p.name(f)
	if err == nil && !isLegalName(name) {
		err = fmt.Errorf("%s is not a package name", quote(name))
	}
	return name, err
}

// dscOf returns the path of the .dsc among the files of a stanza of an index.
func dscOf(s *stanza) string {
	for _, table := range []string{"Files", "Checksums-Sha256"} {
		for word := range bytes.FieldsSeq(s.value(table)) {
			if bytes.HasSuffix(word, []byte(".dsc")) {
				return path.Join(string(s.value("Directory")), string(word))
			}
		}
	}
	return ""
}

// restricted joins the relation fields that have these names. prepare rewrites each
// value first, and must leave every line in its place.
func (p *sourceParser) restricted(s *stanza, kind Kind, prepare func([]byte) []byte, names ...string) restricted {
	p.relations = relationParser{out: p.relations.out[:0], ofSource: true}
	for _, name := range names {
		f := s.find(name)
		if f == nil {
			continue
		}
		if err := p.relations.parse(prepare(f.value), kind); err != nil {
			p.fail(f.line+p.relations.linesRead(), fmt.Errorf("%s: %w", name, err))
		}
	}
	return restricted(p.keep(&p.texts, p.relations.out))
}
