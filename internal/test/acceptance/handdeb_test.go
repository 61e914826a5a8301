package acceptance

import (
	"archive/tar"
	"bytes"
	"cmp"
	"fmt"
	"os/exec"
	"strings"
	"testing"
)

// A handDeb is a .deb file as a vendor puts it together, without dpkg-deb's checks.
type handDeb struct {
	format, control string
	others, payload []entry    // of the control member and the data member
	packings        [2]packing // of the same two
	between         string     // the name of one more member, before the data
	date            string
}

type entry struct {
	tar.Header
	text string
}

// A packing is a member's suffix, the tool that compresses it, and what follows it.
type packing struct{ suffix, tool, tail string }

// cutOff is the tail of a member that lacks its last bytes.
const cutOff = "cut off"

func soundDeb() *handDeb {
	return &handDeb{
		format: "2.0\n",
		date:   "0",
		control: "Package: wren\nVersion: 1.0-1\nArchitecture: amd64\nDepends: a, b (>= 1)\n" +
			"Maintainer: pkg-order\nDescription: a bird\n and more\n",
		payload: []entry{
			{Header: tar.Header{Name: "./opt/", Typeflag: tar.TypeDir}},
			{Header: tar.Header{Name: "./opt/wren"}, text: "song"},
		},
	}
}

func (d *handDeb) bytes(t *testing.T) string {
	out := "!<arch>\n"
	add := func(name, data string) {
		out += fmt.Sprintf("%-16.16s%-12s%-6d%-6d%-8s%-10d`\n", name, d.date, 0, 0, "100644", len(data)) + data
		if len(data)%2 == 1 {
			out += "\n"
		}
	}
	add("debian-binary", d.format)
	controlFiles := append(d.others, entry{tar.Header{Name: "./control"}, d.control})
	add("control.tar"+d.packings[0].suffix, d.packings[0].pack(t, controlFiles))
	if d.between != "" {
		add(d.between, "odd")
	}
	add("data.tar"+d.packings[1].suffix, d.packings[1].pack(t, d.payload))
	return out
}

func (p packing) pack(t *testing.T, entries []entry) string {
	var plain bytes.Buffer
	archive := tar.NewWriter(&plain)
	for _, e := range entries {
		e.Size = int64(len(e.text))
		e.Mode = 0o755
		e.Format = cmp.Or(e.Format, tar.FormatGNU)
		if err := archive.WriteHeader(&e.Header); err != nil {
			t.Fatal(err)
		}
		_, _ = archive.Write([]byte(e.text)) // writing to memory cannot fail
	}
	_ = archive.Close()
	packed := plain.Bytes()
	if p.tool != "" {
		command := exec.Command(p.tool, "-1c")
		command.Stdin = strings.NewReader(plain.String())
		output, err := command.Output()
		if err != nil {
			t.Skipf("this test needs %s: %v", p.tool, err)
		}
		packed = output
	}
	if p.tail == cutOff {
		return string(packed[:len(packed)-20])
	}
	return string(packed) + p.tail
}
