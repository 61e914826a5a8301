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

	// seen is a hash table of the stanza's fields, by name. An entry is a place
	// in stanza.fields, counted from 1.
	seen [2 * maxFields]uint16
}

var byteOrderMark = []byte("\ufeff")

// scan reads the next stanza into s.stanza, and reports whether there was one.
func (s *scanner) scan() bool {
	s.stanza = stanza{fields: s.stanza.fields[:0]}
	clear(s.seen[:])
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
	return bytes.EqualFold(name, []byte("Package")) || *s.entry(name) != 0
}

// entry returns the entry in s.seen that has name, or else the empty one for it.
func (s *scanner) entry(name []byte) *uint16 {
	const caseBit = 'a' - 'A'
	var hash uint32
	for _, c := range name {
		hash = hash*131 + uint32(c|caseBit)
	}
	for ; ; hash += 7 {
		hash %= uint32(len(s.seen))
		if entry := &s.seen[hash]; *entry == 0 || bytes.EqualFold(s.stanza.fields[*entry-1].name, name) {
			return entry
		}
	}
}

func (s *scanner) addField(name, value []byte) {
	if len(s.stanza.fields) == maxFields {
		s.fail(fmt.Errorf("the stanza has more than the limit of %d fields", maxFields))
		return
	}
	entry := s.entry(name)
	if *entry != 0 {
		s.fail(fmt.Errorf("the field %s is repeated (is an empty line missing between two packages?)", prose.Excerpt(name)))
		return
	}
	if len(s.stanza.fields) == 0 {
		s.stanza.line = s.line
	}
	s.stanza.fields = append(s.stanza.fields, rawField{name, value, s.line})
	*entry = uint16(len(s.stanza.fields))
}

func (s *scanner) continueField(valueStart, end int, line []byte) {
	if len(s.stanza.fields) == 0 {
		s.fail(fmt.Errorf("the indented line %s continues no field", prose.Excerpt(line)))
		return
	}
	s.stanza.fields[len(s.stanza.fields)-1].value = s.text[valueStart:end]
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

// trimSpace trims ASCII white space only: other bytes may be Latin-1 text.
func trimSpace(text []byte) []byte {
	text = text[span(text, isSpace):]
	for len(text) > 0 && classOf[text[len(text)-1]]&isSpace != 0 {
		text = text[:len(text)-1]
	}
	return text
}
