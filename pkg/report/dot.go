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
	dotOpening = `digraph plan {
	rankdir=RL
	fontname="sans-serif"
	node [shape=box, style=rounded, fontname="sans-serif"]
`
)

// writeDot draws each installment as a cluster. An arrow leads from a package to
// the one that meets its dependency.
func writeDot(out *bufio.Writer, result *order.Result) {
	d := newDrawing(out, result)
	out.WriteString(dotOpening)
	if result.Plan.Caveat != nil {
		fmt.Fprintf(out, "\tlabel=%s\n", dotString(bestEffort(result)))
	}
	for _, step := range result.Plan.Steps {
		if step.Action == tsort.Install || step.Action == tsort.Configure {
			d.installment(step)
		}
	}
	for _, p := range result.Removed {
		label := dotString("remove " + p.NameOn(result.Arch))
		fmt.Fprintf(out, "\t%s [style=\"rounded,dashed\", label=%s]\n", d.node(p), label)
	}
	d.arrows()
	out.WriteString("}\n")
}

// A drawing is a plan's graph while it is being written.
type drawing struct {
	out      *bufio.Writer
	result   *order.Result
	loopOf   map[*control.Package]int // from 1
	incoming map[string]*control.Package
	drawn    map[*control.Package]bool
}

func newDrawing(out *bufio.Writer, result *order.Result) drawing {
	d := drawing{
		out:      out,
		result:   result,
		loopOf:   make(map[*control.Package]int),
		incoming: make(map[string]*control.Package),
		drawn:    make(map[*control.Package]bool),
	}
	for i, loop := range result.Loops {
		for _, p := range loop {
			d.loopOf[p] = i + 1
		}
	}
	for _, p := range result.Packages {
		d.incoming[p.NameOn(result.Arch)] = p
	}
	return d
}

func (d drawing) node(p *control.Package) string { return dotString(p.NameOn(d.result.Arch)) }

func (d drawing) installment(step tsort.Step) {
	openCluster(d.out, "installment", step.Installment)
	for _, p := range step.Packages {
		// An old version may be configured once more before its new one comes.
		incoming := d.incoming[p.NameOn(d.result.Arch)]
		isOldVersion := incoming != nil && incoming != p
		if isOldVersion || d.drawn[p] {
			continue
		}
		d.drawn[p] = true
		if d.loopOf[p] != 0 {
			fmt.Fprintf(d.out, "\t\t%s [color=%q, fontcolor=%[2]q]\n", d.node(p), loopColour)
		} else {
			fmt.Fprintf(d.out, "\t\t%s\n", d.node(p))
		}
	}
	d.out.WriteString("\t}\n")
}

// arrows draws one for each pair of packages, in the look of their first link.
func (d drawing) arrows() {
	seen := make(map[[2]*control.Package]bool)
	for link := range d.result.Links() {
		ends := [2]*control.Package{link.Package, link.Satisfier}
		if !d.drawn[link.Satisfier] || link.Satisfier == link.Package || seen[ends] {
			continue
		}
		seen[ends] = true
		var looks []string
		if link.Kind == control.PreDepends {
			looks = append(looks, "style=bold", "penwidth=3")
		}
		loop := d.loopOf[link.Package]
		if loop != 0 && loop == d.loopOf[link.Satisfier] {
			looks = append(looks, fmt.Sprintf("color=%q", loopColour))
		}
		fmt.Fprintf(d.out, "\t%s -> %s", d.node(link.Package), d.node(link.Satisfier))
		if looks != nil {
			fmt.Fprintf(d.out, " [%s]", strings.Join(looks, ", "))
		}
		d.out.WriteString("\n")
	}
}

// openCluster begins a box with a label such as "wave 2".
func openCluster(out *bufio.Writer, noun string, number int) {
	fmt.Fprintf(out, "\tsubgraph cluster_%d {\n", number)
	fmt.Fprintf(out, "\t\tlabel=\"%s %d\"\n", noun, number)
	out.WriteString("\t\tcolor=gray60\n")
}

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func dotString(text string) string {
	return `"` + dotEscapes.Replace(prose.Printable(text)) + `"`
}
