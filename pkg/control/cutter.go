package control

import (
	"bytes"
	"io"
	"slices"

	"pkg-order/internal/read/input"
)

// blockSize is small enough for a block to stay in the processor's cache
// between being read and being parsed.
const blockSize = 128 << 10

// A cutter cuts a stream into blocks of whole stanzas, within the limits on text.
type cutter struct {
	src      io.Reader
	buf      []byte // the last block, and then the beginning of the next
	end      int    // of the last block
	size     int64  // read from src
	tally    textTally
	done     bool
	err      error  // what ended the stream early
	lastLine []byte // if no newline ends it
}

// next returns a block, which is good until the next call.
func (c *cutter) next() []byte {
	c.buf = append(c.buf[:0], c.buf[c.end:]...)
	c.end = 0
	for c.end == 0 && !c.done {
		c.fill()
		c.end = lastBoundary(c.buf)
	}
	if c.done && c.err == nil {
		c.end = len(c.buf)
		c.lastLine = c.buf[bytes.LastIndexByte(c.buf, '\n')+1:]
	}
	if err := c.tally.add(c.buf[:c.end]); err != nil {
		c.stop(err)
		c.end = 0
	}
	return c.buf[:c.end]
}

// stop ends the stream early.
func (c *cutter) stop(err error) {
	c.done = true
	c.err = err
}

// endsMidLine reports whether the stream's last text has no newline after it.
func (c *cutter) endsMidLine() bool { return !isBlank(c.lastLine) }

// fill makes c.buf longer by reading, or sets c.done.
func (c *cutter) fill() {
	if len(c.buf) >= maxStanzaSize {
		c.stop(errLargeStanza)
		return
	}
	want := min(max(blockSize, 2*len(c.buf)), maxStanzaSize)
	c.buf = slices.Grow(c.buf, want-len(c.buf))
	for len(c.buf) < want && !c.done {
		n, err := c.src.Read(c.buf[len(c.buf):want])
		c.buf = c.buf[:len(c.buf)+n]
		c.size += int64(n)
		switch {
		case c.size > maxFileSize:
			c.stop(errLargeFile)
		case err == io.EOF:
			c.done = true
		case err != nil:
			c.stop(input.Damaged(err))
		}
	}
}

// lastBoundary returns the offset just past the last line in text that is sure
// to end a stanza, or 0.
func lastBoundary(text []byte) int {
	end := bytes.LastIndexByte(text, '\n')
	for end >= 0 {
		start := bytes.LastIndexByte(text[:end], '\n') + 1
		line := text[start:end]
		if isEmptyLine(line) || isBlank(line) && opensWithPackage(text[end+1:]) {
			return end + 1
		}
		end = start - 1
	}
	return 0
}

func opensWithPackage(text []byte) bool {
	const opener = "Package:"
	return len(text) >= len(opener) && bytes.EqualFold(text[:len(opener)], []byte(opener))
}
