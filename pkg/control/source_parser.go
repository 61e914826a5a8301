package control

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/read/input"
	"pkg-order/internal/util/prose"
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
	p.scanner.text, p.scanner.at, p.scanner.fault = text, 0, p.fail
	for len(p.result.errors) <= maxErrors && p.scanner.scan() {
		switch s := &p.scanner.stanza; {
		case s.broken:
		case p.control != nil && s.has("Package") && (p.inControlFile() || !s.has("Version")):
			p.addBinary(s)
		default:
			p.addSource(s)
		}
	}
}

// inControlFile reports whether the file's name settles what its stanzas are.
// dpkg-source passes over fields in debian/control that belong elsewhere.
func (p *sourceParser) inControlFile() bool { return filepath.Base(p.filename) == "control" }

// field calls use with a field, if the stanza has it, and reports its error.
func (p *sourceParser) field(s *stanza, name string, use func(*rawField) error) {
	if f := s.find([]byte(name)); f != nil {
		if err := use(f); err != nil {
			p.fail(f.line, fmt.Errorf("%s: %w", name, err))
		}
	}
}

// value returns a field's value, or nothing if the stanza lacks it.
func (s *stanza) value(name string) []byte {
	if f := s.find([]byte(name)); f != nil {
		return f.trimmed()
	}
	return nil
}

func (p *sourceParser) addSource(s *stanza) {
	source, faults, inIndex := &Source{Filename: p.filename}, len(p.result.errors), s.has("Package")
	if inIndex && isBinaryStanza(s) {
		p.fail(s.line, errBinaries)
		return
	}
	nameField := "Source"
	if inIndex {
		nameField, source.Filename = "Package", dscOf(s)
	}
	p.field(s, nameField, func(f *rawField) (err error) { source.Name, err = p.legalName(f); return err })
	p.field(s, "Version", func(f *rawField) (err error) { source.Version, err = p.version(f); return err })
	p.field(s, "Extra-Source-Only", func(f *rawField) error { return parseYes(f.trimmed(), &source.ExtraOnly) })
	source.architectures = p.keep(&p.others, s.value("Architecture"))
	source.depends = p.restricted(s, Depends, withoutComments, "Build-Depends", "Build-Depends-Arch", "Build-Depends-Indep")
	source.conflicts = p.restricted(s, Conflicts, withoutComments, "Build-Conflicts", "Build-Conflicts-Arch", "Build-Conflicts-Indep")
	source.binaries = p.listedBinaries(s)

	var err error
	if p.control = nil; !inIndex && (p.inControlFile() || !s.has("Binary") && !s.has("Package-List") && !s.has("Format")) {
		if p.control, source.binaries = source, nil; source.Version == "" && source.Name != "" {
			source.Version, err = p.changelog(source.Name)
		}
	}
	switch {
	case len(p.result.errors) > faults:
	case err != nil:
		p.fail(s.line, err)
	case source.Name == "":
		p.fail(s.line, errors.New("the stanza has neither a Source nor a Package field"))
	case source.Version == "":
		p.fail(s.line, fmt.Errorf("%s has no Version field", source.Name))
	case source.binaries == nil && inIndex: // it is taken to make its namesake
		source.binaries = []listedBinary{{name: source.Name}}
		fallthrough
	default:
		p.sources = append(p.sources, source)
	}
}

// isSourceStanza and isBinaryStanza look for the fields that only one kind has.
// A bare stanza is neither.
func isSourceStanza(s *stanza) bool {
	if !s.has("Package") {
		return s.has("Source") && !s.has("Changes")
	}
	return !isBinaryStanza(s) && slices.ContainsFunc([]string{"Binary", "Package-List", "Directory", "Build-Depends", "Build-Depends-Arch", "Build-Depends-Indep"}, s.has)
}

func isBinaryStanza(s *stanza) bool {
	return slices.ContainsFunc([]string{"Filename", "Status", "Installed-Size", "Depends", "Pre-Depends", "Provides"}, s.has)
}

