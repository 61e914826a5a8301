package control

import (
	"fmt"
	"os"
	"slices"
)

// A form is a kind of file that is made of stanzas.
type form uint8

const (
	indexForm  form = iota
	aptForm         // one of apt's lists, in which no stanza is an error
	statusForm      // every stanza has a Status
	statesForm      // apt's extended_states
)

// A parser turns blocks of stanzas into packages. It is reused from block to
// block, and packs what it keeps into a few large allocations.
type parser struct {
	lean       bool
	keepFields []string // even if lean
	form       form
	skims      bool     // it makes outlines, not packages
	file       *os.File // from which outlines are completed, if not from their own text
	single     bool     // the text is one package's own control file
	shared     *details // for packages that have nothing of their own

	sections   map[string]*details
	scanner    scanner
	relations  relationParser
	result     parsed
	slab       []Package
	stanzaText []byte
	scratch    []byte
	packages   []*Package // lent to result while it grows
	outlines   []outline  // of this block

	// Later stages go through all names, or all relations. Kept apart from
	// the rest, they stay in the processor's cache.
	names, texts, others arena
}

// parsed is what came of one block. Lines count from the block's start.
type parsed struct {
	packages    []*Package
	outlines    [][]outline // by block
	errors      []SyntaxError
	warnings    []SyntaxError
	tally       packageTally
	lines, size int
	lastStanza  int // its first line
}

// parse reads a block. It gives up after too many errors.
func (p *parser) parse(text []byte) parsed {
	p.result = parsed{packages: p.packages[:0], size: len(text)}
	p.outlines = p.outlines[:0]
	p.begin(text, 0)
	for !p.hasGivenUp() {
		if !p.next() {
			break
		}
	}
	p.result.lines = p.scanner.line
	p.result.tally.packages = len(p.result.packages) + len(p.outlines)

	// The result gets copies, so that the next block can use the grown slices.
	p.packages = p.result.packages
	p.result.packages = slices.Clone(p.packages)
	p.result.outlines = [][]outline{slices.Clone(p.outlines)}
	return p.result
}

func (p *parser) hasGivenUp() bool { return len(p.result.errors) > maxErrors }

// begin points the parser at a text that comes after so many lines.
func (p *parser) begin(text []byte, lines int) {
	s := &p.scanner
	s.text = text
	s.at = 0
	s.line = lines
	s.fault = p.fail
	s.lenient = p.form == aptForm
	s.keys.wanted = p.keepFields
}

// next adds a stanza to p.result, and reports whether there was one.
func (p *parser) next() bool {
	faults := len(p.result.errors)
	if !p.scanner.scan() {
		return false
	}
	s := &p.scanner.stanza
	p.result.lastStanza = s.line
	switch {
	case s.broken:
		// The scanner has said why.
	case p.form == statesForm:
		p.buildState(s)
	case p.skims:
		p.skim(s)
	default:
		p.build(s)
	}
	if p.form == aptForm && len(p.result.errors) > faults {
		first := p.result.errors[faults]
		p.result.errors = p.result.errors[:faults]
		p.warn(first.Line, fmt.Errorf("%s is skipped: %w", s.title(), first.Err))
	}
	return true
}

func (p *parser) fail(line int, err error) {
	p.result.errors = append(p.result.errors, SyntaxError{Line: line, Err: err})
}

func (p *parser) warn(line int, err error) {
	if len(p.result.warnings) < maxErrors {
		p.result.warnings = append(p.result.warnings, SyntaxError{Line: line, Err: err})
	}
}
