package control

import (
	"encoding/binary"
	"io"
	"os/exec"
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
	if _, err := exec.LookPath("lz4"); err != nil {
		t.Skip("lz4 is not installed")
	}
	text := generateIndex(1000)
	command := exec.Command("lz4", "-c", "-B4", "-BD", "--no-frame-crc")
	command.Stdin = strings.NewReader(text)
	out, err := command.Output()
	must(t, err)
	packed := string(out)
	wantEqual(t, []string{packed[:len(aptLZ4)]}, aptLZ4)
	plain, err := decompress(strings.NewReader(packed + packed + compress(t, ".lz4", tiny)))
	must(t, err)
	got, err := io.ReadAll(plain)
	must(t, err)
	wantEqual(t, []string{string(got)}, text+text+tiny)
}
