package control

import (
	"bytes"
	"fmt"
	"slices"

	"pkg-order/internal/util/prose"
)

// A stanza is one package's fields, as slices of the input.
type stanza struct {
	line, start int // of its first field
	fields      []rawField
	oddity      *SyntaxError // the first fault that a lenient scanner has passed over
	broken      bool         // the scanner has reported a fault in it
}

type rawField struct {
	name           []byte
	value          []byte // untrimmed, with its continuation lines and any comments among them
	line, lastLine int
	*fieldKey
	start, end int // in the scanner's text, without the last newline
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
	// lenient has it pass over stray lines, and take the last of repeated fields.
	lenient bool

	keys    fieldKeys
	stanzas int
	open    int // the place of the field that an indented line continues, or -1
}

var byteOrderMark = []byte("\ufeff")

// scan reads the next stanza into s.stanza, and reports whether there was one.
func (s *scanner) scan() bool {
	s.stanza = stanza{fields: s.stanza.fields[:0]}
	s.stanzas, s.open = s.stanzas+1, -1
	s.keys.prune()
	for afterGap := false; s.at < len(s.text); {
		start := s.at
		line := s.nextLine()
		begun := len(s.stanza.fields) > 0 || s.stanza.broken
		if isEmptyLine(line) {
			if begun {
				return true
			}
			s.stanza.oddity = nil
			continue
		}
		switch key, name, colon := s.keys.find(line); {
		case key != nil:
			// To dpkg a line of white space is part of a value, but people type
			// it as a separator.
			if afterGap && begun && (key.role == packageRole || key.stanza == s.stanzas) {
				s.at, s.line = start, s.line-1
				return true
			}
			if !begun {
				s.stanza.line, s.stanza.start = s.line, start
			}
			if f := s.addField(key, name); f != nil {
				f.name, f.value, f.fieldKey = name, line[colon+1:], key
				f.line, f.lastLine, f.start, f.end = s.line, s.line, start, start+len(line)
			}
			afterGap = false
		case line[0] == '#':
		case span(line, isSpace) == len(line):
			afterGap = true
		case line[0] == ' ' || line[0] == '\t':
			s.continueField(start+len(line), line)
			afterGap = false
		case bytes.HasPrefix(line, byteOrderMark): // files joined end to end
			s.at, s.line = start+len(byteOrderMark), s.line-1
		default:
			s.object(fmt.Errorf(`expected "Field: value", found %s`, prose.Excerpt(line)))
			s.open = -1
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

func isEmptyLine(line []byte) bool { return len(line) == 0 || len(line) == 1 && line[0] == '\r' }

// addField returns the field to fill in, or nil if the stanza is full.
func (s *scanner) addField(key *fieldKey, name []byte) *rawField {
	switch count := len(s.stanza.fields); {
	case key.stanza == s.stanzas:
		s.object(fmt.Errorf("the field %s is repeated (is an empty line missing between two packages?)", prose.Excerpt(name)))
	case count == maxFields:
		s.fail(fmt.Errorf("the stanza has more than the limit of %d fields", maxFields))
		s.open = -1
		s.keys.prune() // nothing more is made of this stanza
		return nil
	default:
		key.stanza, key.place = s.stanzas, count
		s.stanza.fields = slices.Grow(s.stanza.fields, 1)[:count+1]
	}
	s.open = key.place
	return &s.stanza.fields[s.open]
}

func (s *scanner) continueField(end int, line []byte) {
	if s.open < 0 {
		s.object(fmt.Errorf("the indented line %s continues no field", prose.Excerpt(line)))
		return
	}
	f := &s.stanza.fields[s.open]
	f.value, f.end, f.lastLine = s.text[f.end-len(f.value):end], end, s.line
}

// object reports a fault that apt passes over.
func (s *scanner) object(err error) {
	if !s.lenient {
		s.fail(err)
	} else if s.stanza.oddity == nil {
		s.stanza.oddity = &SyntaxError{Line: s.line, Err: err}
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

// trimSpace trims ASCII white space only: other bytes may be Latin-1 text.
func trimSpace(text []byte) []byte {
	text = text[span(text, isSpace):]
	for len(text) > 0 && classOf[text[len(text)-1]]&isSpace != 0 {
		text = text[:len(text)-1]
	}
	return text
}
