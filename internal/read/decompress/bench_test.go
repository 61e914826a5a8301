package decompress

import (
	"bufio"
	"io"
	"os"
	"testing"

	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
)

// besideLibrary times Open and a library's reader, on what a command makes of the
// index that $PKG_ORDER_INDEX names.
func besideLibrary(b *testing.B, library func(io.Reader) (io.Reader, error), command ...string) {
	text := sampleText(10_000)
	if index, err := os.ReadFile(os.Getenv("PKG_ORDER_INDEX")); err == nil {
		text = string(index)
	}
	packed := through(b, text, command[0], command[1:]...)
	for name, open := range map[string]func(io.Reader) (io.Reader, error){
		"ours": func(src io.Reader) (io.Reader, error) { return Open(src) }, "library": library,
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for buf := make([]byte, 128<<10); b.Loop(); {
				plain, err := open(pipeOf(packed))
				for err == nil {
					_, err = plain.Read(buf)
				}
				if err != io.EOF {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkXZ(b *testing.B) {
	library := func(src io.Reader) (io.Reader, error) { return xz.NewReader(bufio.NewReader(src)) }
	besideLibrary(b, library, "xz", "-1")
}

func BenchmarkLZ4(b *testing.B) {
	library := func(src io.Reader) (io.Reader, error) { return lz4.NewReader(src), nil }
	besideLibrary(b, library, "lz4", "-c", "-B4", "-BD", "--no-frame-crc")
}
