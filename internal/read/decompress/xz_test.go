package decompress

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"
)

func xzInBlocks(t *testing.T, text string, blockSize int64) string {
	var out bytes.Buffer
	w, err := xz.WriterConfig{DictCap: 1 << 12, BlockSize: blockSize}.NewWriter(&out)
	must(t, err)
	_, err = io.WriteString(w, text)
	must(t, err)
	must(t, w.Close())
	return out.String()
}

func TestXZOfSeveralBlocksOrStreams(t *testing.T) {
	text := sampleText(100)
	packed := xzInBlocks(t, text, int64(len(text)/7+1))
	for name, packed := range map[string]string{
		"one stream":                          packed,
		"padded":                              packed + "\x00\x00\x00\x00",
		"two streams":                         xzInBlocks(t, text[:2], 1) + xzInBlocks(t, text[2:], 1<<14),
		"a wider window in the second stream": through(t, text[:2], "xz", "-1") + through(t, text[2:], "xz", "-2"),
	} {
		t.Run(name, func(t *testing.T) { wantText(t, packed, text) })
	}
}

func TestAnyDamageToXZBlocksIsRefused(t *testing.T) {
	packed := xzInBlocks(t, tiny, 20)
	for at := len(xzMagic); at < len(packed); at++ {
		flipped := []byte(packed)
		flipped[at] ^= 0x40
		for how, text := range map[string]string{"cut": packed[:at], "flipped": string(flipped)} {
			if got, err := readAll(strings.NewReader(text)); err == nil {
				t.Errorf("%s at byte %d of %d: read as %q", how, at, len(packed), got)
			}
		}
	}
}
