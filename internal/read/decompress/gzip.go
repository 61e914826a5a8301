package decompress

import (
	"bufio"
	"io"

	"github.com/klauspost/compress/gzip"
)

// A gzipReader reads gzip members that stand end to end. Unlike the library, it
// passes over the zeros with which some archivers fill their last block, as gzip
// does, or over anything that is no member, as dpkg and apt do.
type gzipReader struct {
	*gzip.Reader
	src        *bufio.Reader
	ignoreRest bool
}

func (g gzipReader) Read(buf []byte) (int, error) {
	for {
		g.Multistream(false)
		n, err := g.Reader.Read(buf)
		if err != io.EOF {
			return n, err
		}
		err = g.nextMember()
		if n > 0 || err != nil {
			return n, err
		}
	}
}

// nextMember returns io.EOF if there is none.
func (g gzipReader) nextMember() error {
	next, _ := g.src.Peek(len(gzipMagic))
	if g.ignoreRest && string(next) != gzipMagic {
		return io.EOF
	}
	if err := skipZeros(g.src); err != nil {
		return err
	}
	return g.Reset(g.src)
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
