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
type xzReader struct {
	decoder *xz.Reader
	decoding
}

func newXZReader(src io.Reader, window int64, d decoding) xzReader {
	decoder, _ := xz.NewReader(src, uint32(window)) // Read gives the error again
	decoder.Multistream(!d.ignoreRest)
	return xzReader{decoder, d}
}

func (r xzReader) Read(buf []byte) (int, error) {
	n, err := r.decoder.Read(buf)
	if err == io.EOF && r.ignoreRest && !r.oneXZStream {
		err = r.nextStream()
	}
	switch err {
	case xz.ErrOptions, xz.ErrUnsupportedCheck:
		err = input.Unsupported("it uses an xz filter or option that pkg-order lacks, such as --arm64")
	case xz.ErrMemlimit:
		err = errWideWindow()
	}
	return n, err
}

// nextStream returns io.EOF if what follows has no header of a stream.
func (r xzReader) nextStream() error {
	err := r.decoder.Reset(nil)
	r.decoder.Multistream(false)
	if err == xz.ErrFormat || err == xz.ErrBuf {
		return io.EOF
	}
	return err
}
