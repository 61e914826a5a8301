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
	configVersion  Version
	section        []byte
	relationFields [kindCount]*rawField
	mayBeSource    bool
}

// build makes a package of a stanza, or else reports its faults.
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
	d.details = p.detailsOf(&d)
	p.result.packages = append(p.result.packages, d.Package)
}

func describesSource(s *stanza) bool {
	return s.hasAny("Binary", "Build-Depends", "Package-List", "Directory") &&
		s.hasAny("Files", "Format", "Checksums-Sha256", "Directory")
}

// detailsOf returns those of the package's section, or a copy if it has more to add.
func (p *parser) detailsOf(d *draft) *details {
	shared := p.inSection(d.section)
	if d.configVersion == "" && !p.single {
		return shared
	}
	own := *shared
	own.configVersion = d.configVersion
	if p.single {
		own.kindOrder = d.kindOrder()
	}
	return &own
}

// inSection returns the details that the packages of a section share.
func (p *parser) inSection(section []byte) *details {
	if known := p.sections[string(section)]; known != nil {
		return known
	}
	if p.sections == nil {
		p.sections = make(map[string]*details)
	}
	added := *p.shared
	added.section = string(section)
	p.sections[added.section] = &added
	return &added
}

// kindOrder returns the relation fields as written, and then those that are absent.
func (d *draft) kindOrder() []Kind {
	line := func(kind Kind) int {
		if f := d.relationFields[kind]; f != nil {
			return f.line
		}
		return math.MaxInt
	}
	kinds := d.Package.KindOrder()
	slices.SortStableFunc(kinds, func(a, b Kind) int { return cmp.Compare(line(a), line(b)) })
	return kinds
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
		isReleaseTable := d.Name == "" && bytes.IndexByte(f.value, '\n') >= 0
		if !isReleaseTable {
			d.SHA256, err = p.text(f)
		}
	case statusRole:
		if p.form != aptForm {
			d.Status, err = parseStatus(f.trimmed())
		}
	case configVersionRole:
		if p.form != aptForm {
			d.configVersion, err = p.version(f)
		}
	case sizeRole:
		d.Size, err = parseSize(f.trimmed())
		if p.single {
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
		// setText keeps it.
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
	p.scanner.stanza.passOver(f.line, fmt.Errorf("%s: %w", f.name, err))
	return nil
}

// parseFlag is like parseYes. In a list of apt's, it also heeds apt's other words
// for yes, which are an error all the same.
func (p *parser) parseFlag(f *rawField, flag *bool) error {
	err := parseYes(f.trimmed(), flag)
	if err == nil || p.form != aptForm {
		return err
	}
	switch strings.ToLower(string(f.trimmed())) {
	case "true", "with", "on", "enable", "1":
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
	start := len(p.relations.out)
	if err := p.relations.parse(withoutComments(f.value), kind); err != nil {
		p.fail(f.line+p.relations.linesRead(), fmt.Errorf("%s: %w", kind, err))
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

// validate judges the fields of a stanza together.
func (p *parser) validate(pkg *Package, s *stanza) error {
	state := pkg.Status.State
	switch {
	case pkg.Name == "":
		return whyNameless(s)
	case p.form == statusForm && state == NoState:
		return fmt.Errorf("%s has %w", prose.Printable(pkg.Name), ErrNoStatus)
	case pkg.Version == "" && state != NotInstalled && state != HalfInstalled:
		return fmt.Errorf("%s has no Version field", prose.Printable(pkg.Name))
	case pkg.MultiArch == MultiArchSame && pkg.Architecture == ArchAll:
		err := fmt.Errorf(`%s cannot be both "Multi-Arch: same" and "Architecture: all"`, prose.Printable(pkg.Name))
		if p.form != aptForm {
			return err
		}
		pkg.MultiArch = MultiArchNo
		s.passOver(s.line, err)
	}
	if state == NoState { // what is installed already is beyond dpkg's refusal
		p.warnOfIllegal(pkg, s.line)
	}
	return nil
}

// whyNameless returns the error for a stanza without a package's name.
func whyNameless(s *stanza) error {
	switch {
	case s.hasAny("Suite", "Codename", "Components", "Archive"):
		return input.WrongFile("it is a Release file")
	case s.has("Source") && !s.has("Version"):
		return input.WrongFile("it describes a source package")
	}
	return errNoPackage
}

func (p *parser) warnOfIllegal(pkg *Package, line int) {
	if !isLegalName(pkg.Name) {
		p.warn(line, fmt.Errorf("dpkg will refuse the package name %s", quote(pkg.Name)))
	}
	if !isLegalVersion(pkg.Version) {
		p.warn(line, fmt.Errorf("dpkg will refuse the version %s", quote(string(pkg.Version))))
	}
}

func isLegalName(name string) bool {
	text := []byte(name)
	return beginsWith(text, alphanumericBytes) && hasOnly(text, nameBytes)
}

func isLegalVersion(version Version) bool {
	_, afterEpoch := cutByte(string(version), ':')
	text := cmp.Or(afterEpoch, string(version))
	return beginsWithDigit(text) && hasOnly([]byte(text), legalVersionBytes) && !strings.HasSuffix(text, "-")
}
