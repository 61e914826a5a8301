package report

import (
	"bufio"
	"fmt"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

// writeURIs writes nothing unless it knows every address: a download that lacks
// a file is found out only on the host.
func writeURIs(out *bufio.Writer, result *order.Result) error {
	var addresses, unknown []string
	for _, p := range result.Packages {
		switch address := addressOf(result, p); {
		case p.FromDeb():
		case p.Filename == "":
			return fmt.Errorf("%s has no address, since its index gives no Filename", prose.Printable(p.NameOn(result.Arch)))
		case address == "":
			unknown = append(unknown, prose.Printable(p.NameOn(result.Arch)))
		default:
			addresses = append(addresses, address)
		}
	}
	if unknown != nil {
		return fmt.Errorf("nothing says where to fetch %s; name the repository with %s", prose.Join(unknown, 3), result.Spell(job.MirrorOption, "URL"))
	}
	for _, address := range addresses {
		out.WriteString(address + "\n")
	}
	return nil
}

// addressOf returns where to fetch a package's file, or "" if that is not known.
func addressOf(result *order.Result, p *control.Package) string {
	base := result.Origin(p).Base
	if base == "" || p.Filename == "" {
		return ""
	}
	return escapeAddress(base, "") + inAddress(p.Filename)
}

// inAddress escapes a file's name. Like apt, it escapes "+" and "~" too, which
// some servers would misread. wget undoes this when it names the file, and curl
// does not.
func inAddress(filename string) string { return escapeAddress(filename, `+~%?#[]{}`) }

// escapeAddress escapes the special bytes, and all that would not be one word for
// xargs.
func escapeAddress(text, special string) string {
	return prose.PercentEscape(text, special+`"'\`)
}
