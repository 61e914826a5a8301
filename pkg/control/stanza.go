package control

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"pkg-order/internal/util/prose"
)

// A stanza is one package's fields, as slices of the input.
type stanza struct {
	line, start int // of its first field
	fields      []rawField
	oddity      *SyntaxError // the first fault that has been passed over, as apt does
	broken      bool         // the scanner has reported a fault in it
}

// A rawField is a field as it stands in the input.
type rawField struct {
	name           []byte
	value          []byte // untrimmed, with its continuation lines and any comments among them
	line, lastLine int
	*fieldKey
	start, end int // in the scanner's text, without the last newline
}

// find returns the field that has a name in any case, or nil.
func (s *stanza) find(name string) *rawField {
	for i := range s.fields {
		f := &s.fields[i]
		if len(f.name) == len(name) && bytes.EqualFold(f.name, []byte(name)) {
			return f
		}
	}
	return nil
}

func (s *stanza) has(name string) bool { return s.find(name) != nil }

func (s *stanza) hasAny(names ...string) bool { return slices.ContainsFunc(names, s.has) }

// value returns a field's value, or nothing if the stanza lacks it.
func (s *stanza) value(name string) []byte {
	if f := s.find(name); f != nil {
		return f.trimmed()
	}
	return nil
}

// title names the stanza in a message.
func (s *stanza) title() string {
	return cmp.Or(prose.Printable(string(s.value("Package"))), "a stanza")
}

func (s *stanza) hasBegun() bool { return len(s.fields) > 0 || s.broken }

// passOver notes a fault that apt passes over, if it is the stanza's first.
func (s *stanza) passOver(line int, err error) {
	if s.oddity == nil {
		s.oddity = &SyntaxError{Line: line, Err: err}
	}
}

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
	stanzas int // counts them, and so is the number of this one
	open    int // the place of the field that an indented line continues, or noField
}

const noField = -1

var byteOrderMark = []byte("\ufeff")

// scan reads the next stanza into s.stanza, and reports whether there was one.
func (s *scanner) scan() bool {
	s.stanza = stanza{fields: s.stanza.fields[:0]}
	s.stanzas++
	s.open = noField
	s.keys.prune()
	afterGap := false // a line of only white space has come since the last text
	for s.at < len(s.text) {
		start := s.at
		line := s.nextLine()
		if isEmptyLine(line) {
			if s.stanza.hasBegun() {
				return true
			}
			s.stanza.oddity = nil
			continue
		}
		key, name, colon := s.keys.find(line)
		switch {
		case key != nil && afterGap && s.opensAnother(key):
			s.backTo(start)
			return true
		case key != nil:
			s.addField(key, name, line[colon+1:], start, start+len(line))
			afterGap = false
		case line[0] == '#':
			// a comment
		case isBlank(line):
			afterGap = true
		case line[0] == ' ' || line[0] == '\t':
			s.continueField(start+len(line), line)
			afterGap = false
		case bytes.HasPrefix(line, byteOrderMark): // files joined end to end
			s.backTo(start + len(byteOrderMark))
		default:
			s.object(fmt.Errorf(`expected "Field: value", found %s`, prose.Excerpt(line)))
			s.open = noField
		}
	}
	return len(s.stanza.fields) > 0
}

// opensAnother reports whether a field after a line of white space begins a new stanza.
// To dpkg such a line is part of a value, but people type it as a separator.
func (s *scanner) opensAnother(key *fieldKey) bool {
	return s.stanza.hasBegun() && (key.role == packageRole || s.isRepeated(key))
}

func (s *scanner) isRepeated(key *fieldKey) bool { return key.stanza == s.stanzas }

// backTo has the last line read again, from an offset within it.
func (s *scanner) backTo(offset int) {
	s.at = offset
	s.line--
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

// addField takes the first line of a field, which lies between start and end.
func (s *scanner) addField(key *fieldKey, name, value []byte, start, end int) {
	if !s.stanza.hasBegun() {
		s.stanza.line = s.line
		s.stanza.start = start
	}
	count := len(s.stanza.fields)
	switch {
	case s.isRepeated(key):
		const hint = "is an empty line missing between two packages?"
		s.object(fmt.Errorf("the field %s is repeated (%s)", prose.Excerpt(name), hint))
	case count == maxFields:
		s.fail(fmt.Errorf("the stanza has more than the limit of %d fields", maxFields))
		s.open = noField
		s.keys.prune() // nothing more is made of this stanza
		return
	default:
		key.stanza = s.stanzas
		key.place = count
		s.stanza.fields = slices.Grow(s.stanza.fields, 1)[:count+1]
	}
	s.open = key.place

	// Filling it in place is faster than copying a whole one in.
	f := &s.stanza.fields[s.open]
	f.fieldKey = key
	f.name, f.value = name, value
	f.line, f.lastLine = s.line, s.line
	f.start, f.end = start, end
}

// continueField lengthens the open field to the end of an indented line.
func (s *scanner) continueField(end int, line []byte) {
	if s.open == noField {
		s.object(fmt.Errorf("the indented line %s continues no field", prose.Excerpt(line)))
		return
	}
	f := &s.stanza.fields[s.open]
	valueStart := f.end - len(f.value)
	f.value = s.text[valueStart:end]
	f.end = end
	f.lastLine = s.line
}

// object reports a fault that apt passes over.
func (s *scanner) object(err error) {
	if s.lenient {
		s.stanza.passOver(s.line, err)
	} else {
		s.fail(err)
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
