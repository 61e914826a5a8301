package decompress

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"

	"pkg-order/internal/read/input"
)

// A decoder allocates the window that a header asks for, even for a file of a few
// bytes. dpkg-deb asks for 8 MiB, and with -z9 for 64 MiB, which takes far longer to
// make than a control member takes to read. But no data can refer further back than
// its own length, so we write a narrower window into the header where that will do.
const (
	// shortData is more than nearly every control member has, while it is compressed.
	shortData = 256 << 10
	// usualWindow is what dpkg-deb and Debian's mirrors ask for.
	usualWindow = 8 << 20
	// maxWindow is what the zstd command allows unless told otherwise.
	maxWindow = 128 << 20
)

// isMemoryShort reports whether the process has a limit that a few wide windows pass.
func isMemoryShort() bool { return debug.SetMemoryLimit(-1) < 4*maxWindow }

// windowLimit returns the widest window that a decoder may have.
func windowLimit() int64 {
	if isMemoryShort() {
		return maxWindow / 2
	}
	return maxWindow
}

// AtOnce returns how many files to decompress at the same time: as many as wanted,
// or one where the process has no memory for several wide windows.
func AtOnce(wanted int) int {
	if isMemoryShort() {
		return 1
	}
	return wanted
}

// open returns a decoder with no wider a window than the data needs and the limit
// allows. head is the beginning of what src has to give.
func (d decoding) open(src *bufio.Reader, head []byte) (io.ReadCloser, error) {
	asked := d.format.askedWindow(head)
	limit := windowLimit()
	if asked == 0 {
		return d.newDecoder(src, limit)
	}
	start, err := io.ReadAll(io.LimitReader(src, shortData))
	if err != nil {
		return nil, err
	}
	if text, isShort := d.decodeShort(start); isShort {
		return io.NopCloser(bytes.NewReader(text)), nil
	}

	if asked > usualWindow && isMemoryShort() {
		runtime.GC() // the last file's window must go before this one's comes
	}
	if asked > limit {
		d.format.setWindow(start, limit)
	}
	plain, err := d.newDecoder(bufio.NewReader(io.MultiReader(bytes.NewReader(start), src)), limit)
	if err != nil || asked <= limit {
		return plain, err
	}
	return &narrowedReader{ReadCloser: plain, window: limit}, nil
}

// decodeShort returns the whole text of short data, if it fits in the window that such
// data usually needs. It leaves any fault to be found again by the decoder for long data.
func (d decoding) decodeShort(packed []byte) (text []byte, isShort bool) {
	const leastWindow, usualExpansion = 32 << 10, 8
	if len(packed) >= shortData {
		return nil, false
	}
	window := int64(leastWindow)
	for window < usualExpansion*int64(len(packed)) {
		window *= 2
	}
	if window >= d.format.askedWindow(packed) {
		return nil, false
	}

	packed = bytes.Clone(packed)
	d.format.setWindow(packed, window)
	plain, err := d.newDecoder(bufio.NewReader(bytes.NewReader(packed)), window)
	if err != nil {
		return nil, false
	}
	defer plain.Close()
	text, err = io.ReadAll(io.LimitReader(plain, window))
	return text, err == nil && int64(len(text)) < window
}

// A narrowedReader decodes with a narrower window than the header asked for. Once
// that is full, sound data may refer past it, so a failure is not called damage.
type narrowedReader struct {
	io.ReadCloser
	window int64
	given  int64
}

func (r *narrowedReader) Read(buf []byte) (int, error) {
	const lookahead = 1 << 20 // more than a decoder works ahead of its reader
	n, err := r.ReadCloser.Read(buf)
	r.given += int64(n)
	isAtEnd := err == io.EOF || err == io.ErrUnexpectedEOF
	isFull := r.given >= r.window-lookahead
	if err != nil && !isAtEnd && isFull {
		return n, errWideWindow()
	}
	return n, err
}

func errWideWindow() error {
	mebibytes := windowLimit() >> 20
	return input.Unsupported(fmt.Sprintf("it needs a decompression window above the limit of %d MiB", mebibytes))
}
