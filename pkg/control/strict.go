package control

import (
	"cmp"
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
	fields, line, err := splitControl(string(text))
	if err != nil {
		return nil, debfile.LineFault("control", line, err)
	}
	values := make(map[string]string, len(fields))
	for _, f := range fields {
		name := strings.ToLower(f.name)
		if _, repeated := values[name]; repeated {
			return nil, debfile.LineFault("control", f.line, fmt.Errorf("the field %s is repeated", quote(f.name)))
		}
		values[name] = f.value
		if judge := dpkgFields[name]; judge != nil {
			if err := judge(f.value); err != nil {
				return nil, debfile.LineFault("control", f.line, fmt.Errorf("%s: %w", f.name, err))
			}
		}
	}
	for _, name := range []string{"Package", "Version", "Architecture"} {
		if values[strings.ToLower(name)] == "" {
			return nil, fmt.Errorf("its control file gives no %s", name)
		}
	}
	counts := prose.Map([]string{"filename", "size", "md5sum", "msdos-filename"}, func(name string) int { return len(strings.Fields(values[name])) })
	if counts = slices.DeleteFunc(counts, func(n int) bool { return n == 0 }); len(slices.Compact(counts)) > 1 {
		return nil, errors.New("in its control file, Filename, Size and MD5sum differ in their number of words")
	}
	return fields, nil
}

// splitControl returns the fields, or a fault with its line.
func splitControl(text string) (fields controlFields, number int, err error) {
	const dosEnd = "\x1a"
	ended, start, at := false, 0, 0
	for line := range strings.Lines(text) {
		number, at = number+1, at+len(line)
		name, _, isField := strings.Cut(line, ":")
		switch trimmed := strings.TrimRight(name, debfile.Space); {
		case line == "\n" || line == dosEnd:
			ended = len(fields) > 0
		case !ended && len(fields) > 0 && at == len(text) && len(line) == 1: // dpkg does not notice a last, lone byte
		case strings.HasPrefix(line, string(byteOrderMark)) && number == 1:
			return nil, number, errors.New("it begins with a byte-order mark")
		case !strings.HasSuffix(line, "\n"):
			return nil, number, debfile.ErrNoNewline
		case strings.Trim(line, debfile.Space) == "":
			return nil, number, errors.New(`the line holds only white space; in a description, write " ."`)
		case ended:
			return nil, number, errors.New("the stanza has ended at an empty line, and more text follows")
		case strings.Contains(line, dosEnd):
			return nil, number, errors.New("the line holds a Ctrl-Z")
		case strings.IndexByte(debfile.Space, line[0]) >= 0 && len(fields) > 0:
			fields[len(fields)-1].value = text[start:at]
		case isField && len(trimmed) > 1 && trimmed[0] != '-' && !strings.ContainsAny(trimmed, debfile.Space):
			start = at - len(line) + len(name) + 1
			fields = append(fields, controlField{trimmed, text[start:at], number})
		case line[0] == '#':
			return nil, number, errors.New("dpkg takes no comments here")
		default:
			return nil, number, fmt.Errorf(`expected "Field: value", found %s`, quote(strings.TrimSpace(line)))
		}
		if len(fields) > maxFields {
			return nil, number, input.PastLimit(maxFields, "fields")
		}
	}
	for i := range fields {
		value, _, _ := strings.Cut(strings.TrimRight(strings.TrimLeft(fields[i].value, " \t\v\f\r"), debfile.Space), "\x00")
		fields[i].value = value
	}
	return fields, 0, nil
}

// text writes the fields so that the reader for indexes sees what dpkg sees. To
// dpkg, "#Depends" is one more field of no meaning. If few is set, only the fields
// that bear on a job are written.
func (fields controlFields) text(few bool) (out []byte) {
	spaces := strings.NewReplacer("\n\v", "\n ", "\n\f", "\n ", "\n\r", "\n ", "\v", " ", "\f", " ", "\r", " ")
	for _, f := range fields {
		name, value := strings.ToLower(f.name), f.value
		if name[0] == '#' || span([]byte(name), isFieldNameByte) < len(name) || few && (dpkgFields[name] == nil || name == "filename") {
			continue
		}
		if name == "version" {
			value = fields.withRevision(value)
		}
		if strings.ContainsAny(value, "\v\f\r") {
			value = spaces.Replace(value)
		}
		out = append(append(append(append(out, f.name...), ": "...), value...), '\n')
	}
	return out
}

// withRevision adds to a version the field in which its revision once stood.
func (fields controlFields) withRevision(version string) string {
	for _, f := range fields[slices.IndexFunc(fields, func(f controlField) bool { return strings.EqualFold(f.name, "Version") }):] {
		if f.value != "" && slices.Contains([]string{"revision", "package-revision", "package_revision"}, strings.ToLower(f.name)) {
			version += "-" + f.value
		}
	}
	return version
}

// dpkgFields judges the value of each field to which dpkg gives a syntax.
var dpkgFields = map[string]func(value string) error{
	"package": checkName, "version": checkStrictVersion,
	"architecture": checkStart, // which ones will do depends on the system
	"essential":    oneOf("yes", "no"), "protected": oneOf("yes", "no"), "multi-arch": oneOf(multiArchNames...),
	"priority": checkPriority, "class": checkPriority, "conffiles": checkConffilesField,

	"pre-depends": checkNeeds, "depends": checkNeeds, "recommends": checkNeeds, "suggests": checkNeeds,
	"enhances": checkNeeds, "recommended": checkNeeds, "optional": checkNeeds,
	"conflicts": checkNames, "breaks": checkNames, "replaces": checkNames, "provides": checkNames,

	"filename": notEmpty, "size": notEmpty, "md5sum": notEmpty, "msdos-filename": notEmpty,
	"status": onlyInStatus, "config-version": onlyInStatus, "triggers-pending": onlyInStatus, "triggers-awaited": onlyInStatus,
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
	if !isLegalName([]byte(name)) {
		return fmt.Errorf(`%s is no package name, which has only letters, digits and "+-._"`, quote(name))
	}
	return nil
}

func checkStrictVersion(value string) error {
	if err := checkVersion([]byte(value)); err != nil {
		return err
	}
	parts := Version(value).parts()
	switch rest := []byte(parts.Version + parts.Revision); {
	case parts.Version == "" || parts.Version[0] < '0' || parts.Version[0] > '9':
		return fmt.Errorf("the version %s does not begin with a digit", quote(value))
	case span(rest, isLegalVersionByte) < len(rest) || strings.Contains(parts.Revision, ":"):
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
		value = strings.NewReplacer("\v", " ", "\f", " ").Replace(value)
	}
	for entry := range strings.SplitSeq(value, ",") {
		if strings.Trim(entry, debfile.Space) == "" {
			return errors.New("there is a spare comma")
		}
	}
	var parser relationParser
	err := parser.parse([]byte(value), kind)
	for relation := range strings.SplitSeq(string(parser.out), string(relationEnd)) {
		if err != nil || relation == "" {
			break
		}
		for alternative := range Relation(relation).Alternatives() {
			err = cmp.Or(err, checkAlternative(alternative))
		}
	}
	return err
}

func checkAlternative(a Alternative) error {
	if a.Arch != "" && (span([]byte(a.Arch), isAlphanumeric) == 0 || strings.ContainsAny(string(a.Arch), "+._")) {
		return fmt.Errorf("%s is no name of an architecture", quote(string(a.Arch)))
	}
	if a.Operator == AnyVersion {
		return nil
	}
	return checkStrictVersion(string(a.Version))
}
