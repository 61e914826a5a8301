package control

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz/lzma"

	"pkg-order/internal/util/textfile"
)

// maxWindow bounds the memory that a compressed file can ask for in its header.
// It is what the zstd command itself allows unless told otherwise.
const maxWindow = 128 << 20

// Indexes shrink to about a sixth, and their checksums keep even the most
// repetitive from a hundredth. Past a free allowance, more marks a bomb, which
// the slower formats would take long to unpack as far as the other limits.
const (
	maxExpansion  = 100
	freeExpansion = 64 << 20
)

var compressions = []struct {
	magic string
	open  func(*bufio.Reader) (io.ReadCloser, error)
}{
	{"\x1f\x8b", openGzip},
	{xzMagic, openXZ},
	{"BZh", openBzip2},
	{"\x5d\x00\x00", openLZMA},
	{"\x28\xb5\x2f\xfd", openZstd},
	{"\x50\x2a\x4d\x18", openZstd}, // pzstd begins with a frame to be skipped
	{aptLZ4, openAptLZ4},
	{"\x04\x22\x4d\x18", openLZ4},
	{"\x02\x21\x4c\x18", openLZ4}, // the legacy frame
}

func openBzip2(src *bufio.Reader) (io.ReadCloser, error) {
	return io.NopCloser(bzip2.NewReader(src)), nil
}

func openZstd(src *bufio.Reader) (io.ReadCloser, error) {
	decoder, err := zstd.NewReader(src, zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	return decoder.IOReadCloser(), nil
}

func openLZMA(src *bufio.Reader) (io.ReadCloser, error) {
	plain, err := lzma.ReaderConfig{DictCap: maxWindow}.NewReader(src)
	return io.NopCloser(plain), err
}

func openLZ4(src *bufio.Reader) (io.ReadCloser, error) { return io.NopCloser(lz4.NewReader(src)), nil }

// decompress undoes the compression that src's first bytes show, if any.
func decompress(src io.Reader) (io.ReadCloser, error) {
	file, packed := randomAccess(src), &counter{src: src}
	buffered := bufio.NewReader(packed)
	head, err := buffered.Peek(len(arMagic))
	if err != nil && err != io.EOF {
		return nil, err
	}
	if file != nil && bytes.HasPrefix(head, []byte(xzMagic)) {
		if blocks := splitXZ(file); len(blocks) > 1 {
			packed.size = file.Size()
			return &expansion{ReadCloser: newAheadReader(blocks), packed: packed}, nil
		}
	}
	for _, compression := range compressions {
		if bytes.HasPrefix(head, []byte(compression.magic)) {
			plain, err := compression.open(buffered)
			if err != nil {
				return nil, damaged(err)
			}
			return &expansion{ReadCloser: plain, packed: packed}, nil
		}
	}
	return io.NopCloser(buffered), nil
}

// randomAccess returns a second way to read what is left of src, or nil if src
// is a pipe or the like.
func randomAccess(src io.Reader) *io.SectionReader {
	file, ok := src.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	end, err := file.Seek(0, io.SeekEnd)
	if _, errBack := file.Seek(start, io.SeekStart); err != nil || errBack != nil || end <= start {
		return nil
	}
	return io.NewSectionReader(file, start, end-start)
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

// An expansion is decompressed data, held to maxExpansion.
type expansion struct {
	io.ReadCloser
	packed *counter
	size   int64
}

func (e *expansion) Read(buf []byte) (int, error) {
	n, err := e.ReadCloser.Read(buf)
	if e.size += int64(n); e.size > freeExpansion+maxExpansion*e.packed.size {
		err = limitError(fmt.Sprintf("the file expands to more than the limit of %d times its size; decompress it first", maxExpansion))
	}
	return n, err
}

// openText returns the text in src, decompressed and decoded. Errors call it name.
func openText(src io.Reader, name string) (io.ReadCloser, error) {
	plain, err := decompress(src)
	if err != nil {
		return nil, fileError(name, err)
	}
	text, err := decodeText(plain)
	if err != nil {
		plain.Close()
		return nil, &SyntaxError{File: name, Line: 1, Err: err}
	}
	return struct {
		io.Reader
		io.Closer
	}{text, plain}, nil
}

// decodeText returns src as UTF-8 or Latin-1 text, or says what it is instead.
func decodeText(src io.Reader) (io.Reader, error) {
	text, head := textfile.Decode(src)
	opening := bytes.TrimSpace(head)
	switch {
	case bytes.HasPrefix(head, []byte(arMagic)):
		return nil, errors.New("this is a .deb file, which can only be read as a new package and by its file name")
	case bytes.HasPrefix(opening, []byte("<")):
		return nil, wrongFile("it looks like an HTML page, so the download may have failed")
	case bytes.HasPrefix(opening, []byte("-----BEGIN PGP")):
		return nil, wrongFile("it is a signed file, such as InRelease")
	case bytes.IndexByte(head, 0) >= 0:
		return nil, wrongFile("it holds binary data")
	}
	return text, nil
}