func (p *sourceParser) legalName(f *rawField) (string, error) {
	name, err := p.name(f)
	if text := []byte(name); err == nil && !isLegalName(text) {
		err = fmt.Errorf("%s is not a package name", prose.Excerpt(text))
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

// restricted joins relation fields. prepare must leave each line in its place.
func (p *sourceParser) restricted(s *stanza, kind Kind, prepare func([]byte) []byte, names ...string) restricted {
	p.relations = relationParser{out: p.relations.out[:0], ofSource: true}
	for _, name := range names {
		if f := s.find([]byte(name)); f != nil {
			value := prepare(f.value)
			if err := p.relations.parse(value, kind); err != nil {
				p.fail(f.line+bytes.Count(value[:p.relations.at], []byte("\n")), fmt.Errorf("%s: %w", name, err))
			}
		}
	}
	return restricted(p.keep(&p.texts, p.relations.out))
}

// In Package-List, "a,b+c" stands for the formula "<a b> <c>".
var listedProfiles = strings.NewReplacer(",", " ", "+", "> <")

// listedBinaries reads Package-List, whose lines are "name type section priority
// key=value...", or else Binary.
func (p *sourceParser) listedBinaries(s *stanza) (binaries []listedBinary) {
	list := s.value("Package-List")
	if len(list) == 0 {
		list = bytes.Join(bytes.Fields(bytes.ReplaceAll(s.value("Binary"), []byte(","), []byte(" "))), []byte("\n"))
	}
	if len(list) > 0 {
		binaries = []listedBinary{}
	}
	for line := range strings.Lines(p.keep(&p.names, bytes.ToLower(list))) {
		words := strings.Fields(line)
		if len(words) == 0 || len(words) > 1 && words[1] == "udeb" {
			continue
		}
		b := listedBinary{name: words[0]}
		for _, word := range words[1:] {
			switch key, value := cutByte(word, '='); key {
			case "arch":
				b.architectures = strings.ReplaceAll(value, ",", " ")
			case "profile":
				b.profiles = listedProfiles.Replace(value)
			}
		}
		binaries = append(binaries, b)
	}
	return binaries
}

// addBinary reads a later stanza of debian/control.
func (p *sourceParser) addBinary(s *stanza) {
	source := p.control
	b := listedBinary{architectures: p.keep(&p.others, s.value("Architecture")), stanza: &binaryStanza{}}
	p.field(s, "Package", func(f *rawField) (err error) { b.name, err = p.legalName(f); return err })
	p.field(s, "Multi-Arch", func(f *rawField) error {
		if bytes.Contains(f.value, []byte("${")) {
			b.stanza.multiArch = MultiArchAllowed // which meets the most relations
			return nil
		}
		return prose.Parse(multiArchNames, f.trimmed(), &b.stanza.multiArch)
	})
	p.field(s, "Build-Profiles", func(f *rawField) error {
		formula := relationParser{text: f.trimmed()}
		err := formula.profiles()
		if b.profiles = string(formula.out); err == nil && formula.at < len(formula.text) {
			err = errors.New(`expected a list of profiles, such as "<!nodoc>"`)
		}
		return err
	})
	for kind := range kindCount {
		b.stanza.relations[kind] = p.restricted(s, kind, func(value []byte) []byte {
			value, whole := substitute(withoutComments(value), kind, source.Version)
			b.stanza.moreProvides = b.stanza.moreProvides || kind == Provides && !whole
			return value
		}, kind.String())
	}
	if b.architectures == "" {
		b.architectures = string(ArchAny)
	}
	source.architectures += " " + b.architectures
	if string(s.value("Package-Type")) != "udeb" && string(s.value("XC-Package-Type")) != "udeb" {
		source.binaries = append(source.binaries, b)
	}
}

var (
	openVersion  = regexp.MustCompile(`\([^(),]*\$\{[^(),]*\)`)
	openRelation = regexp.MustCompile(`[^,]*\$\{[^,]*`)
)

// substitute fills in the variables that stand for the version. Of those that only
// the build knows, it drops the version or else the relation, but no line. A
// Conflicts or Breaks goes whole, since without its version it would hit them all.
func substitute(value []byte, kind Kind, version Version) (_ []byte, whole bool) {
	if !bytes.Contains(value, []byte("${")) {
		return value, true
	}
	upstream := string(version)
	if dash := strings.LastIndexByte(upstream, '-'); dash >= 0 {
		upstream = upstream[:dash]
	}
	value = []byte(strings.NewReplacer("${binary:Version}", string(version), "${source:Version}", string(version), "${source:Upstream-Version}", upstream).Replace(string(value)))
	whole = !bytes.Contains(value, []byte("${"))
	drop := func(text []byte) []byte { return bytes.Repeat([]byte("\n"), bytes.Count(text, []byte("\n"))) }
	if kind.IsDependency() || kind == Provides {
		value = openVersion.ReplaceAllFunc(value, drop)
	}
	return openRelation.ReplaceAllFunc(value, drop), whole
}
