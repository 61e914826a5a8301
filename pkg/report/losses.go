package report

import (
	"cmp"
	"fmt"
	"path"
	"slices"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// writeLosses gives two lines to each cause of many losses, unless the style is
// verbose. It returns the other findings.
func (m messenger) writeLosses(findings []job.Finding) (others []job.Finding) {
	const mostInFull = 3
	var causes []string
	victims := make(map[string][]*control.Package)
	for _, f := range findings {
		if f.Kind != job.Loss || f.RootCause == "" || f.RootCause == f.Message {
			continue
		}
		if victims[f.RootCause] == nil {
			causes = append(causes, f.RootCause)
		}
		victims[f.RootCause] = append(victims[f.RootCause], f.Others()...)
	}
	isGrouped := func(cause string) bool { return len(victims[cause]) > m.limit(mostInFull) }
	for _, cause := range causes {
		if isGrouped(cause) {
			m.say(yellow, "warning ["+job.ReplacesPass.String()+"]", cause)
			m.writeVictims(victims[cause])
		}
	}
	return slices.DeleteFunc(findings, func(f job.Finding) bool { return f.Kind == job.Loss && isGrouped(f.RootCause) })
}

// writeVictims names first the packages that the user is likeliest to miss.
func (m messenger) writeVictims(victims []*control.Package) {
	const mostVictims = 20
	rank := func(p *control.Package) int {
		switch {
		case p.IsMetapackage():
			return 0
		case path.Base(p.Section()) == "libs":
			return 2
		}
		return 1
	}
	slices.SortFunc(victims, func(a, b *control.Package) int { return cmp.Or(rank(a)-rank(b), control.Compare(a, b)) })
	names := prose.Join(prose.Map(victims, m.name), mostVictims)
	label := fmt.Sprintf("  and so %s will be removed", prose.Count(len(victims), "package"))
	m.say(yellow, label, names+m.verbosely("says how"))
}
