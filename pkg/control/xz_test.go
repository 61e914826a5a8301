package control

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

func TestXZBlocksAreDecodedSideBySide(t *testing.T) {
	text := generateIndex(2000)
	want, err := readText(text)
	must(t, err)
	packed := xzInBlocks(t, text, int64(len(text)/7+1))
	for name, form := range map[string]struct {
		packed string
		blocks int
	}{
		"one stream":    {packed, 7},
		"padded":        {packed + "\x00\x00\x00\x00", 0},
		"two streams":   {xzInBlocks(t, "\n\n", 1) + packed, 0},
		"chunk by size": {xzInBlocks(t, text, chunkSize), len(text)/chunkSize + 1},
	} {
		t.Run(name, func(t *testing.T) {
			wantEqual(t, []int{len(splitXZ(randomAccess(strings.NewReader(form.packed))))}, form.blocks)
			for _, src := range []io.Reader{strings.NewReader(form.packed), pipeOf(strings.NewReader(form.packed))} {
				got, err := Reader{}.Read(src, "f")
				must(t, err)
				wantEqual(t, describe(got), describe(want)...)
			}
		})
	}
}

func TestAnyDamageToXZBlocksIsRefused(t *testing.T) {
	packed := xzInBlocks(t, tiny, 20)
	for at := 1; at < len(packed); at++ {
		flipped := []byte(packed)
		flipped[at] ^= 0x40
		for how, text := range map[string]string{"cut": packed[:at], "flipped": string(flipped)} {
			if list, err := readText(text); err == nil {
				t.Errorf("%s at byte %d of %d: read as %v", how, at, len(packed), brief(list))
			}
		}
	}
}
