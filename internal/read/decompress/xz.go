package decompress

import (
	"io"

	"github.com/xi2/xz"

	"pkg-order/internal/read/input"
)

// An xzReader tells what the library lacks from what is damaged.
//
// The library is a port of XZ Embedded, and has not changed since 2017. The other
// one, which reads .lzma here, is kept up, but takes twice as long for Debian's
// index (BenchmarkXZ) and has none of the filters for machine code.
type xzReader struct{ decoder *xz.Reader }

func newXZReader(src io.Reader, window int64, ignoreRest bool) xzReader {
	decoder, _ := xz.NewReader(src, uint32(window)) // Read gives the error again
	decoder.Multistream(!ignoreRest)
	return xzReader{decoder}
}

func (r xzReader) Read(buf []byte) (int, error) {
	n, err := r.decoder.Read(buf)
	switch err {
	case xz.ErrOptions, xz.ErrUnsupportedCheck:
		err = input.Unsupported("it uses an xz filter or option that pkg-order lacks, such as --arm64")
	case xz.ErrMemlimit:
		err = errWideWindow()
	}
	return n, err
}
