package report

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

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
			m.say(faint, "chose "+m.nameAndVersion(p), why)
		}
	}
	for link := range m.Links() {
		if link.Satisfier != nil {
			text := fmt.Sprintf("%s: %s is met by %s", link.Kind, link.Relation, m.nameAndVersion(link.Satisfier))
			m.say(faint, m.name(link.Package), text)
		}
	}
}

// staysUnfinished reports whether a warning has told of a package.
func (m messenger) staysUnfinished(p *control.Package) bool {
	isAboutIt := func(f job.Finding) bool { return f.Kind == job.Unfinished && f.Package == p }
	return p.Status.State != control.NoState && slices.ContainsFunc(m.Findings, isAboutIt)
}

// writeSkips gives a line to each reason, or if verbose to each package.
func (m messenger) writeSkips() {
	var reasons []string
	skipped := make(map[string][]string) // by reason
	for _, skip := range m.Skipped {
		if m.staysUnfinished(skip.Package) {
			continue
		}
		label := m.nameAndVersion(skip.Package)
		if m.Detail >= Verbose {
			m.say(faint, "skipped "+label, skip.Reason)
			continue
		}
		if skipped[skip.Reason] == nil {
			reasons = append(reasons, skip.Reason)
		}
		skipped[skip.Reason] = append(skipped[skip.Reason], label)
	}
	if len(reasons) > mostSkips && m.Outcome == order.Stopped {
		m.say(faint, "skipped", prose.Count(len(m.Skipped), "package")+m.verbosely("says why"))
		return
	}
	untold := 0
	for i, reason := range reasons {
		labels := skipped[reason]
		switch {
		case i >= mostSkips:
			untold += len(labels)
		case len(labels) == 1:
			m.say(faint, "skipped "+labels[0], reason)
		default:
			m.say(faint, "skipped "+prose.Join(slices.Compact(labels), mostAsides), "for each, "+reason)
		}
	}
	if untold > 0 {
		m.say(faint, "  skipped", fmt.Sprintf("%d more", untold)+m.verbosely("lists them"))
	}
}
