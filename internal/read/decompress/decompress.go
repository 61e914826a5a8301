// Package decompress undoes the compression of indexes and of the members of .deb
// files. The first bytes show the format, whatever a file's name says.
package decompress

import (
	"bufio"
	"compress/bzip2"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/ulikunitz/xz/lzma"

	"pkg-order/internal/read/input"
)

// Indexes shrink to about a sixth, and their checksums keep even the most
// repetitive from a hundredth. Past a free allowance, more marks a bomb, which
// the slower formats would take long to unpack as far as the other limits.
const (
	MaxExpansion  = 100
	freeExpansion = 64 << 20
)

// Open returns what is in a file. Anything after the compressed data is an error.
func Open(src io.Reader) (io.ReadCloser, error) { return openFile(src, false) }

// OpenLikeApt is like [Open], but passes over what follows the data unless that is zstd, as apt does.
func OpenLikeApt(src io.Reader) (io.ReadCloser, error) { return openFile(src, true) }

func openFile(src io.Reader, likeApt bool) (io.ReadCloser, error) {
	packed := &counter{src: src}
	buffered := bufio.NewReader(packed)
	head, err := buffered.Peek(headSize)
	if err != nil && err != io.EOF {
		return nil, err
	}
	format := Detect(head)
	if format == Plain {
		return io.NopCloser(buffered), nil
	}
	plain, err := decoding{format: format, ignoreRest: likeApt, likeApt: likeApt}.open(buffered, head)
	if err != nil {
		return nil, input.Damaged(err)
	}
	return &expansion{ReadCloser: plain, packed: packed}, nil
}

// Member returns what is in a member of a .deb file. As in dpkg, anything may
// follow gzip or xz data. The caller must bound the expansion.
func Member(src io.Reader) (io.ReadCloser, error) {
	buffered := bufio.NewReader(src)
	head, _ := buffered.Peek(headSize) // an error comes again
	return decoding{format: Detect(head), ignoreRest: true, oneXZStream: true}.open(buffered, head)
}

// A decoding says how to read some compressed data.
type decoding struct {
	format     Format
	ignoreRest bool // pass over what follows gzip or xz data
	likeApt    bool // and also what follows bzip2 or lz4 data
	// oneXZStream makes even a second stream part of that rest, as it is to dpkg.
	oneXZStream bool
}

// newDecoder returns one that refuses a header which asks for more than this window.
func (d decoding) newDecoder(src *bufio.Reader, window int64) (io.ReadCloser, error) {
	switch d.format {
	case Gzip:
		member, err := gzip.NewReader(src)
		return gzipReader{member, src, d.ignoreRest}, err
	case XZ:
		return io.NopCloser(newXZReader(src, window, d)), nil
	case Zstd:
		return newZstdReader(src, window)
	case Bzip2:
		if d.likeApt {
			return io.NopCloser(newBzip2ReaderIgnoringRest(src)), nil
		}
		return io.NopCloser(bzip2.NewReader(src)), nil
	case LZMA:
		plain, err := lzma.ReaderConfig{DictCap: int(window)}.NewReader(src)
		return io.NopCloser(plain), err
	case LZ4:
		if d.likeApt {
			return io.NopCloser(newLZ4ReaderIgnoringRest(src)), nil
		}
		return io.NopCloser(newLZ4Reader(src)), nil
	}
	return io.NopCloser(src), nil
}

// A counter counts the bytes that are read through it.
type counter struct {
	src  io.Reader
	size int64
}

func (c *counter) Read(buf []byte) (int, error) {
	n, err := c.src.Read(buf)
	c.size += int64(n)
	return n, err
}

// An expansion is decompressed data, held to MaxExpansion.
type expansion struct {
	io.ReadCloser
	packed *counter
	size   int64
}

var errExpansion = input.Limit(fmt.Sprintf(
	"the file expands to more than the limit of %d times its size; decompress it first", MaxExpansion))

func (e *expansion) Read(buf []byte) (int, error) {
	n, err := e.ReadCloser.Read(buf)
	e.size += int64(n)
	if e.size > freeExpansion+MaxExpansion*e.packed.size {
		return n, errExpansion
	}
	return n, err
}
