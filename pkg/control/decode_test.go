package control

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

const (
	tiny = "Package: a\nVersion: 1\nArchitecture: all\n\nPackage: b\nVersion: 2\nArchitecture: all\n"
	// Go has no bzip2 writer, so this is tiny through "bzip2 | base64".
	tinyBzip2 = "QlpoOTFBWSZTWTAisTYAAAvfgAAQQAAwECAAQQA67Z4AIABAVUmKeRM1HlNP1QUAGI00" +
		"0aZpWdOPN0rtMFkqctJy7cLM0bQy8NIdpsqoQh+YYVbun8XckU4UJAwIrE2A"
)

// compress packs text in the format that has the given suffix.
func compress(t *testing.T, suffix, text string) string {
	t.Helper()
	var out bytes.Buffer
	var w io.WriteCloser
	var err error
	switch suffix {
	case "":
		return text
	case ".gz":
		w = gzip.NewWriter(&out)
	case ".xz":
		w, err = xz.WriterConfig{DictCap: 1 << 16}.NewWriter(&out)
	case ".lzma":
		w, err = lzma.WriterConfig{DictCap: 1 << 16}.NewWriter(&out)
	case ".zst":
		w, err = zstd.NewWriter(&out)
	case ".lz4":
		w = lz4.NewWriter(&out)
	}
	must(t, err)
	_, err = io.WriteString(w, text)
	must(t, err)
	must(t, w.Close())
	return out.String()
}

func packedForms(t *testing.T) map[string]string {
	bzip2, err := base64.StdEncoding.DecodeString(tinyBzip2)
	must(t, err)
	forms := map[string]string{".bz2": string(bzip2)}
	for _, suffix := range []string{".gz", ".xz", ".lzma", ".zst", ".lz4"} {
		forms[suffix] = compress(t, suffix, tiny)
	}
	return forms
}

func TestCompressionIsKnownByContent(t *testing.T) {
	forms := packedForms(t)
	forms["plain"] = tiny
	forms["UTF-16 inside"] = compress(t, ".gz", utf16Text("\ufeff"+tiny, true))
	forms["gzip and zeros"] = forms[".gz"] + strings.Repeat("\x00", 10_000)
	forms["gzip and one zero"] = forms[".gz"] + "\x00"
	for _, suffix := range []string{".gz", ".xz", ".zst", ".lz4"} {
		forms["two streams"+suffix] = compress(t, suffix, tiny[:41]) + compress(t, suffix, tiny[41:])
	}
	for name, packed := range forms {
		t.Run(name, func(t *testing.T) {
			list, err := ReadFile(filepath.Join(writeTree(t, map[string]string{"Packages.gz": packed}), "Packages.gz"))
			must(t, err)
			wantEqual(t, brief(list), "a:all=1", "b:all=2")
		})
	}
}

func TestEveryCutOfACompressedFileIsRefused(t *testing.T) {
	for suffix, packed := range packedForms(t) {
		for size := 1; size < len(packed); size++ {
			if list, err := readText(packed[:size]); err == nil {
				t.Errorf("%s: %d of %d bytes read as %v", suffix, size, len(packed), brief(list))
			} else if size >= len(arMagic) && !strings.Contains(err.Error(), "cut off or damaged") {
				t.Errorf("%s: %d of %d bytes: %v", suffix, size, len(packed), err)
			}
		}
	}
}

func TestGzipFollowedByOtherDataIsRefused(t *testing.T) {
	_, err := readText(compress(t, ".gz", tiny) + "\x00\x00" + tiny)
	wantErrors(t, err, "cut off or damaged")
}

func TestPipes(t *testing.T) {
	for name, read := range map[string]func(string) (*List, error){"new": ReadFile, "status": ReadStatusFile} {
		t.Run(name, func(t *testing.T) {
			out, in, err := os.Pipe()
			must(t, err)
			defer out.Close()
			_, err = in.WriteString(compress(t, ".gz", record("a", "1", "all", Installed)))
			must(t, err)
			must(t, in.Close())
			list, err := read(fmt.Sprintf("/dev/fd/%d", out.Fd()))
			must(t, err)
			wantEqual(t, brief(list), "a:all=1 installed")
		})
	}
}
