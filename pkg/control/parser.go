package control

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"pkg-order/internal/read/input"
	"pkg-order/internal/util/prose"
)

// A form is a kind of file that is made of stanzas.
type form uint8

const (
	indexForm  form = iota
	statusForm      // every stanza has a Status
	statesForm      // apt's extended_states
)

// A parser turns blocks of stanzas into packages. It is reused from block to
// block, and packs what it keeps into a few large allocations.
type parser struct {
	lean       bool
	keepFields []string // even if lean
	form       form
	single     bool     // the text is one package's own control file
	shared     *details // for packages that have nothing of their own

	sections  map[string]*details
	scanner   scanner
	relations relationParser
	result    parsed
	slab      []Package
	scratch   []byte
	packages  []*Package // lent to result while it grows

	// Later stages go through all names, or all relations. Kept apart from
	// the rest, they stay in the processor's cache.
	names, texts, others arena
}

// parsed is what came of one block. Lines count from the block's start.
type parsed struct {
	packages   []*Package
	errors     []SyntaxError
	warnings   []SyntaxError
	tally      packageTally
	lines      int
	lastStanza int // its first line
}

func (p *parser) parse(text []byte) parsed {
	p.result = parsed{packages: p.packages[:0]}
	p.scanner = scanner{text: text, fault: p.fail, stanza: p.scanner.stanza}
	for len(p.result.errors) <= maxErrors && p.scanner.scan() {
		p.result.lastStanza = p.scanner.stanza.line
		switch s := &p.scanner.stanza; {
		case s.broken:
		case p.form == statesForm:
			p.buildState(s)
		default:
			p.build(s)
		}
	}
	p.result.lines, p.result.tally.packages = p.scanner.line, len(p.result.packages)
	p.packages, p.result.packages = p.result.packages, slices.Clone(p.result.packages)
	return p.result
}

func (p *parser) fail(line int, err error) {
	p.result.errors = append(p.result.errors, SyntaxError{Line: line, Err: err})
}

func (p *parser) warn(line int, format string, text []byte) {
	if len(p.result.warnings) < maxErrors {
		p.result.warnings = append(p.result.warnings, SyntaxError{Line: line, Err: fmt.Errorf(format, prose.Excerpt(text))})
	}
}

// A draft is a package whose stanza is still being read.
type draft struct {
	*Package
	own            details
	section        []byte
	relationFields [kindCount]*rawField
	isSource       bool
}

func (p *parser) build(s *stanza) {
	d := draft{Package: p.newPackage()}
	faults := len(p.result.errors)
	for i := range s.fields {
		f := &s.fields[i]
		if err := p.setField(&d, f); err != nil {
			p.fail(f.line, fmt.Errorf("%s: %w", f.name, err))
		}
	}
	if d.isSource && (s.has("Files") || s.has("Directory") || s.has("Format") || s.has("Checksums-Sha256")) {
		p.result.errors = p.result.errors[:faults]
		p.fail(s.line, input.WrongFile("it describes source packages, as a Sources file does"))
		return
	}
	p.setText(&d, s)
	if len(p.result.errors) > faults {
		return
	}
	if err := p.validate(d.Package, s); err != nil {
		p.fail(s.line, err)
		return
	}
	d.details = p.inSection(d.section)
	if p.single {
		d.own.kindOrder = d.kindOrder()
	}
	if d.own.configVersion != "" || p.single {
		own := d.own
		own.dir, own.section, d.details = p.shared.dir, d.Section(), &own
	}
	p.result.packages = append(p.result.packages, d.Package)
}

// inSection returns the details that the packages of a section share.
func (p *parser) inSection(section []byte) *details {
	shared := p.sections[string(section)]
	if shared == nil {
		if p.sections == nil {
			p.sections = make(map[string]*details)
		}
		shared = &details{dir: p.shared.dir, section: string(section)}
		p.sections[shared.section] = shared
	}
	return shared
}

// kindOrder returns the relation fields as written, and then those that are absent.
func (d *draft) kindOrder() []Kind {
	line := func(kind Kind) int {
		if f := d.relationFields[kind]; f != nil {
			return f.line
		}
		return math.MaxInt
	}
	return slices.SortedStableFunc(slices.Values(d.Package.KindOrder()), func(a, b Kind) int { return cmp.Compare(line(a), line(b)) })
}

