package control

import (
	"errors"
	"io"
	"runtime"
	"slices"
	"sync"

	"pkg-order/internal/read/decompress"
)

// A splitter hands the blocks of a stream to parsers that take turns at it, and
// collects their results in stream order.
type splitter struct {
	mu     sync.Mutex
	cutter cutter
	// large parses all blocks with huge stanzas, so that only one parser has buffers of that size.
	large   parser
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

	const mostWorkers = 8
	s := splitter{cutter: cutter{src: text}, large: *template}
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), mostWorkers) {
		own := *template
		workers.Go(func() { s.work(&own) })
	}
	workers.Wait()

	whole, isComplete := s.merge()
	if isComplete {
		s.judgeEnd(&whole, template)
	}
	return whole, nil
}

// work parses one block after another, until the splitter has stopped.
func (s *splitter) work(p *parser) {
	var buf []byte
	for {
		block, place, ok := s.next(buf)
		if !ok {
			return
		}
		result := p.parse(block)
		s.mu.Lock()
		s.store(place, result)
		s.mu.Unlock()
		buf = block
	}
}

// next copies a block into buf, and returns it with its place among the results.
// It reports false when there is nothing more to parse.
func (s *splitter) next(buf []byte) (block []byte, place int, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for !s.stopped() {
		block = s.cutter.next()
		place = len(s.results)
		s.results = append(s.results, parsed{})
		if len(block) <= 2*blockSize {
			return append(buf[:0], block...), place, true
		}
		s.store(place, s.large.parse(block))
	}
	return nil, 0, false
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
// It is not complete if there are too many errors, or a limit is passed.
func (s *splitter) merge() (whole parsed, isComplete bool) {
	for _, part := range s.results {
		whole.addFaults(part)
		if len(whole.errors) > maxErrors {
			break // the parser gave up inside this block
		}
		whole.addText(part)
		if err := whole.tally.excess(); err != nil {
			whole.errors = append(whole.errors, SyntaxError{Line: whole.lines, Err: err})
			return whole, false // without the packages, for which memory may be short
		}
	}
	whole.packages = make([]*Package, 0, s.tally.packages)
	for _, part := range s.results {
		whole.packages = append(whole.packages, part.packages...)
	}
	return whole, len(whole.errors) <= maxErrors
}

// addFaults takes the errors and warnings of the next block.
func (whole *parsed) addFaults(part parsed) {
	for _, fault := range part.errors {
		fault.Line += whole.lines
		whole.errors = append(whole.errors, fault)
	}
	if len(whole.warnings) >= maxErrors {
		return
	}
	for _, fault := range part.warnings {
		fault.Line += whole.lines
		whole.warnings = append(whole.warnings, fault)
	}
}

// addText takes the outlines and the counts of the next block.
func (whole *parsed) addText(part parsed) {
	if part.lastStanza > 0 {
		whole.lastStanza = whole.lines + part.lastStanza
	}
	for o := range eachOutline(part.outlines) {
		o.line += int32(whole.lines)
		o.start += int32(whole.size)
	}
	whole.outlines = append(whole.outlines, part.outlines...)
	whole.lines += part.lines
	whole.size += part.size
	whole.tally.add(part.tally)
}

// judgeEnd adds a fault if the stream has ended before its time.
func (s *splitter) judgeEnd(whole *parsed, template *parser) {
	if s.cutter.err != nil {
		whole.errors = append(whole.errors, SyntaxError{Line: whole.lines + 1, Err: s.cutter.err})
		return
	}
	if !s.cutter.endsMidLine() || template.form == statesForm || !looksCutOff(*whole, *template) {
		return
	}
	cutOff := SyntaxError{Line: whole.lines, Err: errCutOff}
	if template.form == aptForm {
		whole.warnings = slices.Insert(whole.warnings, 0, cutOff)
	} else {
		whole.errors = append(whole.errors, cutOff)
	}
}

var errCutOff = errors.New("the file ends in the middle of a stanza; fetch or copy it again")

// looksCutOff tells a cut-off file from one that only lacks its last newline:
// its last stanza is faulty, or has less than all the others.
func looksCutOff(whole parsed, p parser) bool {
	packages := whole.packages
	for o := range eachOutline(whole.outlines) {
		pkg := p.complete(o)
		if pkg != nil {
			packages = append(packages, pkg)
		} else if len(packages) > 0 && int(o.line) == whole.lastStanza {
			return true
		}
	}
	if len(packages) == 0 {
		return false
	}
	if len(whole.errors) > 0 {
		line := whole.errors[len(whole.errors)-1].Line // a missing field is reported at the stanza's start
		return line == whole.lines || line == whole.lastStanza
	}
	const sha256Length = 64
	return onlyLastLacks(packages, func(p *Package) bool { return p.Architecture != "" }) ||
		onlyLastLacks(packages, func(p *Package) bool { return p.Size > 0 }) ||
		onlyLastLacks(packages, func(p *Package) bool { return len(p.SHA256) == sha256Length }) ||
		onlyLastLacks(packages, func(p *Package) bool { return hasDebSuffix(p.Filename) })
}

// onlyLastLacks reports whether there are several items, and all but the last pass a test.
func onlyLastLacks[T any](items []T, has func(T) bool) bool {
	firstWithout := slices.IndexFunc(items, func(item T) bool { return !has(item) })
	return firstWithout > 0 && firstWithout == len(items)-1
}
