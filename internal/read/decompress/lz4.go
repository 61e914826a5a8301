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
	aptLZ4       = "\x04\x22\x4d\x18\x40\x40\xc0"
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
		if err := r.nextBlock(); err == io.EOF {
			return 0, io.ErrUnexpectedEOF
		} else if err != nil {
			return 0, err
		}
	}
	n := copy(buf, r.text[r.read:])
	r.read += n
	return n, nil
}

func (r *aptLZ4Reader) nextBlock() error {
	const stored = 1 << 31 // the block is not compressed
	if _, err := io.ReadFull(r.src, r.packed[:4]); err != nil {
		return err
	}
	header := binary.LittleEndian.Uint32(r.packed[:])
	if header == 0 {
		r.nextFrame()
		return nil
	}
	if header&^stored > aptLZ4Window {
		return errors.New("lz4: a block is too large")
	}
	packed := r.packed[:header&^stored]
	if _, err := io.ReadFull(r.src, packed); err != nil {
		return err
	}
	window := append(r.text[:0], r.text[max(0, len(r.text)-aptLZ4Window):]...)
	r.text, r.read = window, len(window)
	if header&stored != 0 {
		r.text = append(window, packed...)
		return nil
	}
	n, err := lz4.UncompressBlockWithDict(packed, window[r.read:r.read+aptLZ4Window], window)
	if err == nil {
		r.text = window[:r.read+n]
	}
	return err
}

func (r *aptLZ4Reader) nextFrame() {
	r.text, r.read = r.text[:0], 0
	if head, _ := r.src.Peek(len(aptLZ4)); string(head) == aptLZ4 {
		_, _ = r.src.Discard(len(head)) // these bytes are in memory
	} else {
		r.rest = lz4.NewReader(r.src)
	}
}
