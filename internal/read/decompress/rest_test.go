package decompress

import (
	"encoding/binary"
	"io"
	"strings"
	"testing"
)

func TestOnlyAptsListsMayHaveBytesAfterTheirData(t *testing.T) {
	read := func(open func(io.Reader) (io.ReadCloser, error), packed string) (string, error) {
		plain, err := open(strings.NewReader(packed))
		if err != nil {
			return "", err
		}
		text, err := io.ReadAll(plain)
		return string(text), err
	}
	for _, tool := range []string{"gzip", "xz", "bzip2", "lz4"} {
		whole := through(t, "one ", tool) + through(t, "two", tool)
		for _, rest := range []string{"\n", "\x00\x00\x00\x00junk", "Package: more\nVersion: 1\n"} {
			if text, err := read(OpenLikeApt, whole+rest); err != nil || text != "one two" {
				t.Errorf("%s, with %q after a list: got %q, %v", tool, rest, text, err)
			}
			if _, err := read(Open, whole+rest); err == nil {
				t.Errorf("%s: %q after another file is no error", tool, rest)
			}
		}
		one := through(t, tiny, tool)
		if text, err := read(OpenLikeApt, one); err != nil || text != tiny {
			t.Errorf("%s, with nothing after a list: got %q, %v", tool, text, err)
		}
		for size := len(xzMagic); size < len(one); size++ {
			if _, err := read(OpenLikeApt, one[:size]); err == nil {
				t.Errorf("%s: a list that is cut to %d bytes is no error", tool, size)
			}
		}
	}
	storedBlock := string(binary.LittleEndian.AppendUint32(nil, 1<<31|uint32(len(tiny)))) + tiny
	for name, packed := range map[string]string{
		"lzma":       through(t, tiny, "lzma") + "\n",
		"apt's lz4":  aptLZ4 + storedBlock + "\x00\x00\x00\x00\n",
		"legacy lz4": through(t, tiny, "lz4", "-l"),
	} {
		if text, err := read(OpenLikeApt, packed); err != nil || text != tiny {
			t.Errorf("%s: got %q, %v", name, text, err)
		}
	}
}
