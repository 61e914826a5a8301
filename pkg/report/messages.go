package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/check"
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

type messenger struct {
	*order.Result
	Style
	out *bufio.Writer
}

func (m messenger) say(c colour, label, text string) {
	if label = prose.Printable(label) + ":"; m.Color {
		label = "\x1b[" + string(c) + "m" + label + "\x1b[0m"
	}
	m.out.WriteString(label + " " + prose.Printable(text) + "\n")
}

func (m messenger) limit(most int) int {
	if m.Detail >= Verbose {
		return math.MaxInt
	}
	return most
}

func (m messenger) name(p *control.Package) string { return p.NameOn(m.Arch) }

// WriteFindings writes the findings for people to read, the gravest last. What
// is left out because of another package stands under that package.
func WriteFindings(w io.Writer, result *order.Result, style Style) error {
	type group struct {
		policy check.Policy
		pass   check.Pass
	}
	m := messenger{whole(result), style, bufio.NewWriter(w)}
	var groups []group
	isRoot := make(map[*control.Package]bool)
	members, effects := make(map[group][]check.Finding), make(map[*control.Package][]check.Finding)
	for _, f := range m.Findings {
		isRoot[f.Package] = isRoot[f.Package] || f.Cause == nil && f.Policy == check.Mark
	}
	for _, f := range m.Findings {
		if g := (group{f.Policy, f.Pass}); isRoot[f.Cause] {
			effects[f.Cause] = append(effects[f.Cause], f)
		} else if members[g] = append(members[g], f); len(members[g]) == 1 {
			groups = append(groups, g)
		}
	}
	slices.SortStableFunc(groups, func(a, b group) int { return cmp.Compare(b.policy, a.policy) })
	for _, g := range groups {
		if m.Detail == Quiet && g.policy != check.Stop && g.policy != check.Mark {
			members[g] = slices.DeleteFunc(members[g], func(f check.Finding) bool { return !isHalfDone(f) })
		}
		if len(members[g]) > 0 {
			m.writeGroup(members[g], effects)
		}
	}
	return m.out.Flush()
}

// isHalfDone reports whether a warning says that the plan leaves work undone, which is
// never kept quiet or cut short.
func isHalfDone(f check.Finding) bool { return f.Kind == job.KeptBack || f.Kind == job.Unfinished }

// writeGroup writes the findings of one pass under one policy.
func (m messenger) writeGroup(findings []check.Finding, effects map[*control.Package][]check.Finding) {
	pass, policy := findings[0].Pass, findings[0].Policy
	if policy == check.Summary {
		noun := "finding"
		if pass == check.Loops {
			noun = "harmless dependency loop"
		}
		if pass == check.Loops && m.Builds != nil {
			noun = "opened build loop"
		}
		m.say(faint, pass.String(), fmt.Sprintf("%s (%s for details)", prose.Count(len(findings), noun), m.Spell(pass.Option(), job.Warn.String())))
		return
	}
	if policy == check.Warn {
		findings = m.writeLosses(m.writeRenames(findings))
	}
	most := m.limit(mostFindings)
	if m.Mode == order.Installable || pass == check.Replaces && policy == check.Warn && m.Outcome != order.Stopped {
		most = len(findings) // they are the answer, or must be read before the plan is run
	} else if m.Outcome == order.Stopped && policy != check.Stop {
		most = m.limit(mostAsides)
	} else if slices.ContainsFunc(findings, isHalfDone) {
		most = len(findings)
	}
	causes := m.writeCauses(findings)
	for _, f := range findings[:min(len(findings), most)] {
		switch policy {
		case check.Stop:
			m.say(red, fmt.Sprintf("error [%s]", pass), m.shortened(f, causes))
		case check.Mark:
			m.say(yellow, fmt.Sprintf("%s %s [%s]", m.markVerb(f.Package), m.name(f.Package), pass), f.Message)
			m.writeEffects(effects[f.Package])
			delete(effects, f.Package)
		default:
			m.say(yellow, fmt.Sprintf("warning [%s]", pass), m.shortened(f, causes))
		}
	}
	if len(findings) > most {
		m.say(faint, "  "+pass.String(), fmt.Sprintf("%d more like these (%s lists them)", len(findings)-most, m.Spell(job.VerboseOption)))
	}
}

