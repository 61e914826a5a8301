package decompress

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math/bits"
)

// This file knows where the header of each format gives the size of its window.

// askedWindow returns the size that the header in head asks for. It returns 0 if the
// header has no such field, or is damaged.
func (f Format) askedWindow(head []byte) int64 {
	switch f {
	case LZMA:
		return lzmaWindow(head)
	case Zstd:
		return zstdWindow(head)
	case XZ:
		return xzWindow(head)
	}
	return 0
}

// setWindow writes a size, which is a power of two, into a header that asks for one.
func (f Format) setWindow(head []byte, size int64) {
	log2 := bits.TrailingZeros64(uint64(size))
	switch f {
	case LZMA:
		binary.LittleEndian.PutUint32(head[lzmaWindowAt:], uint32(size))
	case Zstd:
		head[zstdWindowAt] = byte(log2-10) << 3
	case XZ:
		fields, checksum := xzBlockHeader(head)
		fields[xzWindowAt(fields)] = byte(2 * (log2 - 12))
		binary.LittleEndian.PutUint32(checksum, crc32.ChecksumIEEE(fields))
	}
}

// An lzma header has one byte of settings, and then the window as a plain number.
const lzmaWindowAt = 1

func lzmaWindow(head []byte) int64 {
	if len(head) < lzmaWindowAt+4 {
		return 0
	}
	return int64(binary.LittleEndian.Uint32(head[lzmaWindowAt:]))
}

// A zstd frame has its magic, a byte of flags, and a byte for the window (RFC 8878, 3.1.1.1).
const (
	zstdFlagsAt       = len(zstdMagic)
	zstdWindowAt      = zstdFlagsAt + 1
	zstdSingleSegment = 0x20 // such a frame has no byte for the window, which is its content
)

func zstdWindow(head []byte) int64 {
	if len(head) <= zstdWindowAt || !hasPrefix(head, zstdMagic) || head[zstdFlagsAt]&zstdSingleSegment != 0 {
		return 0
	}
	exponent := head[zstdWindowAt] >> 3
	eighths := int64(head[zstdWindowAt] & 7)
	base := int64(1) << (10 + exponent)
	size := base + base/8*eighths
	if size > maxWindow {
		return 0 // dpkg refuses such a frame however short it is, and so must our decoder
	}
	return size
}

// An xz stream has a header of a fixed size, and then blocks with a header each.
const xzHeaderSize = 12

// xzBlockHeader returns the fields of the first block's header and the checksum after
// them, as parts of head. It returns nil if the header is damaged.
func xzBlockHeader(head []byte) (fields, checksum []byte) {
	if len(head) <= xzHeaderSize {
		return nil, nil
	}
	block := head[xzHeaderSize:]
	size := 4 * int(block[0])
	if len(block) < size+crc32.Size {
		return nil, nil
	}
	fields = block[:size]
	checksum = block[size:]
	if crc32.ChecksumIEEE(fields) != binary.LittleEndian.Uint32(checksum) {
		return nil, nil
	}
	return fields, checksum
}

// xzWindowAt returns the place of the byte for the window, or -1. It is the one
// setting of the last filter, LZMA2, and only zeros follow it.
func xzWindowAt(fields []byte) int {
	const lzma2WithOneSetting = "\x21\x01"
	at := len(bytes.TrimRight(fields, "\x00")) - 1
	if at < 0 || !bytes.HasSuffix(fields[:at], []byte(lzma2WithOneSetting)) {
		return -1
	}
	return at
}

func xzWindow(head []byte) int64 {
	const largestCode = 40
	fields, _ := xzBlockHeader(head)
	at := xzWindowAt(fields)
	if at < 0 || fields[at] > largestCode {
		return 0
	}
	// The codes count 4 KiB, 6 KiB, 8 KiB, 12 KiB and so on.
	code := fields[at]
	return int64(2+code%2) << (11 + code/2)
}
