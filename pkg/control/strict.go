package control

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/read/debfile"
	"pkg-order/internal/read/input"
	"pkg-order/internal/util/prose"
)

// This file reads a control file as dpkg does when it installs a .deb file. The
// reader for indexes takes much more, and a little less.

// A controlField is a field as dpkg sees it. Its value is trimmed, but for a
// newline at the start.
type controlField struct {
	name, value string
	line        int
}

type controlFields []controlField

func quote(text string) string { return prose.Excerpt([]byte(text)) }

// strictFields returns the fields of a control file, or why dpkg refuses it.
func strictFields(text []byte) (controlFields, error) {
	fields, err := splitControl(string(text))
	if err != nil {
		return nil, err
	}
	values := make(map[string]string, len(fields)) // by the name in lower case
	for _, f := range fields {
		name := strings.ToLower(f.name)
		if _, repeated := values[name]; repeated {
			return nil, controlFault(f.line, fmt.Errorf("the field %s is repeated", quote(f.name)))
		}
		values[name] = f.value
		check, hasSyntax := dpkgFields[name]
		if !hasSyntax {
			continue
		}
		if err := check(f.value); err != nil {
			return nil, controlFault(f.line, fmt.Errorf("%s: %w", f.name, err))
		}
	}
	for _, name := range []string{"Package", "Version", "Architecture"} {
		if values[strings.ToLower(name)] == "" {
			return nil, fmt.Errorf("its control file gives no %s", name)
		}
	}
	if !partsAgree(values) {
		return nil, errors.New("in its control file, Filename, Size and MD5sum differ in their number of words")
	}
	return fields, nil
}

func controlFault(line int, err error) error { return debfile.LineFault("control", line, err) }

// partsAgree looks at the fields that dpkg reads as lists, with a word for each part
// of a split archive. Those that are given must have the same length.
func partsAgree(values map[string]string) bool {
	parts := 0
	for _, name := range []string{"filename", "size", "md5sum", "msdos-filename"} {
		words := len(strings.Fields(values[name]))
		if words > 0 && parts > 0 && words != parts {
			return false
		}
		parts = max(parts, words)
	}
	return true
}

// splitControl returns the fields, or the first fault in their layout.
func splitControl(text string) (controlFields, error) {
	s := controlSplitter{text: text}
	for line := range strings.Lines(text) {
		s.number++
		s.end += len(line)
		if err := s.add(line); err != nil {
			return nil, controlFault(s.number, err)
		}
		if len(s.fields) > maxFields {
			return nil, controlFault(s.number, input.PastLimit(maxFields, "fields"))
		}
	}
	for i, f := range s.fields {
		value := strings.TrimLeft(f.value, " \t\v\f\r")
		value = strings.TrimRight(value, debfile.Space)
		s.fields[i].value, _, _ = strings.Cut(value, "\x00") // as a string ends in C
	}
	return s.fields, nil
}

// A controlSplitter takes the lines of a control file, one by one.
type controlSplitter struct {
	text        string
	number, end int // of the line at hand
	fields      controlFields
	valueStart  int  // of the last field
	hasEnded    bool // an empty line has followed the fields
}

func (s *controlSplitter) add(line string) error {
	const dosEnd = "\x1a"
	inStanza := len(s.fields) > 0 && !s.hasEnded
	isLastLoneByte := len(line) == 1 && s.end == len(s.text)
	beforeColon, value, hasColon := strings.Cut(line, ":")
	name := strings.TrimRight(beforeColon, debfile.Space)
	switch {
	case line == "\n" || line == dosEnd:
		s.hasEnded = len(s.fields) > 0
	case inStanza && isLastLoneByte:
		// dpkg does not notice it.
	case s.number == 1 && strings.HasPrefix(line, string(byteOrderMark)):
		return errors.New("it begins with a byte-order mark")
	case !strings.HasSuffix(line, "\n"):
		return debfile.ErrNoNewline
	case strings.Trim(line, debfile.Space) == "":
		return errors.New(`the line holds only white space; in a description, write " ."`)
	case s.hasEnded:
		return errors.New("the stanza has ended at an empty line, and more text follows")
	case strings.Contains(line, dosEnd):
		return errors.New("the line holds a Ctrl-Z")
	case inStanza && strings.ContainsAny(line[:1], debfile.Space):
		s.fields[len(s.fields)-1].value = s.text[s.valueStart:s.end]
	case hasColon && isDpkgFieldName(name):
		s.valueStart = s.end - len(value)
		s.fields = append(s.fields, controlField{name: name, value: value, line: s.number})
	case line[0] == '#':
		return errors.New("dpkg takes no comments here")
	default:
		return fmt.Errorf(`expected "Field: value", found %s`, quote(strings.TrimSpace(line)))
	}
	return nil
}

func isDpkgFieldName(name string) bool {
	return len(name) > 1 && name[0] != '-' && !strings.ContainsAny(name, debfile.Space)
}

// rareSpaces rewrites the white space that dpkg knows, and the reader for indexes does not.
var rareSpaces = strings.NewReplacer("\n\v", "\n ", "\n\f", "\n ", "\n\r", "\n ", "\v", " ", "\f", " ", "\r", " ")

