package decompress

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"slices"
	"sync"

	"github.com/xi2/xz"

	"pkg-order/internal/read/input"
)

// idleXZ holds decoders that have reached the end of their input. Each has a
// window of 8 MiB, which takes far longer to make than a .deb takes to read.
var idleXZ = sync.Pool{New: func() any {
	decoder, _ := xz.NewReader(nil, uint32(mostWindow())) // cannot fail without input
	return decoder
}}

// An xzReader has a decoder from idleXZ until the end of its input.
//
// The library is a port of XZ Embedded, and has not changed since 2017. The other
// one, which reads .lzma here, is kept up, but takes twice as long for Debian's
// index (BenchmarkXZ) and has none of the filters for machine code.
type xzReader struct {
	decoder *xz.Reader
	given   int64
}

func newXZReader(src io.Reader) *xzReader {
	decoder := idleXZ.Get().(*xz.Reader)
	_ = decoder.Reset(src) // Read gives the error again
	return &xzReader{decoder: decoder}
}

func (r *xzReader) Read(buf []byte) (int, error) {
	if r.decoder == nil {
		return 0, io.EOF
	}
	n, err := r.decoder.Read(buf)
	switch r.given += int64(n); err {
	case io.EOF:
		if r.given < usualWindow-lookahead { // or its window may be a wide one
			idleXZ.Put(r.decoder)
		}
		r.decoder = nil
	case xz.ErrOptions, xz.ErrUnsupportedCheck:
		err = input.Unsupported("it uses an xz filter or option that pkg-order lacks, such as --arm64")
	case xz.ErrMemlimit:
		err = errWideWindow()
	}
	return n, err
}

// An xz stream is a header, blocks that were compressed each on its own, an index
// of their sizes, and a footer. The decoder knows only whole streams, so to have
// it work on several blocks at once, each is wrapped as one.
const (
	xzMagic      = "\xfd7zXZ\x00"
	xzHeaderSize = 12
	xzFooterSize = 12
)

// An xzRecord is a block's entry in the index.
type xzRecord struct{ packed, plain uint64 }

// padded returns the room that the block takes in the stream.
func (r xzRecord) padded() int64 { return int64(r.packed+3) &^ 3 }

// splitXZ returns each block of file as a stream of its own. It returns nil
// unless file is one sound stream, with blocks small enough to be read ahead.
func splitXZ(file *io.SectionReader) []io.Reader {
	const largestTrailer = 16 << 10 // has room for thousands of blocks
	header, tail := make([]byte, xzHeaderSize), make([]byte, min(file.Size(), largestTrailer))
	if _, err := file.ReadAt(header, 0); err != nil {
		return nil
	}
	if n, _ := file.ReadAt(tail, file.Size()-int64(len(tail))); n < len(tail) {
		return nil
	}
	records := xzRecords(tail)
	var streams []io.Reader
	at := int64(xzHeaderSize)
	for _, record := range records {
		if record.plain > maxAhead || record.packed > 2*maxAhead {
			return nil
		}
		block := io.NewSectionReader(file, at, record.padded())
		streams = append(streams, io.MultiReader(bytes.NewReader(header), block, bytes.NewReader(xzTrailer(header, record))))
		at += record.padded()
	}
	// Writing the trailer again checks every byte of it.
	if trailer := xzTrailer(header, records...); at+int64(len(trailer)) != file.Size() || !bytes.HasSuffix(tail, trailer) {
		return nil
	}
	return streams
}

// xzRecords reads the index at the end of tail, and does not check it.
func xzRecords(tail []byte) []xzRecord {
	footer := len(tail) - xzFooterSize
	size := 4 * (int64(binary.LittleEndian.Uint32(tail[footer+4:])) + 1)
	if size > int64(footer) {
		return nil
	}
	index := bytes.NewReader(tail[footer-int(size)+1 : footer])
	var records []xzRecord
	for count, _ := binary.ReadUvarint(index); count > 0 && index.Len() > 0; count-- {
		packed, _ := binary.ReadUvarint(index)
		plain, _ := binary.ReadUvarint(index)
		records = append(records, xzRecord{packed, plain})
	}
	return records
}

// xzTrailer returns the index and the footer of a stream.
func xzTrailer(header []byte, records ...xzRecord) []byte {
	index := binary.AppendUvarint([]byte{0}, uint64(len(records)))
	for _, record := range records {
		index = binary.AppendUvarint(binary.AppendUvarint(index, record.packed), record.plain)
	}
	for len(index)%4 != 0 {
		index = append(index, 0)
	}
	checksum := func(data []byte) []byte { return binary.LittleEndian.AppendUint32(nil, crc32.ChecksumIEEE(data)) }
	flags := header[len(xzMagic):][:2]
	footer := append(binary.LittleEndian.AppendUint32(nil, uint32(len(index)/4)), flags...)
	return slices.Concat(index, checksum(index), checksum(footer), footer, []byte("YZ"))
}