// writeRenames gives all renames one line, so that real losses stand out. It
// returns the other findings.
func (m messenger) writeRenames(findings []check.Finding) (others []check.Finding) {
	var renames []string
	for _, f := range findings {
		if both := f.Others(); f.Kind == job.Rename && len(both) == 2 {
			renames = append(renames, m.name(both[0])+" to "+m.name(both[1]))
		} else {
			others = append(others, f)
		}
	}
	slices.Sort(renames)
	line := prose.Count(len(renames), "package") + " will be renamed: " + prose.Join(renames, m.limit(mostAsides))
	if len(renames) > m.limit(mostAsides) {
		line += " (" + m.Spell(job.VerboseOption) + " lists them)"
	}
	if len(renames) > 0 {
		m.say(faint, "warning ["+check.Replaces.String()+"]", line)
	}
	return others
}

// markVerb tells a refused removal from a package that is left out.
func (m messenger) markVerb(p *control.Package) string {
	if _, marked := slices.BinarySearchFunc(m.Marked, p, control.Compare); !marked && p.Status.State != control.NoState {
		return "left as it is"
	}
	return "left out"
}

func (m messenger) writeEffects(effects []check.Finding) {
	const mostInFull = 3
	if len(effects) <= m.limit(mostInFull) {
		for _, f := range effects {
			m.say(faint, fmt.Sprintf("  and so %s [%s]", m.name(f.Package), f.Pass), f.Message)
		}
		return
	}
	names := prose.Map(effects, func(f check.Finding) string { return m.name(f.Package) })
	slices.Sort(names)
	m.say(faint, "  and so", prose.Join(slices.Compact(names), mostNames)+" ("+m.Spell(job.VerboseOption)+" says how)")
}

// WriteNotes writes what is worth knowing besides the findings: what was
// skipped, and the result's notes. A verbose style adds why each package was
// chosen, and which package meets each of its dependencies.
func WriteNotes(w io.Writer, result *order.Result, style Style) error {
	m := messenger{whole(result), style, bufio.NewWriter(w)}
	if m.Detail >= Verbose {
		m.writeReasons()
	}
	if m.Detail > Quiet {
		m.writeSkips()
		for _, note := range m.Notes {
			m.say(yellow, "note", note)
		}
	}
	return m.out.Flush()
}

func (m messenger) writeReasons() {
	for _, p := range m.Packages {
		if why := m.Why[p]; why != "" {
			m.say(faint, "chose "+m.name(p)+" "+string(p.Version), why)
		}
	}
	for link := range m.Links() {
		if link.Satisfier != nil {
			m.say(faint, m.name(link.Package), fmt.Sprintf("%s: %s is met by %s %s", link.Kind, link.Relation, m.name(link.Satisfier), link.Satisfier.Version))
		}
	}
}

// staysUnfinished reports whether a warning has told of a package.
func (m messenger) staysUnfinished(p *control.Package) bool {
	isAboutIt := func(f check.Finding) bool { return f.Kind == job.Unfinished && f.Package == p }
	return p.Status.State != control.NoState && slices.ContainsFunc(m.Findings, isAboutIt)
}

// writeSkips gives a line to each reason, or if verbose to each package.
func (m messenger) writeSkips() {
	var reasons []string
	labels := make(map[string][]string)
	for _, skip := range m.Skipped {
		if m.staysUnfinished(skip.Package) {
			continue
		}
		label := m.name(skip.Package) + " " + string(skip.Package.Version)
		if m.Detail >= Verbose {
			m.say(faint, "skipped "+label, skip.Reason)
		} else if labels[skip.Reason] = append(labels[skip.Reason], label); len(labels[skip.Reason]) == 1 {
			reasons = append(reasons, skip.Reason)
		}
	}
	if len(reasons) > mostSkips && m.Outcome == order.Stopped {
		m.say(faint, "skipped", prose.Count(len(m.Skipped), "package")+" ("+m.Spell(job.VerboseOption)+" says why)")
		return
	}
	untold := 0
	for i, reason := range reasons {
		switch {
		case i >= mostSkips:
			untold += len(labels[reason])
		case len(labels[reason]) == 1:
			m.say(faint, "skipped "+labels[reason][0], reason)
		default:
			m.say(faint, "skipped "+prose.Join(slices.Compact(labels[reason]), mostAsides), "for each, "+reason)
		}
	}
	if untold > 0 {
		m.say(faint, "  skipped", fmt.Sprintf("%d more (%s lists them)", untold, m.Spell(job.VerboseOption)))
	}
}
