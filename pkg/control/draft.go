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

// A draft is a package whose stanza is still being read.
type draft struct {
	*Package
	own            details
	section        []byte
	relationFields [kindCount]*rawField
	mayBeSource    bool
}

func (p *parser) build(s *stanza) {
	d := draft{Package: p.newPackage()}
	faults := len(p.result.errors)
	for i := range s.fields {
		f := &s.fields[i]
		if f.role == noRole {
			continue
		}
		if err := p.setField(&d, f); err != nil {
			p.fail(f.line, fmt.Errorf("%s: %w", f.name, err))
		}
	}
	if d.mayBeSource && p.form != aptForm && describesSource(s) {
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
	if odd := s.oddity; odd != nil {
		p.warn(odd.Line, fmt.Errorf("%s is read as apt reads it, but dpkg may refuse it: %w", s.title(), odd.Err))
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

func describesSource(s *stanza) bool {
	return slices.ContainsFunc([]string{"Binary", "Build-Depends", "Package-List", "Directory"}, s.has) &&
		slices.ContainsFunc([]string{"Files", "Format", "Checksums-Sha256", "Directory"}, s.has)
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
	switch f.role {
	case packageRole:
		d.Name, err = p.name(f)
	case versionRole:
		d.Version, err = p.version(f)
	case architectureRole:
		d.Architecture, err = p.architecture(f)
	case filenameRole:
		d.Filename, err = p.text(f)
	case sha256Role:
		if d.Name != "" || bytes.IndexByte(f.value, '\n') < 0 { // a Release file has a table here
			d.SHA256, err = p.text(f)
		}
	case statusRole:
		if p.form != aptForm {
			d.Status, err = parseStatus(f.trimmed())
		}
	case configVersionRole:
		if p.form != aptForm {
			d.own.configVersion, err = p.version(f)
		}
	case sizeRole:
		if d.Size, err = parseSize(f.trimmed()); p.single {
			return nil // only in an index is it the size of the file
		}
		return p.tolerate(f, err)
	case installedSizeRole:
		size, _ := strconv.ParseUint(string(f.trimmed()), 10, 36) // dpkg gives this field no syntax
		d.installedSize = float32(size)
	case multiArchRole:
		if value := f.trimmed(); len(value) > 0 {
			return p.tolerate(f, prose.Parse(multiArchNames, value, &d.MultiArch))
		}
	case essentialRole:
		return p.tolerate(f, p.parseFlag(f, &d.Essential))
	case protectedRole:
		return p.tolerate(f, p.parseFlag(f, &d.Protected))
	case importantRole:
		_ = p.parseFlag(f, &d.Protected) // dpkg gives this field no syntax
	case sectionRole:
		d.section = f.trimmed()
	case priorityRole:
		d.Priority = parsePriority(f.trimmed())
	case sourceRole:
		d.mayBeSource = true
	case checksumRole:
	default:
		d.relationFields[f.role] = f
	}
	return err
}

// tolerate returns err, unless the list is apt's, which does without the value.
func (p *parser) tolerate(f *rawField, err error) error {
	if err == nil || p.form != aptForm {
		return err
	}
	s := &p.scanner.stanza
	s.oddity = cmp.Or(s.oddity, &SyntaxError{Line: f.line, Err: fmt.Errorf("%s: %w", f.name, err)})
	return nil
}

// parseFlag is like parseYes. In a list of apt's, it also heeds apt's other words
// for yes, which are an error all the same.
func (p *parser) parseFlag(f *rawField, flag *bool) error {
	err := parseYes(f.trimmed(), flag)
	if err != nil && p.form == aptForm && slices.Contains([]string{"true", "with", "on", "enable", "1"}, strings.ToLower(string(f.trimmed()))) {
		*flag = true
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
		if f := &s.fields[i]; p.keepsWhole(f) {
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

// keepsWhole reports whether [Package.Field] is to find f.
func (p *parser) keepsWhole(f *rawField) bool {
	return !p.lean || f.wanted || f.role == checksumRole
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
		err := fmt.Errorf(`%s cannot be both "Multi-Arch: same" and "Architecture: all"`, prose.Printable(pkg.Name))
		if p.form != aptForm {
			return err
		}
		pkg.MultiArch, s.oddity = MultiArchNo, cmp.Or(s.oddity, &SyntaxError{Line: s.line, Err: err})
	}
	if state == NoState { // what is installed already is beyond dpkg's refusal
		p.warnOfIllegal(pkg, s.line)
	}
	return nil
}

func isLegalName(name []byte) bool {
	return span(name, isAlphanumeric) > 0 && span(name, isNameByte) == len(name)
}

func (p *parser) warnOfIllegal(pkg *Package, line int) {
	if !isLegalName([]byte(pkg.Name)) {
		p.warn(line, fmt.Errorf("dpkg will refuse the package name %s", quote(pkg.Name)))
	}
	_, upstream := cutByte(string(pkg.Version), ':')
	if upstream == "" {
		upstream = string(pkg.Version)
	}
	version := []byte(upstream)
	if version[0] < '0' || version[0] > '9' || span(version, isLegalVersionByte) < len(version) || version[len(version)-1] == '-' {
		p.warn(line, fmt.Errorf("dpkg will refuse the version %s", quote(string(pkg.Version))))
	}
}
