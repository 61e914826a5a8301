package decompress

import (
	"io"

	"github.com/klauspost/compress/zstd"
)

// A zstdReader does not call a window damage if only short memory rules it out.
type zstdReader struct{ io.ReadCloser }

func newZstdReader(src io.Reader, window int64) (io.ReadCloser, error) {
	decoder, err := zstd.NewReader(src, zstd.WithDecoderMaxWindow(uint64(window)), zstd.WithDecoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	return zstdReader{decoder.IOReadCloser()}, nil
}

func (r zstdReader) Read(buf []byte) (int, error) {
	n, err := r.ReadCloser.Read(buf)
	isTooWide := err == zstd.ErrWindowSizeExceeded || err == zstd.ErrDecoderSizeExceeded
	if isTooWide && isMemoryShort() {
		return n, errWideWindow()
	}
	return n, err
}
