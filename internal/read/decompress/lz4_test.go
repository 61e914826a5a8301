package decompress

import (
	"encoding/binary"
	"strings"
	"testing"
)

// tinyAsApt holds tiny in two blocks. The first is stored, and the second copies
// "Package: " from it.
func tinyAsApt() string {
	block := func(flag uint32, data string) string {
		return string(binary.LittleEndian.AppendUint32(nil, flag|uint32(len(data)))) + data
	}
	first, second, _ := strings.Cut(tiny, "\nPackage: ")
	first += "\n"
	copied := string([]byte{byte(len("Package: ") - 4), byte(len(first)), 0})
	literal := string([]byte{0xf0, byte(len(second) - 15)}) + second
	return aptLZ4 + block(1<<31, first) + block(0, copied+literal) + block(0, "")
}

func TestLZ4AsAptWritesIt(t *testing.T) {
	text := sampleText(1000)
	packed := through(t, text, "lz4", "-c", "-B4", "-BD", "--no-frame-crc")
	if !strings.HasPrefix(packed, aptLZ4) {
		t.Fatalf("the frame begins with %q", packed[:len(aptLZ4)])
	}
	wantText(t, packed+packed+through(t, tiny, "lz4", "-c"), text+text+tiny)
}

func TestEveryCutOfAptsLZ4IsRefused(t *testing.T) {
	packed := tinyAsApt()
	wantText(t, packed, tiny)
	for size := len(aptLZ4); size < len(packed); size++ {
		if text, err := readAll(pipeOf(packed[:size])); err == nil {
			t.Errorf("%d of %d bytes read as %q", size, len(packed), text)
		}
	}
}
