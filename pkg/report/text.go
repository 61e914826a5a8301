package report

import (
	"bufio"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

func writeText(out *bufio.Writer, result *order.Result) {
	name := func(p *control.Package) string { return p.NameOn(result.Arch) }
	list := func(label string, packages []*control.Package) {
		comment(out, label+": "+strings.Join(prose.Map(packages, name), " "))
	}
	if result.Plan.Caveat != nil {
		comment(out, bestEffort(result))
	}
	if result.Bootstrap != nil {
		list("extract first", result.Bootstrap.Extracted)
	}
	if dropped := droppedByDpkg(result); len(dropped) > 0 {
		list("removed by dpkg on the way", dropped)
	}
	installment := 1
	for _, step := range result.Plan.Steps {
		if step.Installment > installment {
			installment = step.Installment
			comment(out, "break: "+step.Reason)
		}
		if !step.Action.Unpacks() {
			list(step.Action.String(), step.Packages)
			continue
		}
		if step.Action == tsort.Unpack {
			comment(out, "unpack, but do not configure yet:")
		}
		for _, p := range step.Packages {
			writeName(out, name(p))
		}
	}
	if len(result.Purged) > 0 {
		list("purge", result.Purged)
	}
}

// writeName writes a line that is no comment.
func writeName(out *bufio.Writer, name string) {
	line := prose.Printable(name)
	if strings.HasPrefix(line, "#") {
		line = `\x23` + line[1:]
	}
	out.WriteString(line)
	out.WriteByte('\n')
}

// droppedByDpkg returns the removed packages that have no remove step.
func droppedByDpkg(result *order.Result) (dropped []*control.Package) {
	hasStep := make(map[*control.Package]bool)
	for _, step := range result.Plan.Steps {
		if step.Action == tsort.Remove {
			for _, p := range step.Packages {
				hasStep[p] = true
			}
		}
	}
	for _, p := range result.Removed {
		if !hasStep[p] {
			dropped = append(dropped, p)
		}
	}
	return dropped
}
