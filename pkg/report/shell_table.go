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
#   comes NAME OLD NEW STEP [again|torn], has NAME ARCHITECTURE MULTI-ARCH INSTALLED-BYTES
#   provides|clashes|pre-depends|depends NAME RELATIONS
#   goes NAME OLD STEP-OR-0, back NAME STEP-THAT-CONFIGURES, purged NAME
#   twice NAME FIRST-STEP NAMES-THAT-ARE-DESELECTED-BEFORE-THE-SECOND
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
	rows := slices.Concat(s.comingRows(), s.goingRows(), s.twiceRows(), s.hostRows())
	slices.Sort(rows)
	return strings.Join(slices.Compact(rows), "")
}

// A rowKind is the first word of a row, as in the legend.
type rowKind string

func (s *script) row(kind rowKind, p *control.Package, rest ...string) string {
	return strings.Join(append([]string{string(kind), s.name(p)}, rest...), " ") + "\n"
}

// relationRows says which fields make up each row of relations.
var relationRows = map[rowKind][]control.Kind{
	"provides":    {control.Provides},
	"clashes":     {control.Conflicts, control.Breaks},
	"pre-depends": {control.PreDepends},
	"depends":     {control.Depends},
}

// stepNumbers says in which step, counted from 1, one of some actions is done to each package.
func stepNumbers(plan *tsort.Plan, actions ...tsort.Action) map[*control.Package]int {
	numbers := make(map[*control.Package]int)
	for i, step := range plan.Steps {
		if !slices.Contains(actions, step.Action) {
			continue
		}
		for _, p := range step.Packages {
			numbers[p] = i + 1
		}
	}
	return numbers
}

func (s *script) comingRows() []string {
	unpackedIn := stepNumbers(s.result.Plan, tsort.Install, tsort.Unpack)
	var rows []string
	for _, p := range s.result.Packages {
		old := s.host.Superseded[p]
		if s.changesArchitecture(p) {
			old = nil
		}
		words := []string{versionOf(old), versionOf(p), fmt.Sprint(unpackedIn[p])}
		rows = append(rows, s.row("comes", p, append(words, remarkOn(old, p)...)...))

		arch := cmp.Or(word(p.Architecture), string(control.ArchAll))
		rows = append(rows, s.row("has", p, arch, p.MultiArch.String(), fmt.Sprint(p.InstalledSize())))
		for kind, fields := range relationRows {
			if text := relationsOf(p, fields); text != "" {
				rows = append(rows, s.row(kind, p, text))
			}
		}
	}
	return rows
}

// changesArchitecture reports whether a new package has another name in the table
// than the one whose place it takes.
func (s *script) changesArchitecture(p *control.Package) bool {
	old := s.host.Superseded[p]
	return old != nil && s.name(old) != s.name(p)
}

func (s *script) goingRows() []string {
	going := slices.Clone(s.result.Removed)
	for _, step := range s.result.Plan.Steps {
		if step.Action == tsort.Deselect || step.Action == tsort.Remove {
			going = append(going, step.Packages...)
		}
	}
	for _, removal := range s.result.Plan.Temporary {
		going = append(going, removal.Package)
	}
	for _, p := range s.result.Packages {
		if s.changesArchitecture(p) {
			going = append(going, s.host.Superseded[p])
		}
	}
	removedIn := stepNumbers(s.result.Plan, tsort.Remove)
	var rows []string
	for _, p := range going {
		rows = append(rows, s.row("goes", p, versionOf(p), fmt.Sprint(removedIn[p])))
		if !p.Status.Deselected && !p.Status.Held {
			rows = append(rows, s.row("selected", p, "install"))
		}
	}
	for _, p := range s.result.Purged {
		rows = append(rows, s.row("purged", p))
	}
	return append(rows, s.backRows(going)...)
}

// backRows says when those of the packages that go are configured again that only step aside.
func (s *script) backRows(going []*control.Package) (rows []string) {
	configuredIn := stepNumbers(s.result.Plan, tsort.Install, tsort.Configure)
	for _, p := range s.result.Packages {
		old := s.host.Superseded[p]
		if slices.Contains(remarkOn(old, p), "again") && slices.Contains(going, old) {
			rows = append(rows, s.row("back", p, fmt.Sprint(configuredIn[p])))
		}
	}
	return rows
}

// twiceRows names the packages that are unpacked in two steps. The second time, dpkg drops
// a deselected package whose conflict it has overlooked at first.
func (s *script) twiceRows() []string {
	var rows, deselected []string
	firstStep := make(map[*control.Package]int)
	for i, step := range s.result.Plan.Steps {
		for _, p := range step.Packages {
			switch {
			case step.Action == tsort.Deselect:
				deselected = append(deselected, s.name(p))
			case !step.Action.Unpacks():
			case firstStep[p] == 0:
				firstStep[p] = i + 1
			default:
				rows = append(rows, s.row("twice", p, fmt.Sprint(firstStep[p]), strings.Join(deselected, " ")))
			}
		}
	}
	return rows
}

// hostRows returns those of the packages that stay, and of holds and marks.
func (s *script) hostRows() []string {
	var rows []string
	for _, p := range onlyConfigured(s.result.Plan) {
		rows = append(rows, s.row("finishes", p, versionOf(p)))
	}
	for _, p := range s.host.Relied {
		rows = append(rows, s.row("stays", p, versionOf(p)))
	}
	for _, p := range s.host.Broken {
		rows = append(rows, s.row("broken", p))
	}
	for _, p := range s.host.Holds {
		rows = append(rows, s.row("selected", p, "hold"))
	}
	for _, mark := range s.host.Marks {
		words := append([]string{s.kindOf(mark)}, prose.Map(mark.From, s.name)...)
		rows = append(rows, s.row("mark", mark.Package, words...))
	}
	return rows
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
func relationsOf(p *control.Package, kinds []control.Kind) string {
	var entries []string
	for _, kind := range kinds {
		for relation := range p.Relations(kind) {
			alternatives := prose.Map(slices.Collect(relation.Alternatives()), alternativeText)
			entries = append(entries, strings.Join(alternatives, " | "))
		}
	}
	return strings.Join(entries, ", ")
}

func alternativeText(a control.Alternative) string {
	text := word(a.Name)
	if a.Arch != "" {
		text += ":" + word(a.Arch)
	}
	if a.Version != "" {
		text += fmt.Sprintf(" (%v %s)", a.Operator, word(a.Version))
	}
	return text
}
