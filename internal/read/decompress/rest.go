package decompress

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"io"
	"strings"

	"github.com/pierrec/lz4/v4"
)

// The libraries for bzip2 and lz4 take whatever follows the data for a further stream, and
// have an error of their own if it does not begin as one. This file makes that error the end.

func newBzip2ReaderIgnoringRest(src *bufio.Reader) io.Reader {
	errNoStream := bzip2.StructuralError("bad magic value in continuation file")
	return &untilRest{decoder: bzip2.NewReader(padded(src)), errAtRest: errNoStream}
}

func newLZ4ReaderIgnoringRest(src *bufio.Reader) io.Reader {
	if head, _ := src.Peek(len(lz4LegacyMagic)); string(head) == lz4LegacyMagic {
		return newLZ4Reader(src) // such data has no end but that of the file
	}
	return &untilRest{decoder: newLZ4Reader(padded(src)), errAtRest: lz4.ErrInvalidFrame}
}

// padded makes any rest as long as a magic, since a shorter one looks like data that is
// cut short. These bytes can neither begin nor end a stream.
func padded(src io.Reader) *bufio.Reader {
	return bufio.NewReader(io.MultiReader(src, strings.NewReader("\xff\xff\xff\xff")))
}

// An untilRest ends where its decoder fails with errAtRest.
type untilRest struct {
	decoder   io.Reader
	errAtRest error
	hasEnded  bool
}

func (r *untilRest) Read(buf []byte) (int, error) {
	if r.hasEnded {
		return 0, io.EOF
	}
	n, err := r.decoder.Read(buf)
	if errors.Is(err, r.errAtRest) {
		r.hasEnded = true
		return n, io.EOF
	}
	return n, err
}
