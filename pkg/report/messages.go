package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"pkg-order/internal/prose"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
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
	Colour bool // labels get ANSI colours
}

// How many items a list shows unless the style is verbose.
const (
	mostFindings = 10 // of one pass under one policy
	mostSkips    = 5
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
	if label = prose.Printable(label) + ":"; m.Colour {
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
	m := messenger{result, style, bufio.NewWriter(w)}
	var groups []group
	members, effects := make(map[group][]check.Finding), make(map[*control.Package][]check.Finding)
	for _, f := range result.Findings {
		if g := (group{f.Policy, f.Pass}); f.Cause != nil {
			effects[f.Cause] = append(effects[f.Cause], f)
		} else if members[g] = append(members[g], f); len(members[g]) == 1 {
			groups = append(groups, g)
		}
	}
	slices.SortStableFunc(groups, func(a, b group) int { return cmp.Compare(b.policy, a.policy) })
	for _, g := range groups {
		if m.Detail > Quiet || g.policy == check.Stop || g.policy == check.Mark {
			m.writeGroup(members[g], effects)
		}
	}
	return m.out.Flush()
}

// writeGroup writes the findings of one pass under one policy.
func (m messenger) writeGroup(findings []check.Finding, effects map[*control.Package][]check.Finding) {
	pass, policy := findings[0].Pass, findings[0].Policy
	if policy == check.Summary {
		m.say(faint, pass.String(), fmt.Sprintf("%s (--%s=warn lists them)", prose.Count(len(findings), "finding"), pass))
		return
	}
	most := m.limit(mostFindings)
	if m.Mode == order.Installable {
		most = len(findings) // they are the answer
	}
	for _, f := range findings[:min(len(findings), most)] {
		switch policy {
		case check.Stop:
			m.say(red, fmt.Sprintf("error [%s]", pass), f.Message)
		case check.Mark:
			m.say(yellow, fmt.Sprintf("%s %s [%s]", m.markVerb(f.Package), m.name(f.Package), pass), f.Message)
			m.writeEffects(effects[f.Package])
			delete(effects, f.Package)
		default:
			m.say(yellow, fmt.Sprintf("warning [%s]", pass), f.Message)
		}
	}
	if len(findings) > most {
		m.say(faint, "  "+pass.String(), fmt.Sprintf("%d more like these (-v lists them)", len(findings)-most))
	}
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
	m.say(faint, "  and so", prose.Join(slices.Compact(names), mostNames)+" (-v says how)")
}

// WriteNotes writes what is worth knowing besides the findings: what was
// skipped, and the result's notes. A verbose style adds why each package was
// chosen, and which package meets each of its dependencies.
func WriteNotes(w io.Writer, result *order.Result, style Style) error {
	m := messenger{result, style, bufio.NewWriter(w)}
	if m.Detail >= Verbose {
		m.writeReasons()
	}
	if m.Detail > Quiet {
		m.writeSkips()
		for _, note := range result.Notes {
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

// writeSkips gives one line to the packages that share a reason, if they are many.
func (m messenger) writeSkips() {
	var reasons []string
	packages := make(map[string][]string)
	for _, skip := range m.Skipped {
		if packages[skip.Reason] == nil {
			reasons = append(reasons, skip.Reason)
		}
		packages[skip.Reason] = append(packages[skip.Reason], m.name(skip.Package)+" "+string(skip.Package.Version))
	}
	untold := len(m.Skipped)
	for _, reason := range reasons[:min(len(reasons), m.limit(mostSkips))] {
		untold -= len(packages[reason])
		if len(packages[reason]) > m.limit(mostSkips) {
			m.say(faint, "skipped "+prose.Join(packages[reason], 2), "for each, "+reason)
			continue
		}
		for _, label := range packages[reason] {
			m.say(faint, "skipped "+label, reason)
		}
	}
	if untold > 0 {
		m.say(faint, "  skipped", fmt.Sprintf("%d more (-v lists them)", untold))
	}
}

// Summary says in one line how a run came out.
func Summary(result *order.Result) string {
	errors := 0
	for _, f := range result.Findings {
		if f.Policy == check.Stop {
			errors++
		}
	}
	switch {
	case result.Mode == order.Installable && errors == 0:
		return prose.Count(result.Offered, "package") + " judged; all can be installed"
	case result.Mode == order.Installable:
		return fmt.Sprintf("%s judged; %d cannot be installed", prose.Count(result.Offered, "package"), errors)
	case result.Outcome == order.Stopped:
		return "stopped by " + prose.Count(errors, "error")
	}
	var parts []string
	if len(result.Packages) > 0 {
		part := prose.Count(len(result.Packages), "package") + " to install"
		if result.Mode != order.CheckOnly {
			part += " in " + prose.Count(result.Plan.Installments(), "installment")
		}
		if result.Why != nil {
			part += ", " + prose.Bytes(result.Size()) + " to download"
		}
		parts = append(parts, part)
	} else if result.Plan.Installments() > 0 {
		parts = append(parts, "unfinished packages to configure")
	}
	for _, count := range []struct {
		n    int
		what string
	}{{len(result.Removed), "to remove"}, {len(result.Marked), "left out"}, {len(result.Skipped), "skipped"}} {
		if count.n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", count.n, count.what))
		}
	}
	if len(result.Packages)+len(result.Removed)+len(result.Plan.Steps) == 0 {
		parts = slices.Insert(parts, 0, "nothing to do")
	}
	return strings.Join(parts, ", ")
}
