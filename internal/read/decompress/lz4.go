package decompress

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"github.com/pierrec/lz4/v4"
)

// aptLZ4 is the frame header of apt's lists: blocks of 64 KiB, each of which may
// refer to the text before it, and no checksums.
const (
	aptLZ4       = lz4Magic + "\x40\x40\xc0"
	aptLZ4Window = 64 << 10
)

// An aptLZ4Reader reads such frames. The library's own reader allocates a new
// window for every block of them, which comes to twice the size of the text, and
// takes a third longer (BenchmarkLZ4).
type aptLZ4Reader struct {
	src    *bufio.Reader
	packed [aptLZ4Window]byte
	text   []byte    // the window, and then the last block
	read   int       // of text
	rest   io.Reader // what follows the last such frame
}

func newLZ4Reader(src *bufio.Reader) io.Reader {
	r := &aptLZ4Reader{src: src, text: make([]byte, 0, 2*aptLZ4Window)}
	r.nextFrame()
	return r
}

func (r *aptLZ4Reader) Read(buf []byte) (int, error) {
	for r.read == len(r.text) {
		if r.rest != nil {
			return r.rest.Read(buf)
		}
		err := r.nextBlock()
		if err == io.EOF { // a frame has a mark at its end
			return 0, io.ErrUnexpectedEOF
		}
		if err != nil {
			return 0, err
		}
	}
	n := copy(buf, r.text[r.read:])
	r.read += n
	return n, nil
}

// nextBlock reads one block. Its header is its size, with a bit that says whether it
// is compressed. A header of 0 ends the frame.
func (r *aptLZ4Reader) nextBlock() error {
	const headerSize, uncompressed = 4, 1 << 31
	if _, err := io.ReadFull(r.src, r.packed[:headerSize]); err != nil {
		return err
	}
	header := binary.LittleEndian.Uint32(r.packed[:])
	if header == 0 {
		r.nextFrame()
		return nil
	}
	size := header &^ uncompressed
	if size > aptLZ4Window {
		return errors.New("lz4: a block is too large")
	}
	packed := r.packed[:size]
	if _, err := io.ReadFull(r.src, packed); err != nil {
		return err
	}

	r.slideWindow()
	if header&uncompressed != 0 {
		r.text = append(r.text, packed...)
		return nil
	}
	room := r.text[r.read : r.read+aptLZ4Window]
	n, err := lz4.UncompressBlockWithDict(packed, room, r.text)
	if err != nil {
		return err
	}
	r.text = r.text[:r.read+n]
	return nil
}

// slideWindow keeps only as much text as the next block can refer to.
func (r *aptLZ4Reader) slideWindow() {
	window := r.text[max(0, len(r.text)-aptLZ4Window):]
	r.text = append(r.text[:0], window...)
	r.read = len(r.text)
}

// nextFrame begins another of apt's frames, or else leaves the rest to the library.
func (r *aptLZ4Reader) nextFrame() {
	r.text = r.text[:0]
	r.read = 0
	head, _ := r.src.Peek(len(aptLZ4))
	if string(head) != aptLZ4 {
		r.rest = lz4.NewReader(r.src)
		return
	}
	_, _ = r.src.Discard(len(head)) // these bytes are in memory
}
