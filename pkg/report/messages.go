package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

// Detail says how much to tell.
type Detail int8

// The levels of detail.
const (
	Quiet   Detail = iota - 1 // only what stops the run or is left out
	Normal                    // long lists are cut with a count
	Verbose                   // everything, and which package meets each relation
)

// Style says how messages look. The zero value is plain, with normal detail.
type Style struct {
	Detail Detail
	Color  bool // labels get ANSI colours
}

// How many items a list shows unless the style is verbose.
const (
	mostFindings = 10 // of one pass under one policy
	mostAsides   = 3  // the same, if others stop the run
	mostSkips    = 5  // reasons
	mostNames    = 5
)

type colour string

const (
	red    colour = "1;31"
	yellow colour = "33"
	faint  colour = "2"
)

// A messenger writes lines of the form "label: text" about a result.
type messenger struct {
	*order.Result
	Style
	out *bufio.Writer
}

func (m messenger) say(c colour, label, text string) {
	label = prose.Printable(label) + ":"
	if m.Color {
		label = "\x1b[" + string(c) + "m" + label + "\x1b[0m"
	}
	m.out.WriteString(label + " " + prose.Printable(text) + "\n")
}

// limit returns how many items to show of a list that is normally cut at most.
func (m messenger) limit(most int) int {
	if m.Detail >= Verbose {
		return math.MaxInt
	}
	return most
}

// verbosely returns the end of a line that leaves something out: " (-v lists them)".
func (m messenger) verbosely(does string) string {
	return " (" + m.Spell(job.VerboseOption) + " " + does + ")"
}

func (m messenger) name(p *control.Package) string { return p.NameOn(m.Arch) }

func (m messenger) nameAndVersion(p *control.Package) string {
	return m.name(p) + " " + string(p.Version)
}

// WriteFindings writes the findings for people to read, the gravest last. What
// is left out because of another package stands under that package.
func WriteFindings(w io.Writer, result *order.Result, style Style) error {
	m := messenger{whole(result), style, bufio.NewWriter(w)}
	own, effects := splitEffects(m.Findings)
	for _, group := range groupFindings(own) {
		policy := group[0].Policy
		if m.Detail == Quiet && policy != job.Stop && policy != job.Mark {
			group = slices.DeleteFunc(group, func(f job.Finding) bool { return !isHalfDone(f) })
		}
		if len(group) > 0 {
			m.writeGroup(group, effects)
		}
	}
	return m.out.Flush()
}

// knockOns holds, for a package that is marked for a fault of its own, the findings
// that follow from that.
type knockOns map[*control.Package][]job.Finding

// splitEffects parts the findings that stand on their own from the knock-on ones.
func splitEffects(findings []job.Finding) (own []job.Finding, effects knockOns) {
	isFirstCause := make(map[*control.Package]bool)
	for _, f := range findings {
		if f.Cause == nil && f.Policy == job.Mark {
			isFirstCause[f.Package] = true
		}
	}
	effects = make(knockOns)
	for _, f := range findings {
		if isFirstCause[f.Cause] {
			effects[f.Cause] = append(effects[f.Cause], f)
		} else {
			own = append(own, f)
		}
	}
	return own, effects
}

// groupFindings returns those of each pass under each policy, the gravest policy last.
func groupFindings(findings []job.Finding) (groups [][]job.Finding) {
	for _, f := range findings {
		at := slices.IndexFunc(groups, func(group []job.Finding) bool {
			return group[0].Policy == f.Policy && group[0].Pass == f.Pass
		})
		if at < 0 {
			groups = append(groups, []job.Finding{f})
		} else {
			groups[at] = append(groups[at], f)
		}
	}
	slices.SortStableFunc(groups, func(a, b []job.Finding) int { return cmp.Compare(b[0].Policy, a[0].Policy) })
	return groups
}

// isHalfDone reports whether a warning says that the plan leaves work undone, which is
// never kept quiet or cut short.
func isHalfDone(f job.Finding) bool { return f.Kind == job.KeptBack || f.Kind == job.Unfinished }

