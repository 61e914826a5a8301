// Package decompress undoes the compression of indexes and of the members of .deb
// files. The first bytes show the format, whatever a file's name says.
package decompress

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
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

// A Format is a kind of compression, named by its usual suffix.
type Format string

// The formats.
const (
	Plain Format = ""
	Gzip  Format = ".gz"
	XZ    Format = ".xz"
	Zstd  Format = ".zst"
	Bzip2 Format = ".bz2"
	LZMA  Format = ".lzma"
	LZ4   Format = ".lz4"
)

// Detect returns the format of data that begins with head.
func Detect(head []byte) Format {
	has := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case has(gzipMagic):
		return Gzip
	case has(xzMagic):
		return XZ
	case has(zstdMagic), len(head) >= 4 && head[0]>>4 == 5 && string(head[1:4]) == "\x2a\x4d\x18": // pzstd begins with a frame to be skipped
		return Zstd
	case has("BZh"):
		return Bzip2
	case has("\x5d\x00\x00"), len(head) > 13 && string(head[5:14]) == "\xff\xff\xff\xff\xff\xff\xff\xff\x00": // the usual settings, or no size
		return LZMA
	case has("\x04\x22\x4d\x18"), has("\x02\x21\x4c\x18"): // the second is the legacy frame
		return LZ4
	}
	return Plain
}

const (
	zstdMagic = "\x28\xb5\x2f\xfd"
	headSize  = 2 << 10 // has room for any header
)

// Open returns what is in a file. Anything after the compressed data is an error.
func Open(src io.Reader) (io.ReadCloser, error) { return openFile(src, false) }

// OpenLikeApt is like [Open], but passes over what follows gzip data, as apt does.
func OpenLikeApt(src io.Reader) (io.ReadCloser, error) { return openFile(src, true) }

func openFile(src io.Reader, likeApt bool) (io.ReadCloser, error) {
	file, packed := input.RandomAccess(src), &counter{src: src}
	buffered := bufio.NewReader(packed)
	head, err := buffered.Peek(headSize)
	if err != nil && err != io.EOF {
		return nil, err
	}
	format := Detect(head)
	if format == Plain {
		return io.NopCloser(buffered), nil
	}
	if size, _ := format.window(head); file != nil && format == XZ && size <= usualWindow {
		if blocks := splitXZ(file); len(blocks) > 1 {
			packed.size = file.Size()
			return &expansion{ReadCloser: newAheadReader(blocks), packed: packed}, nil
		}
	}
	plain, err := format.open(buffered, head, likeApt && format == Gzip)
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
	return Detect(head).open(buffered, head, true)
}

func (f Format) open(src *bufio.Reader, head []byte, ignoreRest bool) (io.ReadCloser, error) {
	if size, _ := f.window(head); size > usualWindow {
		return newWideReader(f, src, ignoreRest)
	}
	return f.decoder(src, ignoreRest)
}

func (f Format) decoder(src *bufio.Reader, ignoreRest bool) (io.ReadCloser, error) {
	switch f {
	case Gzip:
		member, err := gzip.NewReader(src)
		return gzipReader{member, src, ignoreRest}, err
	case XZ:
		plain := newXZReader(src)
		plain.decoder.Multistream(!ignoreRest)
		return io.NopCloser(plain), nil
	case Zstd:
		decoder, err := zstd.NewReader(src, zstd.WithDecoderMaxWindow(uint64(mostWindow())), zstd.WithDecoderConcurrency(1))
		if err != nil {
			return nil, err
		}
		return zstdReader{decoder.IOReadCloser()}, nil
	case Bzip2:
		return io.NopCloser(bzip2.NewReader(src)), nil
	case LZMA:
		// The xz package of this library is not used: see xzReader.
		plain, err := lzma.ReaderConfig{DictCap: maxWindow}.NewReader(src)
		return io.NopCloser(plain), err
	case LZ4:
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

func (e *expansion) Read(buf []byte) (int, error) {
	n, err := e.ReadCloser.Read(buf)
	if e.size += int64(n); e.size > freeExpansion+MaxExpansion*e.packed.size {
		err = input.Limit(fmt.Sprintf("the file expands to more than the limit of %d times its size; decompress it first", MaxExpansion))
	}
	return n, err
}
