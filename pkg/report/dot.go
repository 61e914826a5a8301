package report

import (
	"bufio"
	"fmt"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

const (
	loopColour = "#c2410c"
	dotOpening = "digraph plan {\n\trankdir=RL\n\tfontname=\"sans-serif\"\n\tnode [shape=box, style=rounded, fontname=\"sans-serif\"]\n"
)

// writeDot draws each installment as a cluster. An arrow leads from a package to
// the one that meets its dependency.
func writeDot(out *bufio.Writer, result *order.Result) {
	node := func(p *control.Package) string { return dotString(p.NameOn(result.Arch)) }
	loopOf := make(map[*control.Package]int)
	for i, loop := range result.Loops {
		for _, p := range loop {
			loopOf[p] = i + 1
		}
	}
	out.WriteString(dotOpening)
	if result.Plan.Caveat != nil {
		fmt.Fprintf(out, "\tlabel=%s\n", dotString(bestEffort(result)))
	}
	drawn, byName := make(map[*control.Package]bool), make(map[string]*control.Package)
	for _, p := range result.Packages {
		byName[p.NameOn(result.Arch)] = p
	}
	for _, step := range result.Plan.Steps {
		if step.Action != tsort.Install && step.Action != tsort.Configure {
			continue
		}
		fmt.Fprintf(out, "\tsubgraph cluster_%d {\n\t\tlabel=\"installment %[1]d\"\n\t\tcolor=gray60\n", step.Installment)
		for _, p := range step.Packages {
			// An old version may be configured once more before its new one comes.
			if incoming := byName[p.NameOn(result.Arch)]; drawn[p] || incoming != nil && incoming != p {
				continue
			}
			if drawn[p] = true; loopOf[p] != 0 {
				fmt.Fprintf(out, "\t\t%s [color=%q, fontcolor=%[2]q]\n", node(p), loopColour)
			} else {
				fmt.Fprintf(out, "\t\t%s\n", node(p))
			}
		}
		out.WriteString("\t}\n")
	}
	for _, p := range result.Removed {
		fmt.Fprintf(out, "\t%s [style=\"rounded,dashed\", label=%s]\n", node(p), dotString("remove "+p.NameOn(result.Arch)))
	}
	seen := make(map[[2]*control.Package]bool)
	for link := range result.Links() {
		ends := [2]*control.Package{link.Package, link.Satisfier}
		if !drawn[link.Satisfier] || link.Satisfier == link.Package || seen[ends] {
			continue
		}
		seen[ends] = true
		var looks []string
		if link.Kind == control.PreDepends {
			looks = append(looks, "style=bold", "penwidth=3")
		}
		if loop := loopOf[link.Package]; loop != 0 && loop == loopOf[link.Satisfier] {
			looks = append(looks, fmt.Sprintf("color=%q", loopColour))
		}
		fmt.Fprintf(out, "\t%s -> %s", node(link.Package), node(link.Satisfier))
		if looks != nil {
			fmt.Fprintf(out, " [%s]", strings.Join(looks, ", "))
		}
		out.WriteString("\n")
	}
	out.WriteString("}\n")
}

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func dotString(text string) string {
	return `"` + dotEscapes.Replace(prose.Printable(text)) + `"`
}
