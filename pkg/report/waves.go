package report

import (
	"bufio"
	"fmt"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/build"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
)

// fitsBuilds returns an error unless the format can show a build order.
func (f Format) fitsBuilds() error {
	if f == Shell || f == URIs || f == Fetch {
		return fmt.Errorf("the format %s is for installing; a build order can be text, json or dot", f)
	}
	return nil
}

// oldBinaries writes each as apt-get would be asked for it.
func oldBinaries(b build.Build) []string {
	return prose.Map(b.Old, func(p *control.Package) string { return text(p.Name + "=" + string(p.Version)) })
}

func writeWaves(out *bufio.Writer, result *order.Result) {
	for i, wave := range result.Builds.Waves {
		if i > 0 {
			comment(out, "break: "+wave.Reason)
		}
		for _, b := range wave.Builds {
			if len(b.Old) > 0 {
				comment(out, b.Source.Name+" uses old binaries: "+strings.Join(oldBinaries(b), " "))
			}
			writeName(out, b.Source.Name)
		}
	}
}

func (d documenter) waves() []Step {
	steps := []Step{}
	for i, wave := range d.result.Builds.Waves {
		steps = append(steps, Step{
			Action:      "build",
			Installment: i + 1,
			Reason:      text(wave.Reason),
			Packages:    prose.Map(wave.Builds, d.build),
		})
	}
	return steps
}

func (d documenter) build(b build.Build) Package {
	p := d.pkg(b.Source)
	p.OldBinaries = oldBinaries(b)
	return p
}

// drawWaves draws each wave as a cluster. An arrow leads from a source to one whose
// binaries it uses, and a source that uses old binaries names them.
func drawWaves(out *bufio.Writer, result *order.Result) {
	out.WriteString(dotOpening)
	for i, wave := range result.Builds.Waves {
		openCluster(out, "wave", i+1)
		for _, b := range wave.Builds {
			out.WriteString("\t\t" + dotString(b.Source.Name))
			if len(b.Old) > 0 {
				label := b.Source.Name + ", with the old " + prose.Join(oldBinaries(b), mostAsides)
				fmt.Fprintf(out, " [color=%q, fontcolor=%[1]q, label=%s]", loopColour, dotString(label))
			}
			out.WriteString("\n")
		}
		out.WriteString("\t}\n")
	}
	for source, builder := range result.Builds.Links() {
		fmt.Fprintf(out, "\t%s -> %s\n", dotString(source.Name), dotString(builder.Name))
	}
	out.WriteString("}\n")
}

// summarizeBuilds is [Summary] for sources, unless the run has stopped.
func summarizeBuilds(result *order.Result) string {
	waves := result.Builds.Waves
	toBuild := prose.Count(len(result.Packages), "source") + " to build"
	if len(waves) > 0 {
		toBuild += " in " + prose.Count(len(waves), "wave")
	}
	withOld := 0
	for _, wave := range waves {
		withOld += countOf(wave.Builds, func(b build.Build) bool { return len(b.Old) > 0 })
	}
	parts := []string{toBuild}
	parts = withCount(parts, withOld, "with old binaries")
	parts = withCount(parts, len(result.Marked), "left out")
	parts = withCount(parts, len(result.Skipped), "skipped")
	return strings.Join(parts, ", ")
}