// text writes the fields so that the reader for indexes sees what dpkg sees. With
// onlyKnown, it writes only those to which dpkg gives a syntax, and not Filename.
func (fields controlFields) text(onlyKnown bool) (out []byte) {
	for _, f := range fields {
		name := strings.ToLower(f.name)
		if name[0] == '#' || !hasOnly([]byte(name), fieldNameBytes) {
			continue // to dpkg, "#Depends" is one more field of no meaning
		}
		if onlyKnown && (dpkgFields[name] == nil || name == "filename") {
			continue
		}
		value := f.value
		if name == "version" {
			value = fields.withRevision(value)
		}
		if strings.ContainsAny(value, "\v\f\r") {
			value = rareSpaces.Replace(value)
		}
		out = fmt.Appendf(out, "%s: %s\n", f.name, value)
	}
	return out
}

// withRevision adds to a version the field in which its revision once stood. That
// counts only if it comes after Version.
func (fields controlFields) withRevision(version string) string {
	at := slices.IndexFunc(fields, func(f controlField) bool { return strings.EqualFold(f.name, "Version") })
	for _, f := range fields[at:] {
		switch strings.ToLower(f.name) {
		case "revision", "package-revision", "package_revision":
			if f.value != "" {
				version += "-" + f.value
			}
		}
	}
	return version
}

// dpkgFields judges the value of each field to which dpkg gives a syntax.
var dpkgFields = map[string]func(value string) error{
	"package":      checkName,
	"version":      checkStrictVersion,
	"architecture": checkStart, // which ones will do depends on the system
	"essential":    oneOf("yes", "no"),
	"protected":    oneOf("yes", "no"),
	"multi-arch":   oneOf(multiArchNames...),
	"priority":     checkPriority,
	"class":        checkPriority,
	"conffiles":    checkConffilesField,

	"pre-depends": checkNeeds,
	"depends":     checkNeeds,
	"recommends":  checkNeeds,
	"suggests":    checkNeeds,
	"enhances":    checkNeeds,
	"recommended": checkNeeds,
	"optional":    checkNeeds,
	"conflicts":   checkNames,
	"breaks":      checkNames,
	"replaces":    checkNames,
	"provides":    checkNames,

	"filename":       notEmpty,
	"size":           notEmpty,
	"md5sum":         notEmpty,
	"msdos-filename": notEmpty,

	"status":           onlyInStatus,
	"config-version":   onlyInStatus,
	"triggers-pending": onlyInStatus,
	"triggers-awaited": onlyInStatus,
}

func onlyInStatus(string) error { return errors.New("this field belongs only in dpkg's status file") }

var errLateValue = errors.New("the value must begin on the line of the field's name")

func checkStart(value string) error {
	if strings.HasPrefix(value, "\n") {
		return errLateValue
	}
	return nil
}

func notEmpty(value string) error {
	if value == "" {
		return errors.New("the value is empty")
	}
	return nil
}

func oneOf(words ...string) func(string) error {
	return func(value string) error {
		var place uint8
		if value == "" {
			return nil
		}
		return prose.Parse(words, []byte(value), &place)
	}
}

// checkPriority takes any word, unless it only begins like a known one.
func checkPriority(value string) error {
	for _, known := range append([]string{"unknown"}, priorityNames...) {
		if len(value) > len(known) && strings.EqualFold(value[:len(known)], known) {
			return fmt.Errorf("%s has more after %q", quote(value), known)
		}
	}
	return nil
}

var conffilesField = regexp.MustCompile(`^(\n [^\n]{2,} [^ \n]+)*$`)

func checkConffilesField(value string) error {
	if !conffilesField.MatchString(value) {
		return errors.New("conffiles belong in a file of that name")
	}
	return nil
}

func checkName(name string) error {
	if !isLegalName(name) {
		return fmt.Errorf(`%s is no package name, which has only letters, digits and "+-._"`, quote(name))
	}
	return nil
}

func checkStrictVersion(value string) error {
	if err := checkVersion([]byte(value)); err != nil {
		return err
	}
	parts := Version(value).parts()
	afterEpoch := []byte(parts.Version + parts.Revision)
	switch {
	case !beginsWithDigit(parts.Version):
		return fmt.Errorf("the version %s does not begin with a digit", quote(value))
	case !hasOnly(afterEpoch, legalVersionBytes) || strings.Contains(parts.Revision, ":"):
		return fmt.Errorf("the version %s holds a character that dpkg does not allow there", quote(value))
	case strings.HasSuffix(value, "-"):
		return fmt.Errorf("the version %s has an empty revision", quote(value))
	}
	return nil
}

func checkNeeds(value string) error { return checkRelations(value, Depends) }
func checkNames(value string) error { return checkRelations(value, Conflicts) }

// checkRelations adds to the reader's grammar what dpkg insists on.
func checkRelations(value string, kind Kind) error {
	if value == "" {
		return nil
	}
	if value[0] == '\n' {
		return errLateValue
	}
	if strings.ContainsAny(value, "\v\f") {
		value = rareSpaces.Replace(value)
	}
	for entry := range strings.SplitSeq(value, ",") {
		if strings.Trim(entry, debfile.Space) == "" {
			return errors.New("there is a spare comma")
		}
	}
	var parser relationParser
	if err := parser.parse([]byte(value), kind); err != nil {
		return err
	}
	for relation := range strings.SplitSeq(string(parser.out), string(relationEnd)) {
		for alternative := range Relation(relation).Alternatives() {
			if err := checkAlternative(alternative); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkAlternative(a Alternative) error {
	arch := string(a.Arch)
	isLegalArch := beginsWith([]byte(arch), alphanumericBytes) && !strings.ContainsAny(arch, "+._")
	if arch != "" && !isLegalArch {
		return fmt.Errorf("%s is no name of an architecture", quote(arch))
	}
	if a.Operator == AnyVersion {
		return nil
	}
	return checkStrictVersion(string(a.Version))
}
