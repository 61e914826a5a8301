package report

import (
	"bufio"
	"fmt"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

// writeURIs writes nothing unless it knows every address: a download that lacks
// a file is found out only on the host.
func writeURIs(out *bufio.Writer, result *order.Result) error {
	var lines strings.Builder
	err := eachAddressed(result, func(p *control.Package) bool {
		address := addressOf(result, p)
		if address != "" {
			lines.WriteString(address + "\n")
		}
		return address != "" || p.FromDeb()
	})
	if err == nil {
		out.WriteString(lines.String())
	}
	return err
}

// eachAddressed calls take for each new package, and returns an error that names
// those for which take found no address.
func eachAddressed(result *order.Result, take func(*control.Package) bool) error {
	var unknown []string
	for _, p := range result.Packages {
		if take(p) {
			continue
		}
		name := prose.Printable(p.NameOn(result.Arch))
		switch {
		case p.Filename == "":
			return fmt.Errorf("%s has no address, since its index gives no Filename", name)
		case result.Origin(p).Base != "":
			scheme, _, _ := strings.Cut(result.Origin(p).Base, ":")
			unknown = append(unknown, fmt.Sprintf("%s (only apt can get it from %s:)", name, prose.Printable(scheme)))
		default:
			unknown = append(unknown, name)
		}
	}
	if unknown != nil {
		return fmt.Errorf("nothing says where to fetch %s; name the repository with %s",
			prose.Join(unknown, 3), result.Spell(job.MirrorOption, "URL"))
	}
	return nil
}

// addressOf returns where to fetch a package's file, or "" if that is not known.
func addressOf(result *order.Result, p *control.Package) string {
	if addresses := result.Addresses(p); addresses != nil {
		return addresses[0].URL()
	}
	return ""
}
