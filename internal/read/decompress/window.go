package decompress

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"runtime/debug"
	"sync"

	"github.com/klauspost/compress/zstd"

	"pkg-order/internal/read/input"
)

// A decoder allocates the window that a header asks for, even for a file of a few
// bytes. But no data can refer further back than its own length, so a smaller
// window gives the same text until it is full.
const (
	usualWindow = 8 << 20 // what dpkg-deb and Debian's mirrors ask for
	// maxWindow is what the zstd command allows unless told otherwise.
	maxWindow = 128 << 20
	// lookahead is more than a decoder has worked ahead when it first fills its window.
	lookahead = 1 << 20
)

// isMemoryShort reports whether the process has a limit that a few wide windows pass.
func isMemoryShort() bool { return debug.SetMemoryLimit(-1) < 4*maxWindow }

func mostWindow() int64 {
	if isMemoryShort() {
		return maxWindow / 2
	}
	return maxWindow
}

// window returns the size that the header in head asks for, or 0, and a function
// that writes a power of two in its place.
func (f Format) window(head []byte) (size int64, set func(log2 int)) {
	const singleSegment = 0x20 // the window of such a zstd frame is its content
	switch {
	case f == LZMA && len(head) >= 5:
		return int64(binary.LittleEndian.Uint32(head[1:])), func(log2 int) { binary.LittleEndian.PutUint32(head[1:], 1<<log2) }
	case f == Zstd && len(head) >= 6 && string(head[:4]) == zstdMagic && head[4]&singleSegment == 0:
		if size = (8 + int64(head[5]&7)) << (7 + head[5]>>3); size <= maxWindow { // dpkg refuses more too
			return size, func(log2 int) { head[5] = byte(log2-10) << 3 }
		}
	case f == XZ && len(head) > xzHeaderSize:
		return xzWindow(head[xzHeaderSize:])
	}
	return 0, nil
}

// xzWindow reads the header of a block. Its last filter is LZMA2, with one byte for
// the window, and zeros and a checksum follow.
func xzWindow(block []byte) (size int64, set func(log2 int)) {
	const lzma2, largest = "\x21\x01", 40
	end := 4 * int(block[0])
	if end+4 > len(block) || crc32.ChecksumIEEE(block[:end]) != binary.LittleEndian.Uint32(block[end:]) {
		return 0, nil
	}
	at := len(bytes.TrimRight(block[:end], "\x00")) - 1
	if at < 0 || !bytes.HasSuffix(block[:at], []byte(lzma2)) || block[at] > largest {
		return 0, nil
	}
	return int64(2|block[at]&1) << (11 + block[at]/2), func(log2 int) {
		block[at] = byte(2 * (log2 - 12))
		binary.LittleEndian.PutUint32(block[end:], crc32.ChecksumIEEE(block[:end]))
	}
}

// A wideReader reads data that asks for more than the usual window. It begins with
// that one, and starts again with a wide one if the data turns out to be longer.
type wideReader struct {
	format     Format
	ignoreRest bool
	src        io.Reader
	consumed   *bytes.Buffer // of src; nil once the window is wide

	plain         io.ReadCloser
	asked, window int64
	given         int64
	hasTurn       bool
}

// wideTurn allows one wide window at a time where memory is short.
var wideTurn sync.Mutex

func newWideReader(f Format, src io.Reader, ignoreRest bool) (io.ReadCloser, error) {
	r := &wideReader{format: f, ignoreRest: ignoreRest, src: src, consumed: &bytes.Buffer{}}
	return r, r.start(io.TeeReader(src, r.consumed), usualWindow)
}

func (r *wideReader) start(src io.Reader, most int64) error {
	buffered := bufio.NewReader(src)
	head, err := buffered.Peek(headSize)
	asked, set := r.format.window(head)
	if set == nil {
		return err
	}
	if r.asked, r.window = asked, min(asked, most); asked > most {
		set(bits.Len64(uint64(most)) - 1) // head is the buffer itself
	}
	plain, err := r.format.decoder(buffered, r.ignoreRest)
	if err == nil {
		r.plain = plain
	}
	return err
}

func (r *wideReader) widen() error {
	r.plain.Close()
	again := io.MultiReader(bytes.NewReader(r.consumed.Bytes()), r.src)
	if r.consumed, r.hasTurn = nil, isMemoryShort(); r.hasTurn {
		wideTurn.Lock()
		debug.FreeOSMemory() // the last one's window may still be there
	}
	if err := r.start(again, mostWindow()); err != nil {
		return err
	}
	_, err := io.CopyN(io.Discard, r.plain, r.given)
	return err
}

func (r *wideReader) Read(buf []byte) (int, error) {
	if r.consumed != nil && r.given >= usualWindow-lookahead {
		if err := r.widen(); err != nil {
			return 0, err
		}
	}
	n, err := r.plain.Read(buf[:min(len(buf), lookahead/2)])
	r.given += int64(n)
	if err != nil && err != io.EOF && err != io.ErrUnexpectedEOF && r.consumed == nil && r.window < r.asked && r.given >= r.window-lookahead {
		err = errWideWindow()
	}
	return n, err
}

func (r *wideReader) Close() error {
	if r.hasTurn {
		r.hasTurn = false
		wideTurn.Unlock()
	}
	return r.plain.Close()
}

// A zstdReader does not call a window damage if only short memory rules it out.
type zstdReader struct{ io.ReadCloser }

func (r zstdReader) Read(buf []byte) (int, error) {
	n, err := r.ReadCloser.Read(buf)
	if (err == zstd.ErrWindowSizeExceeded || err == zstd.ErrDecoderSizeExceeded) && isMemoryShort() {
		err = errWideWindow()
	}
	return n, err
}

func errWideWindow() error {
	return input.Unsupported(fmt.Sprintf("it needs a decompression window above the limit of %d MiB", mostWindow()>>20))
}
