package control

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"iter"
	"os"
	"slices"
	"strings"

	"pkg-order/internal/read/decompress"
	"pkg-order/internal/read/input"
)

// An outline is a stanza that has been found, and not yet parsed.
type outline struct {
	// names has the package's name, the names that it provides, and those that it
	// replaces, each of the last with replacedMark before it. Spaces part them.
	names string
	arch  Arch
	// text is the stanza, or those of its fields that the parser has a use for,
	// each on its line. It is empty if the file can be read again.
	text              string
	line, start, size int32
	// always is set if it counts for every request: it is Essential, or is not
	// plainly a package of an index.
	always bool
}

const replacedMark = "-" // with which no name begins

func (o *outline) name() string {
	name, _ := cutByte(o.names, ' ')
	return name
}

func eachOutline(blocks [][]outline) iter.Seq[*outline] {
	return func(yield func(*outline) bool) {
		for _, block := range blocks {
			for i := range block {
				if !yield(&block[i]) {
					return
				}
			}
		}
	}
}

// skim makes the outline of a stanza. It checks little but the names.
func (p *parser) skim(s *stanza) {
	var name, provides, replaces []byte
	var hasVersion, suspect bool
	whole := p.scanner.text[s.start:min(p.scanner.at, len(p.scanner.text))]
	o := outline{line: int32(s.line), start: int32(s.start), size: int32(len(whole))}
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
		}
	}
	p.scratch = appendLower(p.scratch[:0], name)
	if cmp.Or(p.addNames(provides, ""), p.addNames(replaces, replacedMark)) != nil || !hasVersion {
		suspect = true
	}
	o.names = p.keep(&p.names, p.scratch)
	o.always = o.always || len(name) == 0 || p.form != aptForm && (suspect || span(name, isNameByte) < len(name))
	switch {
	case p.file != nil:
	case o.always || s.oddity != nil: // parsing may have something to say of any line
		o.text = p.keep(&p.texts, whole)
	default:
		o.text = p.keep(&p.texts, p.abridge(s))
	}
	p.outlines = append(p.outlines, o)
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
func (p *parser) abridge(s *stanza) []byte {
	text, out, line := p.scanner.text, p.scratch[:0], s.line
	for i := range s.fields {
		f := &s.fields[i]
		if f.role == noRole && !p.keepsWhole(f) {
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

// reopen returns a second handle on src if that is a file of plain text from its
// start, so that outlines need not keep their stanzas. Otherwise it returns nil.
func reopen(src io.Reader) *os.File {
	file, isFile := src.(*os.File)
	if !isFile {
		return nil
	}
	info, err := file.Stat()
	if at, _ := file.Seek(0, io.SeekCurrent); err != nil || !info.Mode().IsRegular() || at != 0 || !decompress.IsText(file) {
		return nil
	}
	again, err := os.Open(file.Name())
	if err != nil {
		return nil
	}
	if other, err := again.Stat(); err != nil || !os.SameFile(info, other) {
		again.Close()
		return nil
	}
	return again
}

var errChanged = errors.New("the file has changed while it was being read")

// complete parses the stanza of an outline. It returns nil if that is faulty, and adds
// what there is to say to p.result.
func (p *parser) complete(o *outline) *Package {
	p.stanzaText = append(p.stanzaText[:0], o.text...)
	if p.file != nil {
		p.stanzaText = slices.Grow(p.stanzaText, int(o.size))[:o.size]
		if _, err := p.file.ReadAt(p.stanzaText, int64(o.start)); err != nil {
			p.fail(int(o.line), input.Damaged(err))
			return nil
		}
	}
	p.skims, p.result.packages = false, p.result.packages[:0]
	p.begin(p.stanzaText, int(o.line)-1)
	if p.next(); len(p.result.packages) == 0 {
		return nil
	}
	if pkg := p.result.packages[0]; strings.HasPrefix(o.names, pkg.Name) {
		return pkg
	}
	p.fail(int(o.line), errChanged)
	return nil
}
