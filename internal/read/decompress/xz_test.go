package decompress

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"

	"pkg-order/internal/read/input"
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
	text := sampleText(2000)
	packed := xzInBlocks(t, text, int64(len(text)/7+1))
	for name, form := range map[string]struct {
		packed string
		blocks int
	}{
		"one stream":    {packed, 7},
		"padded":        {packed + "\x00\x00\x00\x00", 0},
		"two streams":   {xzInBlocks(t, text[:2], 1) + xzInBlocks(t, text[2:], chunkSize), 0},
		"chunk by size": {xzInBlocks(t, text, chunkSize), len(text)/chunkSize + 1},
	} {
		t.Run(name, func(t *testing.T) {
			if blocks := len(splitXZ(input.RandomAccess(strings.NewReader(form.packed)))); blocks != form.blocks {
				t.Errorf("split into %d blocks, want %d", blocks, form.blocks)
			}
			wantText(t, form.packed, text)
		})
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
