package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"pkg-order/internal/model/say"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
)

// A rootCause is one that several findings share.
type rootCause struct{ number, count int }

// writeCauses numbers and writes the root causes that findings about a repository
// share, the commonest first. It returns them by their text.
func (m messenger) writeCauses(findings []job.Finding) map[string]rootCause {
	if m.Detail == Quiet || m.Mode != order.Installable && m.Builds == nil {
		return nil
	}
	counts := make(map[string]int)
	for _, f := range findings {
		counts[f.RootCause]++
	}
	maps.DeleteFunc(counts, func(text string, count int) bool { return text == "" || count == 1 })
	texts := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	noun := "package"
	if m.Builds != nil {
		noun = "source"
	}
	causes := make(map[string]rootCause)
	for i, text := range texts[:min(len(texts), m.limit(mostFindings))] {
		causes[text] = rootCause{i + 1, counts[text]}
		m.say(yellow, fmt.Sprintf("cause %d, of %s", i+1, prose.Count(counts[text], noun)), text)
	}
	if more := len(texts) - len(causes); more > 0 {
		m.say(faint, "  causes", fmt.Sprintf("%d more that several share (%s lists them)", more, m.Spell(job.VerboseOption)))
	}
	return causes
}

// shortened returns a finding's message. In place of a long chain to a cause that
// many share, it gives the first link and the number of that cause. The message of
// a source is never cut, since it lists all that is missing.
func (m messenger) shortened(f job.Finding, causes map[string]rootCause) string {
	cause := causes[f.RootCause]
	if cause.count <= m.limit(mostFindings) || m.Builds != nil || f.Kind != job.Unmet || len(f.Others()) < 2 {
		return f.Message
	}
	return say.LeadsToCause(m.name(f.Package)+" "+string(f.Package.Version), f.Relation, cause.number)
}
