package dpkgtest

import (
	"fmt"
	"strings"

	"pkg-order/pkg/control"
)

// stanza writes a package's control fields. The relations are in the order of the
// real .deb file, since dpkg's verdict can depend on it.
func stanza(p *control.Package) string {
	var out strings.Builder
	fmt.Fprintf(&out, "Package: %s\nVersion: %s\n", p.Name, p.Version)
	fmt.Fprintf(&out, "Architecture: %s\nMulti-Arch: %s\n", p.Architecture, p.MultiArch)
	out.WriteString("Maintainer: pkg-order\nDescription: stand-in\n")
	if p.Essential {
		out.WriteString("Essential: yes\n")
	}
	if p.Protected {
		out.WriteString("Protected: yes\n")
	}
	for _, kind := range p.KindOrder() {
		var relations []string
		for relation := range p.Relations(kind) {
			relations = append(relations, string(relation))
		}
		if len(relations) > 0 {
			fmt.Fprintf(&out, "%s: %s\n", kind, strings.Join(relations, ", "))
		}
	}
	return out.String()
}

// Deb returns a .deb file that has a package's relations and no files.
func Deb(p *control.Package) []byte {
	return Archive{Control: map[string]string{"control": stanza(p)}}.Bytes()
}
