package control

import (
	"bytes"
	"iter"
	"strings"
	"unicode/utf8"

	"pkg-order/internal/util/prose"
)

// Fields yields the stanza's fields in the order written. The lines of a folded
// value are joined by newlines. A lean [Reader] keeps only those in its Fields.
func (p *Package) Fields() iter.Seq2[string, string] {
	return func(yield func(name, value string) bool) {
		for rest := p.textFrom(kindCount); rest != ""; {
			end := strings.IndexByte(rest, '\n') + 1
			for strings.HasPrefix(rest[end:], " ") {
				end += strings.IndexByte(rest[end:], '\n') + 1
			}
			name, value := cutByte(rest[:end-1], ':')
			if !yield(name, strings.ReplaceAll(value, "\n ", "\n")) {
				return
			}
			rest = rest[end:]
		}
	}
}

// Field returns the value of the named field, or "" if there is none.
func (p *Package) Field(name string) string {
	for have, value := range p.Fields() {
		if strings.EqualFold(have, name) {
			return value
		}
	}
	return ""
}

// appendField appends a field as [Package.Fields] reads it: "name:value", in
// UTF-8, with one space to fold each further line.
func appendField(out []byte, f *rawField) []byte {
	value := trimSpace(f.value)
	isFolded := bytes.IndexByte(value, '\n') >= 0
	mayBeComment := len(value) > 0 && value[0] == '#'
	if isFolded || mayBeComment || !utf8.Valid(value) {
		value = []byte(strings.ReplaceAll(unfold(f.value), "\n", "\n "))
	}
	out = append(out, f.name...)
	out = append(out, ':')
	out = append(out, value...)
	return append(out, '\n')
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
		out = append(out, bytes.TrimRight(line, " \t\r\n")...)
		out = append(out, '\n')
	}
	return prose.UTF8(string(trimSpace(out)))
}
