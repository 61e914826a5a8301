package control

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
)

// repeated reads as text over and over, for ever.
type repeated string

func (r repeated) ReadAt(buf []byte, at int64) (n int, err error) {
	for n < len(buf) {
		n += copy(buf[n:], r[(at+int64(n))%int64(len(r)):])
	}
	return n, nil
}

func fileOf(text string, copies int64) io.Reader {
	return io.NewSectionReader(repeated(text), 0, copies*int64(len(text)))
}

func pipeOf(src io.Reader) io.Reader { return struct{ io.Reader }{src} }

func numbered(format string, n int) string {
	var out strings.Builder
	for i := range n {
		fmt.Fprintf(&out, format, i)
	}
	return out.String()
}

func TestLimits(t *testing.T) {
	const endless = 1 << 32
	word := strings.Repeat("x", 1<<16)
	manyFields := strings.NewReader(stub + numbered("X%d: x\n", maxFields-1))
	endlessLine := io.MultiReader(strings.NewReader(stub+"\n"), fileOf(word, endless))
	endlessStanzas := fileOf(stub+"Description: "+word+"\n\n", endless)
	endlessNewlines := fileOf(strings.Repeat("\n", 1000), endless)
	bomb := fileOf(compress(t, ".zst", strings.Repeat("#"+word+"\n\n", 16)), 1000)
	lzmaAskingForAGibibyte := "\x5d\x00\x00\x00\x40" + strings.Repeat("\xff", 8) + "\x00\x00\x00\x00\x00"
	for want, src := range map[string]io.Reader{
		"f:1001: the stanza has more than the limit of 1000 fields": manyFields,
		"f:4: the stanza is larger than the limit of 8 MiB":         endlessLine,
		"the file holds more than the limit of 1 GiB":               endlessStanzas,
		"more than the limit of 30000000 lines":                     endlessNewlines,
		"expands to more than the limit of 100 times":               bomb,
		"f:1: the file is cut off":                                  strings.NewReader(lzmaAskingForAGibibyte),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Reader{Lean: true}.Read(src, "f")
		runtime.ReadMemStats(&after)
		wantErrors(t, err, want)
		if allocated := (after.TotalAlloc - before.TotalAlloc) >> 20; allocated > 128 {
			t.Errorf("%s: allocated %d MiB", want, allocated)
		}
	}
}

func TestTooManyPackages(t *testing.T) {
	_, err := Reader{Lean: true}.Read(pipeOf(fileOf(stub+"\n", maxFilePackages+1)), "f")
	wantErrors(t, err, "f:3000003: ...more than the limit of 1000000 packages")
}