// writeGroup writes the findings of one pass under one policy.
func (m messenger) writeGroup(findings []job.Finding, effects knockOns) {
	pass := findings[0].Pass
	policy := findings[0].Policy
	switch policy {
	case job.Summary:
		m.writeCount(pass, len(findings))
		return
	case job.Warn:
		findings = m.writeRenames(findings)
		findings = m.writeLosses(findings)
	}
	causes := m.writeCauses(findings)
	shown := min(len(findings), m.mostToShow(findings, pass, policy))
	for _, f := range findings[:shown] {
		switch policy {
		case job.Stop:
			m.say(red, fmt.Sprintf("error [%s]", pass), m.shortened(f, causes))
		case job.Mark:
			m.say(yellow, fmt.Sprintf("%s %s [%s]", m.markVerb(f.Package), m.name(f.Package), pass), f.Message)
			m.writeEffects(effects[f.Package])
			delete(effects, f.Package)
		default:
			m.say(yellow, fmt.Sprintf("warning [%s]", pass), m.shortened(f, causes))
		}
	}
	if more := len(findings) - shown; more > 0 {
		m.say(faint, "  "+pass.String(), fmt.Sprintf("%d more like these", more)+m.verbosely("lists them"))
	}
}

func (m messenger) mostToShow(findings []job.Finding, pass job.Pass, policy job.Policy) int {
	hasStopped := m.Outcome == order.Stopped
	switch {
	case m.Mode == order.Installable: // they are the answer
		return len(findings)
	case hasStopped && policy != job.Stop:
		return m.limit(mostAsides)
	case pass == job.ReplacesPass && policy == job.Warn: // they must be read before the plan is run
		return len(findings)
	case slices.ContainsFunc(findings, isHalfDone):
		return len(findings)
	}
	return m.limit(mostFindings)
}

// writeCount is all that is said under the policy Summary.
func (m messenger) writeCount(pass job.Pass, count int) {
	noun := "finding"
	switch {
	case pass == job.LoopsPass && m.Builds != nil:
		noun = "opened build loop"
	case pass == job.LoopsPass:
		noun = "harmless dependency loop"
	}
	option := m.Spell(pass.Option(), job.Warn.String())
	m.say(faint, pass.String(), fmt.Sprintf("%s (%s for details)", prose.Count(count, noun), option))
}

// writeRenames gives all renames one line, so that real losses stand out. It
// returns the other findings.
func (m messenger) writeRenames(findings []job.Finding) (others []job.Finding) {
	var renames []string
	for _, f := range findings {
		both := f.Others()
		if f.Kind == job.Rename && len(both) == 2 {
			renames = append(renames, m.name(both[0])+" to "+m.name(both[1]))
		} else {
			others = append(others, f)
		}
	}
	if len(renames) == 0 {
		return others
	}
	slices.Sort(renames)
	most := m.limit(mostAsides)
	line := prose.Count(len(renames), "package") + " will be renamed: " + prose.Join(renames, most)
	if len(renames) > most {
		line += m.verbosely("lists them")
	}
	m.say(faint, "warning ["+job.ReplacesPass.String()+"]", line)
	return others
}

// markVerb tells a refused removal from a package that is left out.
func (m messenger) markVerb(p *control.Package) string {
	_, marked := slices.BinarySearchFunc(m.Marked, p, control.Compare)
	if !marked && p.Status.State != control.NoState {
		return "left as it is"
	}
	return "left out"
}

func (m messenger) writeEffects(effects []job.Finding) {
	const mostInFull = 3
	if len(effects) <= m.limit(mostInFull) {
		for _, f := range effects {
			m.say(faint, fmt.Sprintf("  and so %s [%s]", m.name(f.Package), f.Pass), f.Message)
		}
		return
	}
	names := prose.Map(effects, func(f job.Finding) string { return m.name(f.Package) })
	slices.Sort(names)
	m.say(faint, "  and so", prose.Join(slices.Compact(names), mostNames)+m.verbosely("says how"))
}
