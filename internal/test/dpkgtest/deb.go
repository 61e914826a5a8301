package dpkgtest

import (
	"archive/tar"
	"bytes"
	"fmt"
	"slices"
	"strings"

	"pkg-order/pkg/control"
)

// stanza writes a package's control fields. The relations are in the order of the
// real .deb file, since dpkg's verdict can depend on it.
func stanza(p *control.Package) string {
	var out strings.Builder
	fmt.Fprintf(&out, "Package: %s\nVersion: %s\nArchitecture: %s\nMulti-Arch: %s\n", p.Name, p.Version, p.Architecture, p.MultiArch)
	out.WriteString("Maintainer: pkg-order\nDescription: stand-in\n")
	if p.Essential {
		out.WriteString("Essential: yes\n")
	}
	if p.Protected {
		out.WriteString("Protected: yes\n")
	}
	for _, kind := range p.KindOrder() {
		separator := kind.String() + ": "
		for relation := range p.Relations(kind) {
			out.WriteString(separator + string(relation))
			separator = ", "
		}
		if len(slices.Collect(p.Relations(kind))) > 0 {
			out.WriteString("\n")
		}
	}
	return out.String()
}

// Deb returns a .deb file that has a package's relations and no files.
func Deb(p *control.Package) []byte {
	out := bytes.NewBufferString("!<arch>\n")
	for _, member := range []struct {
		name string
		data []byte
	}{
		{"debian-binary", []byte("2.0\n")},
		{"control.tar", tarOf("./control", stanza(p))},
		{"data.tar", tarOf("", "")},
	} {
		fmt.Fprintf(out, "%-16s%-12d%-6d%-6d%-8s%-10d`\n%s", member.name, 0, 0, 0, "100644", len(member.data), member.data)
	}
	return out.Bytes()
}

// tarOf returns an archive with one file, or with none if name is empty.
func tarOf(name, text string) []byte {
	var out bytes.Buffer
	archive := tar.NewWriter(&out) // writing to memory cannot fail
	if name != "" {
		_ = archive.WriteHeader(&tar.Header{Name: name, Mode: 0o644, Size: int64(len(text)), Format: tar.FormatGNU})
		_, _ = archive.Write([]byte(text))
	}
	_ = archive.Close()
	return out.Bytes()
}
