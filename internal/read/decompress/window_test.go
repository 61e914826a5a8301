package decompress

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"pkg-order/internal/read/input"
)

// widened returns packed with a header that asks for a window of 1<<log2 bytes.
func widened(t *testing.T, packed string, log2 int) string {
	data := []byte(packed)
	_, set := Detect(data).window(data)
	if set == nil {
		t.Fatalf("%q shows no window", data[:16])
	}
	set(log2)
	return string(data)
}

func TestASmallFileGetsASmallWindow(t *testing.T) {
	for _, packed := range []string{
		widened(t, through(t, tiny, "xz", "-0"), 30),
		widened(t, through(t, tiny, "xz", "--x86", "--lzma2=preset=0"), 27),
		widened(t, through(t, tiny, "xz", "--format=lzma", "--lzma1=preset=0,lc=2"), 30),
		widened(t, zstdOf(t, tiny+strings.Repeat("\n", 1<<18), 1<<17), 27),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		text, err := readAll(pipeOf(packed))
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; err != nil || !strings.HasPrefix(text, tiny) || allocated > 3*usualWindow {
			t.Errorf("%s: %d bytes of text, the error %v, and %d MiB allocated", Detect([]byte(packed)), len(text), err, allocated>>20)
		}
	}
}

func zstdOf(t *testing.T, text string, window int) string {
	var out strings.Builder
	w, err := zstd.NewWriter(&out, zstd.WithWindowSize(window), zstd.WithEncoderConcurrency(1))
	must(t, err)
	_, err = io.WriteString(w, text)
	must(t, errors.Join(err, w.Close()))
	return out.String()
}

func TestDataThatNeedsItsWideWindow(t *testing.T) {
	far := sampleText(100)
	text := far + strings.Repeat("\n", usualWindow+lookahead) + far
	wantText(t, through(t, text, "xz", "--lzma2=preset=0,dict=12MiB"), text)
	wantText(t, through(t, text, "xz", "--format=lzma", "--lzma1=preset=0,dict=12MiB"), text)
	wantText(t, zstdOf(t, text, 16<<20), text)
}

func TestAnUnknownFilterIsNoDamage(t *testing.T) {
	const x86, arm64 = 4, 10
	packed := []byte(through(t, tiny, "xz", "--x86", "--lzma2=preset=0"))
	packed[xzHeaderSize+1+bytes.Index(packed[xzHeaderSize+1:], []byte{x86, 0, 0x21})] = arm64
	end := xzHeaderSize + 4*int(packed[xzHeaderSize])
	binary.LittleEndian.PutUint32(packed[end:], crc32.ChecksumIEEE(packed[xzHeaderSize:end]))
	if _, err := readAll(bytes.NewReader(packed)); !errors.Is(input.Damaged(err), errors.ErrUnsupported) || strings.Contains(input.Damaged(err).Error(), "damaged") {
		t.Errorf("the error is %v", err)
	}
}
