// Package textfile reads text as editors on any system save it.
package textfile

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
)

const (
	headSize = 512
	maxSmall = 64 << 20
)

// Decode returns src without its byte-order mark, turned from UTF-16 to UTF-8,
// and with newlines if its lines end in carriage returns alone. It also returns
// the first bytes of that text. A failure to read shows in the returned reader.
func Decode(src io.Reader) (text io.Reader, head []byte) {
	text, head = peek(src)
	if order, ok := utf16Order(head); ok {
		text, head = peek(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(text))
	}
	if mark := "\ufeff"; bytes.HasPrefix(head, []byte(mark)) {
		_, _ = io.CopyN(io.Discard, text, int64(len(mark))) // these bytes are in memory
		head = head[len(mark):]
	}
	if endsLinesWithReturns(head) {
		text = returnsAsNewlines{text}
	}
	return text, head
}

func endsLinesWithReturns(head []byte) bool {
	// A return that is the last byte of head may be half of a CRLF.
	_, afterReturn, _ := bytes.Cut(head, []byte("\r"))
	return len(afterReturn) > 0 && !bytes.Contains(head, []byte("\n"))
}

// returnsAsNewlines works on bytes, not runes, so that Latin-1 text survives.
type returnsAsNewlines struct{ src io.Reader }

func (r returnsAsNewlines) Read(buf []byte) (int, error) {
	n, err := r.src.Read(buf)
	for i, c := range buf[:n] {
		if c == '\r' {
			buf[i] = '\n'
		}
	}
	return n, err
}

// peek returns the first bytes of src, and a reader that still gives them.
func peek(src io.Reader) (io.Reader, []byte) {
	buffered := bufio.NewReaderSize(src, headSize)
	head, err := buffered.Peek(headSize)
	head = bytes.Clone(head)
	if err != nil {
		return io.MultiReader(bytes.NewReader(head), failing{err}), head
	}
	return buffered, head
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

// utf16Order knows UTF-16 by its mark, or else by the zero half of ASCII letters.
func utf16Order(head []byte) (order unicode.Endianness, ok bool) {
	switch {
	case len(head) < 2:
		return order, false
	case head[0] == 0xff && head[1] == 0xfe:
		return unicode.LittleEndian, true
	case head[0] == 0xfe && head[1] == 0xff:
		return unicode.BigEndian, true
	case len(head) < 4:
		return order, false
	case head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return unicode.LittleEndian, true
	}
	return unicode.BigEndian, head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0
}

// ReadLines reads a small text file, and returns its lines without their ends.
func ReadLines(src io.Reader) ([]string, error) {
	decoded, _ := Decode(src)
	text, err := readSmall(decoded)
	if err != nil {
		return nil, err
	}
	var lines []string
	for line := range strings.Lines(text) {
		lines = append(lines, strings.TrimRight(line, "\r\n"))
	}
	return lines, nil
}

// readSmall joins the pieces only at the end, so that a text past the limit takes
// no more memory than that.
func readSmall(src io.Reader) (string, error) {
	var pieces []string
	buf := make([]byte, 4<<10)
	size := 0
	for {
		n, err := src.Read(buf)
		pieces = append(pieces, string(buf[:n]))
		size += n
		switch {
		case size > maxSmall:
			return "", fmt.Errorf("the file is larger than the limit of %d MiB", maxSmall>>20)
		case err == io.EOF:
			return strings.Join(pieces, ""), nil
		case err != nil:
			return "", err
		}
	}
}

// Uncomment returns a line without its "#" comment and the space around it.
func Uncomment(line string) string {
	line, _, _ = strings.Cut(line, "#")
	return strings.TrimSpace(line)
}
