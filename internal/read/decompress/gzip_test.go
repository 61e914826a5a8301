package decompress

import (
	"bytes"
	"compress/gzip"
	"io"
	"strings"
	"testing"
)

func gzipMember(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text) // a buffer takes all
	w.Close()
	return packed.String()
}

func TestOnlyAptsListsMayHaveBytesAfterTheirGzipData(t *testing.T) {
	read := func(open func(io.Reader) (io.ReadCloser, error), packed string) (string, error) {
		plain, err := open(strings.NewReader(packed))
		if err != nil {
			return "", err
		}
		text, err := io.ReadAll(plain)
		return string(text), err
	}
	whole := gzipMember("one ") + gzipMember("two")
	for _, rest := range []string{"\n", "\x00\x00junk", "Package: more\nVersion: 1\n"} {
		text, err := read(OpenLikeApt, whole+rest)
		if err != nil || text != "one two" {
			t.Errorf("with %q after a list: got %q, %v", rest, text, err)
		}
		if _, err := read(Open, whole+rest); err == nil {
			t.Errorf("%q after another file is no error", rest)
		}
	}
	if _, err := read(OpenLikeApt, whole[:len(whole)-1]); err == nil {
		t.Error("a list that is cut short is no error")
	}
}
