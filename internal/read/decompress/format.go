package decompress

import "bytes"

// A Format is a kind of compression, named by its usual suffix.
type Format string

// The formats.
const (
	Plain Format = ""
	Gzip  Format = ".gz"
	XZ    Format = ".xz"
	Zstd  Format = ".zst"
	Bzip2 Format = ".bz2"
	LZMA  Format = ".lzma"
	LZ4   Format = ".lz4"
)

// The bytes with which the formats begin.
const (
	gzipMagic      = "\x1f\x8b"
	xzMagic        = "\xfd7zXZ\x00"
	zstdMagic      = "\x28\xb5\x2f\xfd"
	bzip2Magic     = "BZh"
	lz4Magic       = "\x04\x22\x4d\x18"
	lz4LegacyMagic = "\x02\x21\x4c\x18"
)

// headSize has room for any header.
const headSize = 2 << 10

// Detect returns the format of data that begins with head.
func Detect(head []byte) Format {
	switch {
	case hasPrefix(head, gzipMagic):
		return Gzip
	case hasPrefix(head, xzMagic):
		return XZ
	case hasPrefix(head, zstdMagic), isSkippableFrame(head):
		return Zstd
	case hasPrefix(head, bzip2Magic):
		return Bzip2
	case looksLikeLZMA(head):
		return LZMA
	case hasPrefix(head, lz4Magic), hasPrefix(head, lz4LegacyMagic):
		return LZ4
	}
	return Plain
}

func hasPrefix(data []byte, prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }

// isSkippableFrame knows the frame with which pzstd begins. Its first byte is any of 0x50 to 0x5f.
func isSkippableFrame(head []byte) bool {
	return len(head) > 0 && head[0]&0xf0 == 0x50 && hasPrefix(head[1:], "\x2a\x4d\x18")
}

// looksLikeLZMA must guess, as the format has no magic. Its header is the settings, the
// window and the size of the text, and the data after it begins with a zero.
func looksLikeLZMA(head []byte) bool {
	const (
		usualSettings = "\x5d\x00\x00"
		sizeAt        = 5
		unknownSize   = "\xff\xff\xff\xff\xff\xff\xff\xff"
	)
	return hasPrefix(head, usualSettings) || len(head) > sizeAt && hasPrefix(head[sizeAt:], unknownSize+"\x00")
}
