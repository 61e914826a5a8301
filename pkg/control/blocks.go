package control

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"
)

// blockSize is small enough for a block to stay in the processor's cache
// between being read and being parsed.
const blockSize = 128 << 10

// A splitter hands out a stream as blocks of whole stanzas, to parsers that
// take turns at it, and collects their results in stream order.
type splitter struct {
	mu       sync.Mutex
	src      io.Reader
	carry    []byte // the beginning of the next block
	size     int64
	done     bool
	err      error  // what ended the stream early
	lastLine []byte // if no newline ends it
	results  []parsed
	packages int
	kept     int
	faults   int
}

// parseAll parses the whole stream, with one copy of template for each processor.
func (s *splitter) parseAll(template *parser) {
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), 8) {
		workers.Go(func() {
			p := parser{lean: template.lean, keepFields: template.keepFields, form: template.form, shared: template.shared}
			var block []byte
			for place := 0; ; {
				if block, place = s.next(block); place < 0 {
					return
				}
				s.store(place, p.parse(block))
			}
		})
	}
	workers.Wait()
}

// next reads a block into buf, and returns it with its place among the
// results. The place is negative when there is nothing more to parse.
func (s *splitter) next(buf []byte) ([]byte, int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.done || s.faults > maxErrors || s.packages > maxPackages || s.kept > maxKept {
		return nil, -1
	}
	buf = append(buf[:0], s.carry...)
	end := 0
	for end == 0 && !s.done {
		buf = s.fill(buf)
		end = lastBoundary(buf)
	}
	if s.done && s.err == nil {
		end = len(buf)
		s.lastLine = bytes.Clone(buf[bytes.LastIndexByte(buf, '\n')+1:])
	}
	s.carry = append(s.carry[:0], buf[end:]...)
	s.results = append(s.results, parsed{})
	return buf[:end], len(s.results) - 1
}

// fill makes buf longer by reading, or sets s.done.
func (s *splitter) fill(buf []byte) []byte {
	if len(buf) >= maxStanzaSize {
		s.done, s.err = true, fmt.Errorf("the stanza is larger than the limit of %d MiB", maxStanzaSize>>20)
		return buf
	}
	want := min(max(blockSize, 2*len(buf)), maxStanzaSize)
	if cap(buf) < want {
		buf = append(make([]byte, 0, want), buf...)
	}
	for len(buf) < want && !s.done {
		n, err := s.src.Read(buf[len(buf):want])
		buf = buf[:len(buf)+n]
		s.size += int64(n)
		switch {
		case s.size > maxFileSize:
			s.done, s.err = true, fmt.Errorf("the file holds more than the limit of %d GiB of text", maxFileSize>>30)
		case err == io.EOF:
			s.done = true
		case err != nil:
			s.done, s.err = true, fmt.Errorf("the file is cut off or damaged: %w", err)
		}
	}
	return buf
}

func (s *splitter) store(place int, result parsed) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.results[place] = result
	s.packages += len(result.packages)
	s.kept += result.kept
	s.faults += len(result.errors)
}

// lastBoundary returns the offset just past the last line in text that is sure
// to end a stanza, or 0.
func lastBoundary(text []byte) int {
	const opener = "Package:"
	for end := bytes.LastIndexByte(text, '\n'); end >= 0; {
		start := bytes.LastIndexByte(text[:end], '\n') + 1
		line, rest := text[start:end], text[end+1:]
		if isEmptyLine(line) ||
			span(line, isSpace) == len(line) && bytes.EqualFold(rest[:min(len(rest), len(opener))], []byte(opener)) {
			return end + 1
		}
		end = start - 1
	}
	return 0
}

// merge joins the results into one, with lines counted from the stream's start.
func (s *splitter) merge(form form) parsed {
	whole := parsed{packages: make([]*Package, 0, min(s.packages, maxPackages))}
	shifted := func(to, from []SyntaxError) []SyntaxError {
		for _, e := range from {
			e.Line += whole.lines
			to = append(to, e)
		}
		return to
	}
	for _, part := range s.results {
		whole.errors = shifted(whole.errors, part.errors)
		whole.warnings = shifted(whole.warnings, part.warnings)
		if len(whole.errors) > maxErrors {
			return whole // the parser gave up inside this block
		}
		if part.lastStanza > 0 {
			whole.lastStanza = whole.lines + part.lastStanza
		}
		whole.lines += part.lines
		if len(whole.packages)+len(part.packages) > maxPackages {
			whole.errors = append(whole.errors, SyntaxError{Line: whole.lines, Err: errTooManyPackages})
			return whole
		}
		if whole.kept += part.kept; whole.kept > maxKept {
			whole.errors = append(whole.errors, SyntaxError{Line: whole.lines, Err: errTooMuchKept})
			return whole
		}
		whole.packages = append(whole.packages, part.packages...)
	}
	if s.err != nil {
		whole.errors = append(whole.errors, SyntaxError{Line: whole.lines + 1, Err: s.err})
	} else if form != statesForm && s.looksCutOff(whole) {
		whole.errors = append(whole.errors, SyntaxError{Line: whole.lines, Err: errCutOff})
	}
	return whole
}

var (
	errTooManyPackages = fmt.Errorf("there are more than the limit of %d packages", maxPackages)
	errTooMuchKept     = fmt.Errorf("the names and relations take more than the limit of %d MiB", maxKept>>20)
	errCutOff          = errors.New("the file ends in the middle of a stanza; fetch or copy it again")
)

// looksCutOff tells a cut-off file from one that only lacks its last newline:
// its last stanza is faulty, or has less than all the others.
func (s *splitter) looksCutOff(whole parsed) bool {
	if len(trimSpace(s.lastLine)) == 0 || len(whole.packages) == 0 {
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
