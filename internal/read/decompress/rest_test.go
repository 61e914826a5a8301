package decompress

import (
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
	for _, tool := range []string{"gzip", "xz"} {
		whole := through(t, "one ", tool) + through(t, "two", tool)
		for _, rest := range []string{"\n", "\x00\x00\x00\x00junk", "Package: more\nVersion: 1\n"} {
			if text, err := read(OpenLikeApt, whole+rest); err != nil || text != "one two" {
				t.Errorf("%s, with %q after a list: got %q, %v", tool, rest, text, err)
			}
			if _, err := read(Open, whole+rest); err == nil {
				t.Errorf("%s: %q after another file is no error", tool, rest)
			}
		}
		if _, err := read(OpenLikeApt, whole[:len(whole)-1]); err == nil {
			t.Errorf("%s: a list that is cut short is no error", tool)
		}
	}
}
