package control

import (
	"bufio"
	"io"

	"github.com/klauspost/compress/gzip"
)

// A gzipReader reads gzip members that stand end to end. Like dpkg and gzip, it
// passes over the zeros with which some archivers fill their last block.
type gzipReader struct {
	*gzip.Reader
	src *bufio.Reader
}

func openGzip(src *bufio.Reader) (io.ReadCloser, error) {
	member, err := gzip.NewReader(src)
	return gzipReader{member, src}, err
}

func (g gzipReader) Read(buf []byte) (int, error) {
	for {
		g.Multistream(false)
		n, err := g.Reader.Read(buf)
		if err != io.EOF {
			return n, err
		}
		if err = skipZeros(g.src); err == nil {
			err = g.Reset(g.src)
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
}

// skipZeros returns io.EOF if nothing else follows them.
func skipZeros(src *bufio.Reader) error {
	for {
		c, err := src.ReadByte()
		if err != nil {
			return err
		}
		if c != 0 {
			return src.UnreadByte()
		}
	}
}
