package control

import (
	"bytes"
	"cmp"
)

// An outline is a stanza that has been found, and not yet parsed.
type outline struct {
	// names has its own, those that it provides, and behind replacedMark those
	// that it replaces, parted by spaces.
	names string
	arch  Arch
	text  string // the fields that the parser has a use for, each on its line
	line  int32  // at which text begins
	// always is set if it counts for every request: it is Essential, or is not
	// plainly a package of an index.
	always bool
}

const replacedMark = "-" // with which no name begins

func (o *outline) name() string {
	name, _ := cutByte(o.names, ' ')
	return name
}

// skim makes an outline, of which little but the names is checked.
func (p *parser) skim(s *stanza) {
	var name, provides, replaces []byte
	var hasSHA256, hasVersion, suspect bool
	o := outline{line: int32(s.line)}
	for i := range s.fields {
		switch f := &s.fields[i]; f.role {
		case packageRole:
			name = f.trimmed()
		case role(Provides):
			provides = f.value
		case role(Replaces):
			replaces = f.value
		case architectureRole:
			o.arch, _ = p.architecture(f) // an error comes again
		case essentialRole:
			suspect = p.parseFlag(f, &o.always) != nil || suspect
		case statusRole, sourceRole:
			suspect = true
		case versionRole:
			hasVersion = true
		case sha256Role:
			hasSHA256 = len(trimSpace(f.value)) > 0 && bytes.IndexByte(f.value, '\n') < 0
		}
	}
	p.scratch = appendLower(p.scratch[:0], name)
	if cmp.Or(p.addNames(provides, ""), p.addNames(replaces, replacedMark)) != nil || !hasVersion {
		suspect = true
	}
	o.names = p.keep(&p.names, p.scratch)
	o.always = o.always || len(name) == 0 || p.form != aptForm && (suspect || span(name, isNameByte) < len(name))
	if o.always || s.oddity != nil { // parsing may have something to say of any line
		o.text = p.keep(&p.texts, p.scanner.text[s.start:min(p.scanner.at, len(p.scanner.text))])
	} else {
		o.text = p.keep(&p.texts, p.abridge(s, hasSHA256))
	}
	p.result.outlines = append(p.result.outlines, o)
}

// addNames appends the names in a relation field to p.scratch, up to any fault.
func (p *parser) addNames(value []byte, mark string) error {
	if value == nil {
		return nil
	}
	p.relations.out = p.relations.out[:0]
	err := p.relations.parse(withoutComments(value), Provides)
	for rest := p.relations.out; len(rest) > 0; _, rest, _ = bytes.Cut(rest, []byte{relationEnd}) {
		p.scratch = append(append(append(p.scratch, ' '), mark...), rest[:span(rest, isNameByte)]...)
	}
	return err
}

// abridge returns a stanza's text with comments in place of the fields that the
// parser would drop, which are over half of it.
func (p *parser) abridge(s *stanza, hasSHA256 bool) []byte {
	text, out, line := p.scanner.text, p.scratch[:0], s.line
	for i := range s.fields {
		f := &s.fields[i]
		if (f.role == noRole || f.role == checksumRole) && !p.keepsWhole(f, hasSHA256) {
			continue
		}
		for ; line < f.line; line++ {
			out = append(out, "#\n"...)
		}
		out = append(append(out, text[f.start:f.end]...), '\n')
		line = f.lastLine + 1
	}
	p.scratch = out
	return out
}
