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
	format := Detect(data)
	if format.askedWindow(data) == 0 {
		t.Fatalf("%q shows no window", data[:16])
	}
	format.setWindow(data, 1<<log2)
	if got := format.askedWindow(data); got != 1<<log2 {
		t.Fatalf("the header asks for %d bytes, want %d", got, 1<<log2)
	}
	return string(data)
}

func TestASmallFileGetsASmallWindow(t *testing.T) {
	for _, packed := range []string{
		widened(t, through(t, tiny, "xz", "-0"), 30),
		widened(t, through(t, tiny, "xz", "--x86", "--lzma2=preset=0"), 27),
		widened(t, through(t, tiny, "xz", "--format=lzma", "--lzma1=preset=0,lc=2"), 30),
		widened(t, zstdOf(t, tiny+strings.Repeat("\n", 1<<14), 1<<12), 27),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		text, err := readAll(pipeOf(packed))
		runtime.ReadMemStats(&after)
		format := Detect([]byte(packed))
		if err != nil || !strings.HasPrefix(text, tiny) {
			t.Errorf("%s: %d bytes of text, and the error %v", format, len(text), err)
		}
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > usualWindow/2 {
			t.Errorf("%s: %d MiB allocated", format, allocated>>20)
		}
	}
}

func TestTextAboutAsLongAsTheLeastWindow(t *testing.T) {
	for _, size := range []int{32<<10 - 1, 32 << 10, 32<<10 + 1} {
		text := strings.Repeat(tiny, size)[:size]
		wantText(t, through(t, text, "xz", "--lzma2=preset=0,dict=1MiB"), text)
		wantText(t, zstdOf(t, text, 1<<20), text)
	}
}

func TestAWindowPastTheLimitIsNarrowed(t *testing.T) {
	text := strings.Repeat(tiny, 10_000)
	wantText(t, widened(t, through(t, text, "xz", "-0"), 30), text)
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
	text := far + strings.Repeat("\n", usualWindow) + far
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
	_, err := readAll(bytes.NewReader(packed))
	err = input.Damaged(err)
	if !errors.Is(err, errors.ErrUnsupported) || strings.Contains(err.Error(), "damaged") {
		t.Errorf("the error is %v", err)
	}
}