// setField takes what the job needs from a field.
func (p *parser) setField(d *draft, f *rawField) (err error) {
	p.scratch = appendLower(p.scratch[:0], f.name)
	switch string(p.scratch) {
	case "pre-depends":
		d.relationFields[PreDepends] = f
	case "depends":
		d.relationFields[Depends] = f
	case "recommends":
		d.relationFields[Recommends] = f
	case "suggests":
		d.relationFields[Suggests] = f
	case "conflicts":
		d.relationFields[Conflicts] = f
	case "breaks":
		d.relationFields[Breaks] = f
	case "replaces":
		d.relationFields[Replaces] = f
	case "provides":
		d.relationFields[Provides] = f
	case "package":
		d.Name, err = p.name(f)
	case "version":
		d.Version, err = p.version(f)
	case "config-version":
		d.own.configVersion, err = p.version(f)
	case "architecture":
		d.Architecture, err = p.architecture(f)
	case "filename":
		d.Filename, err = p.text(f)
	case "sha256":
		if d.Name != "" || bytes.IndexByte(f.value, '\n') < 0 { // a Release file has a table here
			d.SHA256, err = p.text(f)
		}
	case "size":
		if d.Size, err = parseSize(f.trimmed()); p.single {
			err = nil // only in an index is it the size of the file
		}
	case "status":
		d.Status, err = parseStatus(f.trimmed())
	case "multi-arch":
		if value := f.trimmed(); len(value) > 0 {
			err = prose.Parse(multiArchNames, value, &d.MultiArch)
		}
	case "section":
		d.section = f.trimmed()
	case "installed-size":
		if size, err := strconv.ParseUint(string(f.trimmed()), 10, 32); err == nil { // dpkg gives this field no syntax
			d.installedSize = uint32(size)
		}
	case "priority":
		d.Priority = parsePriority(f.trimmed())
	case "essential":
		err = parseYes(f.trimmed(), &d.Essential)
	case "protected":
		err = parseYes(f.trimmed(), &d.Protected)
	case "important":
		_ = parseYes(f.trimmed(), &d.Protected) // dpkg gives this field no syntax
	case "binary", "build-depends", "package-list", "directory":
		d.isSource = true
	}
	return err
}

// setText stores the relations, and the fields that are kept whole.
func (p *parser) setText(d *draft, s *stanza) {
	// Respelling at most doubles a text. Growing in small steps would leave
	// several times as much as garbage.
	p.relations.out = slices.Grow(p.relations.out[:0], 2*len(p.scanner.text))
	for kind, f := range d.relationFields {
		if f != nil {
			p.addRelations(d, Kind(kind), f)
		}
	}
	for i := range s.fields {
		if f := &s.fields[i]; p.keeps(f.name) || d.SHA256 == "" && isChecksum(f.name) {
			p.relations.out = appendField(p.relations.out, f)
		}
	}
	d.text = p.keep(&p.texts, p.relations.out)
}

func (p *parser) addRelations(d *draft, kind Kind, f *rawField) {
	value, start := withoutComments(f.value), len(p.relations.out)
	if err := p.relations.parse(value, kind); err != nil {
		line := f.line + bytes.Count(value[:p.relations.at], []byte("\n"))
		p.fail(line, fmt.Errorf("%s: %w", kind, err))
	}
	if len(p.relations.out) > start {
		p.relations.out = append(p.relations.out, '\n')
		d.kinds |= 1 << kind
	}
}

func (p *parser) keeps(field []byte) bool { return !p.lean || isAmong(field, p.keepFields) }

func isChecksum(field []byte) bool { return isAmong(field, []string{"SHA512", "SHA1", "MD5sum"}) }

func isAmong(field []byte, names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		return len(name) == len(field) && strings.EqualFold(name, string(field))
	})
}

func (p *parser) validate(pkg *Package, s *stanza) error {
	state := pkg.Status.State
	switch {
	case pkg.Name == "" && (s.has("Suite") || s.has("Codename") || s.has("Components") || s.has("Archive")):
		return input.WrongFile("it is a Release file")
	case pkg.Name == "" && s.has("Source") && !s.has("Version"):
		return input.WrongFile("it describes a source package")
	case pkg.Name == "":
		return errNoPackage
	case p.form == statusForm && state == NoState:
		return fmt.Errorf("%s has %w", prose.Printable(pkg.Name), ErrNoStatus)
	case pkg.Version == "" && state != NotInstalled && state != HalfInstalled:
		return fmt.Errorf("%s has no Version field", prose.Printable(pkg.Name))
	case pkg.MultiArch == MultiArchSame && pkg.Architecture == ArchAll:
		return fmt.Errorf(`%s cannot be both "Multi-Arch: same" and "Architecture: all"`, prose.Printable(pkg.Name))
	}
	if state == NoState { // what is installed already is beyond dpkg's refusal
		p.warnOfIllegal(pkg, s.line)
	}
	return nil
}

func (p *parser) warnOfIllegal(pkg *Package, line int) {
	if name := []byte(pkg.Name); span(name, isAlphanumeric) == 0 || span(name, isNameByte) < len(name) {
		p.warn(line, "dpkg will refuse the package name %s", []byte(pkg.Name))
	}
	_, upstream := cutByte(string(pkg.Version), ':')
	if upstream == "" {
		upstream = string(pkg.Version)
	}
	version := []byte(upstream)
	if version[0] < '0' || version[0] > '9' || span(version, isLegalVersionByte) < len(version) || version[len(version)-1] == '-' {
		p.warn(line, "dpkg will refuse the version %s", []byte(pkg.Version))
	}
}
