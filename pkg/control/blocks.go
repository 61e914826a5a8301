package control

import (
	"errors"
	"io"
	"runtime"
	"sync"

	"pkg-order/internal/read/decompress"
)

// A splitter hands the blocks of a stream to parsers that take turns at it, and
// collects their results in stream order.
type splitter struct {
	mu      sync.Mutex
	cutter  cutter
	results []parsed
	tally   packageTally
	faults  int
}

// parseStream parses src, which may be compressed. Errors call it name.
func parseStream(src io.Reader, name string, template *parser) (parsed, error) {
	open := decompress.Text
	if template.form == aptForm {
		open = decompress.TextLikeApt
	}
	text, err := open(src, name)
	if err != nil {
		return parsed{}, err
	}
	defer text.Close()
	s := splitter{cutter: cutter{src: text}}
	s.parseAll(template)
	return s.merge(template), nil
}

// parseAll parses until s has stopped, with a copy of template for each processor.
func (s *splitter) parseAll(template *parser) {
	var workers sync.WaitGroup
	large := *template
	for range min(runtime.GOMAXPROCS(0), 8) {
		workers.Go(func() {
			p := *template
			var block []byte
			for place := 0; ; {
				if block, place = s.next(block, &large); place < 0 {
					return
				}
				result := p.parse(block)
				s.mu.Lock()
				s.store(place, result)
				s.mu.Unlock()
			}
		})
	}
	workers.Wait()
}

// next copies a block into buf, and returns it with its place among the results.
// The place is negative when there is nothing more to parse. Blocks with huge
// stanzas all go to the parser large, so that only one has buffers of that size.
func (s *splitter) next(buf []byte, large *parser) ([]byte, int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for !s.stopped() {
		block, place := s.cutter.next(), len(s.results)
		s.results = append(s.results, parsed{})
		if len(block) <= 2*blockSize {
			return append(buf[:0], block...), place
		}
		s.store(place, large.parse(block))
	}
	return nil, -1
}

func (s *splitter) stopped() bool {
	return s.cutter.done || s.faults > maxErrors || s.tally.excess() != nil
}

func (s *splitter) store(place int, result parsed) {
	s.results[place] = result
	s.tally.add(result.tally)
	s.faults += len(result.errors)
}

// merge joins the results into one, with lines counted from the stream's start.
func (s *splitter) merge(template *parser) parsed {
	whole := parsed{packages: make([]*Package, 0, s.tally.packages)}
	shifted := func(to, from []SyntaxError) []SyntaxError {
		for _, e := range from {
			e.Line += whole.lines
			to = append(to, e)
		}
		return to
	}
	for _, part := range s.results {
		whole.errors = shifted(whole.errors, part.errors)
		if len(whole.warnings) < maxErrors {
			whole.warnings = shifted(whole.warnings, part.warnings)
		}
		if len(whole.errors) > maxErrors {
			return whole // the parser gave up inside this block
		}
		if part.lastStanza > 0 {
			whole.lastStanza = whole.lines + part.lastStanza
		}
		for o := range eachOutline(part.outlines) {
			o.line, o.start = o.line+int32(whole.lines), o.start+int32(whole.size)
		}
		whole.outlines = append(whole.outlines, part.outlines...)
		whole.lines, whole.size = whole.lines+part.lines, whole.size+part.size
		whole.tally.add(part.tally)
		if err := whole.tally.excess(); err != nil {
			whole.errors = append(whole.errors, SyntaxError{Line: whole.lines, Err: err})
			return whole
		}
		whole.packages = append(whole.packages, part.packages...)
	}
	switch cutOff := []SyntaxError{{Line: whole.lines, Err: errCutOff}}; {
	case s.cutter.err != nil:
		whole.errors = append(whole.errors, SyntaxError{Line: whole.lines + 1, Err: s.cutter.err})
	case len(trimSpace(s.cutter.lastLine)) == 0 || template.form == statesForm || !looksCutOff(whole, *template):
	case template.form == aptForm:
		whole.warnings = append(cutOff, whole.warnings...)
	default:
		whole.errors = append(whole.errors, cutOff...)
	}
	return whole
}

var errCutOff = errors.New("the file ends in the middle of a stanza; fetch or copy it again")

// looksCutOff tells a cut-off file from one that only lacks its last newline:
// its last stanza is faulty, or has less than all the others.
func looksCutOff(whole parsed, p parser) bool {
	for o := range eachOutline(whole.outlines) {
		if pkg := p.complete(o); pkg != nil {
			whole.packages = append(whole.packages, pkg)
		} else if len(whole.packages) > 0 && int(o.line) == whole.lastStanza {
			return true
		}
	}
	if len(whole.packages) == 0 {
		return false
	}
	if n := len(whole.errors); n > 0 {
		line := whole.errors[n-1].Line // a missing field is reported at the stanza's start
		return line == whole.lines || line == whole.lastStanza
	}
	last, others := whole.packages[len(whole.packages)-1], whole.packages[:len(whole.packages)-1]
	aloneLacks := func(has func(*Package) bool) bool {
		for _, p := range others {
			if !has(p) {
				return false
			}
		}
		return len(others) > 0 && !has(last)
	}
	const sha256Length = 64
	return aloneLacks(func(p *Package) bool { return p.Architecture != "" }) ||
		aloneLacks(func(p *Package) bool { return p.Size > 0 }) ||
		aloneLacks(func(p *Package) bool { return len(p.SHA256) == sha256Length }) ||
		aloneLacks(func(p *Package) bool { return hasDebSuffix(p.Filename) })
}
