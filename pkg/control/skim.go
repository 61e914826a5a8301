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
	end := min(p.scanner.at, len(p.scanner.text))
	whole := p.scanner.text[s.start:end]
	o := outline{line: int32(s.line), start: int32(s.start), size: int32(len(whole))}
	var name, provides, replaces []byte
	var hasVersion, isEssential bool
	isSuspect := false // only parsing can tell whether it is a sound stanza of an index
	for i := range s.fields {
		f := &s.fields[i]
		switch f.role {
		case packageRole:
			name = f.trimmed()
		case role(Provides):
			provides = f.value
		case role(Replaces):
			replaces = f.value
		case architectureRole:
			o.arch, _ = p.architecture(f) // an error comes again
		case essentialRole:
			if err := p.parseFlag(f, &isEssential); err != nil {
				isSuspect = true
			}
		case statusRole, sourceRole:
			isSuspect = true
		case versionRole:
			hasVersion = true
		}
	}

	var namesErr error
	o.names, namesErr = p.joinNames(name, provides, replaces)
	if namesErr != nil || !hasVersion || !hasOnly(name, nameBytes) {
		isSuspect = true
	}
	// In apt's lists a fault ends no run, so it can wait until a request reaches it.
	cannotBeLookedUp := len(name) == 0 || bytes.ContainsRune(name, ' ') // spaces part the names
	o.always = isEssential || cannotBeLookedUp || isSuspect && p.form != aptForm

	switch {
	case p.file != nil:
		// The stanza can be read from there.
	case o.always || s.oddity != nil: // parsing may have something to say of any line
		o.text = p.keep(&p.texts, whole)
	default:
		o.text = p.keep(&p.texts, p.abridge(s))
	}
	p.outlines = append(p.outlines, o)
}

// joinNames returns the names of an outline. A field counts up to its first fault.
func (p *parser) joinNames(name, provides, replaces []byte) (string, error) {
	p.scratch = appendLower(p.scratch[:0], name)
	providesErr := p.addNames(provides, "")
	replacesErr := p.addNames(replaces, replacedMark)
	return p.keep(&p.names, p.scratch), cmp.Or(providesErr, replacesErr)
}

// addNames appends the names in a relation field to p.scratch, each after a mark.
func (p *parser) addNames(value []byte, mark string) error {
	if value == nil {
		return nil
	}
	p.relations.out = p.relations.out[:0]
	err := p.relations.parse(withoutComments(value), Provides)
	rest := p.relations.out
	for len(rest) > 0 {
		name := rest[:span(rest, nameBytes)]
		p.scratch = append(p.scratch, ' ')
		p.scratch = append(p.scratch, mark...)
		p.scratch = append(p.scratch, name...)
		_, rest, _ = bytes.Cut(rest, []byte{relationEnd})
	}
	return err
}

// abridge returns a stanza's text without the fields that the parser would drop, which
// are over half of it. Empty comments take their place, so that the lines keep their numbers.
func (p *parser) abridge(s *stanza) []byte {
	out := p.scratch[:0]
	line := s.line
	for i := range s.fields {
		f := &s.fields[i]
		if f.role == noRole && !p.keepsWhole(f) {
			continue
		}
		for ; line < f.line; line++ {
			out = append(out, "#\n"...)
		}
		out = append(out, p.scanner.text[f.start:f.end]...)
		out = append(out, '\n')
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
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	at, _ := file.Seek(0, io.SeekCurrent)
	if at != 0 || !decompress.IsText(file) {
		return nil
	}
	again, err := os.Open(file.Name())
	if err != nil {
		return nil
	}
	againInfo, err := again.Stat()
	if err != nil || !os.SameFile(info, againInfo) {
		again.Close()
		return nil
	}
	return again
}

var errChanged = errors.New("the file has changed while it was being read")

// complete parses the stanza of an outline. It returns nil if that is faulty, and adds
// what there is to say to p.result.
func (p *parser) complete(o *outline) *Package {
	if err := p.loadStanza(o); err != nil {
		p.fail(int(o.line), input.Damaged(err))
		return nil
	}
	p.skims = false
	p.result.packages = p.result.packages[:0]
	p.begin(p.stanzaText, int(o.line)-1)
	p.next()
	if len(p.result.packages) == 0 {
		return nil
	}
	pkg := p.result.packages[0]
	if !strings.HasPrefix(o.names, pkg.Name) {
		p.fail(int(o.line), errChanged)
		return nil
	}
	return pkg
}

// loadStanza puts the text of an outline in p.stanzaText.
func (p *parser) loadStanza(o *outline) error {
	if p.file == nil {
		p.stanzaText = append(p.stanzaText[:0], o.text...)
		return nil
	}
	p.stanzaText = slices.Grow(p.stanzaText[:0], int(o.size))[:o.size]
	_, err := p.file.ReadAt(p.stanzaText, int64(o.start))
	return err
}
