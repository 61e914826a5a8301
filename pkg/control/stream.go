package control

import (
	"fmt"
	"io"
	"math"
	"os"
)

// No input is to take much memory only to be refused. So once its packages hold
// this many bytes, the rest is measured against the limits before it is parsed.
// Those of Debian 12 hold 27 MiB, or three times that with every field.
const (
	leanRoom = 48 << 20
	fullRoom = 3 * leanRoom
)

// parseStream parses src, which may be compressed. Errors call it name.
func parseStream(src io.Reader, name string, template *parser) (parsed, error) {
	file := randomAccess(src)
	text, err := openText(src, name)
	if err != nil {
		return parsed{}, err
	}
	defer text.Close()
	s := splitter{cutter: cutter{src: text}, room: fullRoom}
	if template.lean {
		s.room = leanRoom
	}
	s.parseAll(template)
	if s.room = math.MaxInt; !s.stopped() {
		var rest io.ReadCloser
		if file != nil {
			rest, err = s.surveyFile(file, name)
		} else {
			rest, err = s.surveyPipe(name)
		}
		if err != nil {
			return parsed{}, err
		}
		defer rest.Close()
		s.cutter.src = rest
		s.parseAll(template)
	}
	return s.merge(template.form), nil
}

// surveyFile measures the rest of the text, and returns it from a second reading.
func (s *splitter) surveyFile(file io.Reader, name string) (io.ReadCloser, error) {
	if err := s.survey(s.cutter.src, name); err != nil {
		return nil, err
	}
	text, err := openText(file, name)
	if err != nil {
		return nil, err
	}
	if _, err := io.CopyN(io.Discard, text, s.cutter.size); err != nil {
		text.Close()
		return nil, fileError(name, damaged(err))
	}
	return text, nil
}

// surveyPipe measures the rest of the text, and returns it from a temporary
// file. Where none can be made, the limits are left to show during parsing.
func (s *splitter) surveyPipe(name string) (io.ReadCloser, error) {
	file, err := os.CreateTemp("", "pkg-order")
	if err != nil {
		return io.NopCloser(s.cutter.src), nil
	}
	_ = os.Remove(file.Name()) // it lasts while it is open
	if err = s.survey(io.TeeReader(s.cutter.src, spool{file}), name); err == nil {
		_, err = file.Seek(0, io.SeekStart)
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

// A spool keeps a full disk from being reported as damage to the input.
type spool struct{ file *os.File }

func (s spool) Write(text []byte) (int, error) {
	n, err := s.file.Write(text)
	if err != nil {
		err = limitError(fmt.Sprintf("a pipe of this size needs room in a temporary file: %v", err))
	}
	return n, err
}

// survey reads rest to its end, keeping nothing, and says whether the stream
// passes a limit there. It leaves s as it is.
func (s *splitter) survey(rest io.Reader, name string) error {
	c, tally := s.cutter, s.tally
	c.src, c.buf, c.end = rest, append([]byte(nil), c.buf[c.end:]...), 0
	for !c.done {
		tally.packages += countPackages(c.next())
		if err := tally.excess(); err != nil {
			return &SyntaxError{File: name, Line: c.tally.lines, Err: err}
		}
	}
	if c.err != nil {
		return &SyntaxError{File: name, Line: c.tally.lines + 1, Err: c.err}
	}
	return nil
}
