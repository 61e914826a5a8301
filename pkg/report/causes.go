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
	isAboutRepository := m.Mode == order.Installable || m.Builds != nil
	if m.Detail == Quiet || !isAboutRepository {
		return nil
	}
	counts := make(map[string]int)
	for _, f := range findings {
		counts[f.RootCause]++
	}
	maps.DeleteFunc(counts, func(text string, count int) bool { return text == "" || count == 1 })
	commonestFirst := func(a, b string) int { return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b)) }
	texts := slices.SortedFunc(maps.Keys(counts), commonestFirst)

	noun := "package"
	if m.Builds != nil {
		noun = "source"
	}
	causes := make(map[string]rootCause)
	for i, text := range texts[:min(len(texts), m.limit(mostFindings))] {
		cause := rootCause{number: i + 1, count: counts[text]}
		causes[text] = cause
		m.say(yellow, fmt.Sprintf("cause %d, of %s", cause.number, prose.Count(cause.count, noun)), text)
	}
	if more := len(texts) - len(causes); more > 0 {
		m.say(faint, "  causes", fmt.Sprintf("%d more that several share", more)+m.verbosely("lists them"))
	}
	return causes
}

// shortened returns a finding's message. In place of a long chain to a cause that
// many share, it gives the first link and the number of that cause. The message of
// a source is never cut, since it lists all that is missing.
func (m messenger) shortened(f job.Finding, causes map[string]rootCause) string {
	cause := causes[f.RootCause]
	manyShareIt := cause.count > m.limit(mostFindings)
	isLongChain := f.Kind == job.Unmet && len(f.Others()) >= 2
	if !manyShareIt || !isLongChain || m.Builds != nil {
		return f.Message
	}
	return say.LeadsToCause(m.name(f.Package)+" "+string(f.Package.Version), f.Relation, cause.number)
}
