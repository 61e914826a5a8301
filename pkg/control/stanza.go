package control

import (
	"bytes"
	"fmt"

	"pkg-order/internal/util/prose"
)

// A stanza is one package's fields, as slices of the input.
type stanza struct {
	line   int // of its first field
	fields []rawField
	broken bool // the scanner has reported a fault in it
}

type rawField struct {
	name  []byte
	value []byte // untrimmed, with its continuation lines and any comments among them
	line  int
}

func (s *stanza) find(name []byte) *rawField {
	for i := range s.fields {
		if f := &s.fields[i]; len(f.name) == len(name) && bytes.EqualFold(f.name, name) {
			return f
		}
	}
	return nil
}

func (s *stanza) has(name string) bool { return s.find([]byte(name)) != nil }

// A scanner splits text into stanzas, and stanzas into fields.
type scanner struct {
	text   []byte
	at     int // where the next line starts
	line   int // the number of lines before it
	stanza stanza
	fault  func(line int, err error)

	// seen has a bit set for each field name in the stanza, so that most
	// names need no search to show that they are not repeated.
	seen [4]uint64
}

var byteOrderMark = []byte("\ufeff")

// scan reads the next stanza into s.stanza, and reports whether there was one.
func (s *scanner) scan() bool {
	s.stanza, s.seen = stanza{fields: s.stanza.fields[:0]}, [4]uint64{}
	valueStart, afterGap := 0, false
	for s.at < len(s.text) {
		start := s.at
		line := s.nextLine()
		begun := len(s.stanza.fields) > 0 || s.stanza.broken
		name, colon := fieldName(line)
		switch {
		case isEmptyLine(line):
			if begun {
				return true
			}
		case line[0] == '#':
		case len(name) > 0:
			if afterGap && begun && s.opensStanza(name) {
				s.at, s.line = start, s.line-1
				return true
			}
			s.addField(name, line[colon+1:])
			valueStart, afterGap = start+colon+1, false
		case span(line, isSpace) == len(line):
			afterGap = true
		case line[0] == ' ' || line[0] == '\t':
			s.continueField(valueStart, start+len(line), line)
			afterGap = false
		case bytes.HasPrefix(line, byteOrderMark): // files joined end to end
			s.at, s.line = start+len(byteOrderMark), s.line-1
		default:
			s.fail(fmt.Errorf(`expected "Field: value", found %s`, prose.Excerpt(line)))
		}
	}
	return len(s.stanza.fields) > 0
}

func (s *scanner) nextLine() []byte {
	line := s.text[s.at:]
	if end := bytes.IndexByte(line, '\n'); end >= 0 {
		line = line[:end]
	}
	s.at += len(line) + 1
	s.line++
	return line
}

// fieldName returns the name of the field that line begins, if any, and where
// its colon is. As in dpkg, white space may come between them.
func fieldName(line []byte) (name []byte, colon int) {
	end := span(line, isFieldNameByte)
	colon = end + span(line[end:], isSpace)
	if colon == len(line) || line[colon] != ':' {
		return nil, 0
	}
	return line[:end], colon
}

func isEmptyLine(line []byte) bool { return len(line) == 0 || len(line) == 1 && line[0] == '\r' }

// opensStanza reports whether a field that follows a line of white space begins
// another package. To dpkg such a line is part of a value, but people type it
// as a separator.
func (s *scanner) opensStanza(name []byte) bool {
	return bytes.EqualFold(name, []byte("Package")) || s.stanza.find(name) != nil
}

func (s *scanner) addField(name, value []byte) {
	const caseBit = 'a' - 'A'
	hash := (name[0]|caseBit)*7 + (name[len(name)-1]|caseBit)*3 + byte(len(name))*29
	word, bit := &s.seen[hash/64], uint64(1)<<(hash%64)
	if len(s.stanza.fields) == maxFields {
		s.fail(fmt.Errorf("the stanza has more than the limit of %d fields", maxFields))
		return
	}
	if *word&bit != 0 && s.stanza.find(name) != nil {
		s.fail(fmt.Errorf("the field %s is repeated (is an empty line missing between two packages?)", prose.Excerpt(name)))
		return
	}
	*word |= bit
	if len(s.stanza.fields) == 0 {
		s.stanza.line = s.line
	}
	s.stanza.fields = append(s.stanza.fields, rawField{name, value, s.line})
	s.checkSize(value)
}

func (s *scanner) continueField(valueStart, end int, line []byte) {
	if len(s.stanza.fields) == 0 {
		s.fail(fmt.Errorf("the indented line %s continues no field", prose.Excerpt(line)))
		return
	}
	last := &s.stanza.fields[len(s.stanza.fields)-1]
	last.value = s.text[valueStart:end]
	s.checkSize(last.value)
}

func (s *scanner) checkSize(value []byte) {
	if len(value) > maxFieldSize {
		s.fail(fmt.Errorf("the field is larger than the limit of %d MiB", maxFieldSize>>20))
	}
}

// fail reports the first fault of a stanza. Later ones tend to follow from it.
func (s *scanner) fail(err error) {
	if !s.stanza.broken {
		s.fault(s.line, err)
	}
	s.stanza.broken = true
}

// withoutComments empties the comment lines inside a folded value. The lines
// stay, so that a fault's line can still be counted.
func withoutComments(value []byte) []byte {
	if bytes.IndexByte(value, '#') < 0 {
		return value
	}
	out := make([]byte, 0, len(value))
	for line := range bytes.Lines(value) {
		if len(out) > 0 && line[0] == '#' {
			line = []byte("\n")
		}
		out = append(out, line...)
	}
	return out
}

// unfold returns a value as text: each line trimmed of the space that folds it.
func unfold(value []byte) string {
	var out []byte
	for line := range bytes.Lines(withoutComments(value)) {
		if line[0] == '\n' {
			continue
		}
		if line[0] == ' ' || line[0] == '\t' {
			line = line[1:]
		}
		out = append(append(out, bytes.TrimRight(line, " \t\r\n")...), '\n')
	}
	return prose.UTF8(string(trimSpace(out)))
}

// trimSpace trims ASCII white space only: other bytes may be Latin-1 text.
func trimSpace(text []byte) []byte {
	text = text[span(text, isSpace):]
	for len(text) > 0 && classOf[text[len(text)-1]]&isSpace != 0 {
		text = text[:len(text)-1]
	}
	return text
}
