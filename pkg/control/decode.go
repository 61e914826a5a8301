package control

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz/lzma"
	"pault.ag/go/debian/deb"

	"pkg-order/internal/util/textfile"
)

// maxWindow bounds the memory that a compressed file can ask for in its header.
// It is what the zstd command itself allows unless told otherwise.
const maxWindow = 128 << 20

var compressions = []struct {
	magic string
	open  func(*bufio.Reader) (io.ReadCloser, error)
}{
	{"\x1f\x8b", openGzip},
	{"\xfd7zXZ\x00", openXZ},
	{"BZh", openBzip2},
	{"\x5d\x00\x00", openLZMA},
	{"\x28\xb5\x2f\xfd", openZstd},
	{"\x50\x2a\x4d\x18", openZstd}, // pzstd begins with a frame to be skipped
	{"\x04\x22\x4d\x18", openLZ4},
	{"\x02\x21\x4c\x18", openLZ4}, // the legacy frame
}

func openXZ(src *bufio.Reader) (io.ReadCloser, error) { return deb.DecompressorFor(".xz")(src) }

func openBzip2(src *bufio.Reader) (io.ReadCloser, error) { return deb.DecompressorFor(".bz2")(src) }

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
	buffered := bufio.NewReader(src)
	head, err := buffered.Peek(len(arMagic))
	if err != nil && err != io.EOF {
		return nil, err
	}
	for _, compression := range compressions {
		if bytes.HasPrefix(head, []byte(compression.magic)) {
			plain, err := compression.open(buffered)
			if err != nil {
				return nil, fmt.Errorf("the file is cut off or damaged: %w", err)
			}
			return plain, nil
		}
	}
	return io.NopCloser(buffered), nil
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
