package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

const tableLegend = `# What the plan expects of the host:
#   comes NAME OLD NEW STEP, has NAME ARCHITECTURE MULTI-ARCH INSTALLED-BYTES
#   provides|clashes NAME RELATIONS
#   goes NAME OLD, purged NAME
#   stays|finishes NAME VERSION, broken NAME
#   selected NAME SELECTION-TO-RESTORE
#   mark NAME auto|manual|requested [NAMES-FROM-WHICH-IT-TAKES-THE-MARK]
`

// These stand in the table for a version.
const (
	noVersion  = "-"
	anyVersion = "*"
)

// unknownHost stands for the host of a result that a caller has put together.
// Any version may be there of what comes.
func unknownHost(result *order.Result) *order.Host {
	host := &order.Host{Superseded: make(map[*control.Package]*control.Package)}
	for _, p := range result.Packages {
		host.Superseded[p] = &control.Package{Name: p.Name, Architecture: p.Architecture}
	}
	return host
}

// table returns what the awk programs need to know of the plan.
func (s *script) table() string {
	var rows []string
	row := func(kind string, p *control.Package, rest ...string) {
		rows = append(rows, strings.Join(append([]string{kind, s.name(p)}, rest...), " ")+"\n")
	}
	unpackedIn, going := make(map[*control.Package]int), slices.Clone(s.result.Removed)
	for i, step := range s.result.Plan.Steps {
		for _, p := range step.Packages {
			switch {
			case step.Action.Unpacks():
				unpackedIn[p] = i + 1
			case step.Action != tsort.Configure:
				going = append(going, p)
			case unpackedIn[p] == 0:
				row("finishes", p, versionOf(p))
			}
		}
	}
	for _, removal := range s.result.Plan.Temporary {
		going = append(going, removal.Package)
	}
	for _, p := range s.result.Packages {
		old := s.host.Superseded[p]
		if old != nil && s.name(old) != s.name(p) { // a change of architecture
			going, old = append(going, old), nil
		}
		row("comes", p, append([]string{versionOf(old), versionOf(p), fmt.Sprint(unpackedIn[p])}, remarkOn(old, p)...)...)
		row("has", p, cmp.Or(word(p.Architecture), string(control.ArchAll)), p.MultiArch.String(), fmt.Sprint(p.InstalledSize()))
		if text := relationsOf(p, control.Provides); text != "" {
			row("provides", p, text)
		}
		if text := relationsOf(p, control.Conflicts, control.Breaks); text != "" {
			row("clashes", p, text)
		}
	}
	for _, p := range going {
		if row("goes", p, versionOf(p)); !p.Status.Deselected && !p.Status.Held {
			row("selected", p, "install")
		}
	}
	for _, p := range s.result.Purged {
		row("purged", p)
	}
	for _, p := range s.host.Holds {
		row("selected", p, "hold")
	}
	for _, p := range s.host.Relied {
		row("stays", p, versionOf(p))
	}
	for _, p := range s.host.Broken {
		row("broken", p)
	}
	for _, mark := range s.host.Marks {
		row("mark", mark.Package, append([]string{s.kindOf(mark)}, prose.Map(mark.From, s.name)...)...)
	}
	slices.Sort(rows)
	return strings.Join(slices.Compact(rows), "")
}

// kindOf tells a mark that a request decides from one that is only the default
// of a plain list, and so gives way to the note of a stopped script.
func (s *script) kindOf(mark order.Mark) string {
	switch {
	case mark.Automatic:
		return "auto"
	case mark.From == nil && s.result.Why != nil:
		return "requested"
	}
	return "manual"
}

func versionOf(p *control.Package) string {
	if p == nil {
		return noVersion
	}
	return cmp.Or(word(p.Version), anyVersion)
}

// remarkOn notes the cases in which the host's state does not show how far an
// unpacking has got: the old package is torn already, or it is the same.
func remarkOn(old, p *control.Package) []string {
	switch {
	case old == nil:
	case old.Status.State == control.HalfInstalled || old.Status.Reinstall:
		return []string{"torn"}
	case old.Version.Compare(p.Version) == 0:
		return []string{"again"}
	}
	return nil
}

// relationsOf writes fields as dpkg --status does.
func relationsOf(p *control.Package, kinds ...control.Kind) string {
	var entries []control.Alternative
	for _, kind := range kinds {
		for relation := range p.Relations(kind) {
			entries = slices.AppendSeq(entries, relation.Alternatives())
		}
	}
	return strings.Join(prose.Map(entries, func(a control.Alternative) string {
		text := strings.TrimSuffix(word(a.Name)+":"+word(a.Arch), ":")
		if a.Version != "" {
			text += fmt.Sprintf(" (%v %s)", a.Operator, word(a.Version))
		}
		return text
	}), ", ")
}
