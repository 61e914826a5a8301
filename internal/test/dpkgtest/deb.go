package dpkgtest

import (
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
	return Archive{Control: map[string]string{"control": stanza(p)}}.Bytes()
}
