package resolve

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/job"
)

// An ask is one item of a request.
type ask struct {
	text  string
	found []id // what would do, viable or not; by version unless it is virtual
	// An exact ask names a version, and a virtual one a name that is only provided.
	exact, virtual bool
}

func (m *menu) findAsks() {
	for _, text := range slices.Compact(slices.Sorted(slices.Values(m.request.Install))) {
		m.asks = append(m.asks, m.find(text))
	}
	for _, pkg := range m.request.Packages {
		a := ask{text: pkg.Name, found: []id{m.u.ID(pkg)}, exact: true}
		if old := m.u.Predecessor(a.found[0]); old != none && m.u.SameVersion(old, a.found[0]) {
			a.found = append(a.found, old)
		}
		m.asks = append(m.asks, a)
	}
}

func (m *menu) find(text string) ask {
	u, pattern := m.u, universe.ParsePattern(text)
	a := ask{text: text, found: u.Find(pattern), exact: pattern.Version != ""}
	if pattern.Arch == "" && slices.ContainsFunc(a.found, u.IsNative) {
		a.found = search.Only(a.found, u.IsNative)
	}
	slices.SortStableFunc(a.found, m.base.Prefer)
	if a.exact {
		m.unbar(a.found, change.Outranked)
	}
	m.unbar(a.found, change.Phased)
	if a.virtual = len(a.found) == 0 && !a.exact; a.virtual {
		for answer := range u.Index.Answers(pattern.Name) {
			if answer.IsVirtual() && (pattern.Arch == "" || answer.Package.Architecture.On(u.Native) == pattern.Arch) {
				a.found = append(a.found, id(answer.Position))
			}
		}
	}
	return a
}

// unbar lets in the versions that the user names, and those that they cannot do
// without, if they are barred for this reason.
func (m *menu) unbar(named []id, reason change.Reason) {
	isFree := func(p id) bool { return !m.isBarred(p) }
	for work := slices.Clone(named); len(work) > 0; work = work[1:] {
		p := work[0]
		if !m.u.IsNew(p) || m.unbarred[p] || m.base.Bar(p).Reason != reason {
			continue
		}
		m.unbarred[p] = true
		for _, r := range m.u.Needs(p) {
			if !slices.ContainsFunc(m.u.Candidates(r), isFree) {
				work = append(work, search.Only(m.u.Candidates(r), func(c id) bool { return m.u.Origin(c).Priority > 0 })...)
			}
		}
	}
}

// candidates returns the viable packages that would meet an ask, best first.
func (m *menu) candidates(a ask) []id {
	viable := m.pool.Viable(a.found)
	if !a.virtual {
		return viable
	}
	options := make([]option, len(viable))
	for i, p := range viable {
		options[i].p = p
	}
	return m.sort(options)
}

// hopelessAsks returns the failures that show without a search.
func (m *menu) hopelessAsks() (findings []job.Finding) {
	for _, a := range m.asks {
		if len(a.found) == 0 {
			findings = append(findings, stops(m.say.Unknown(a.text)))
		} else if !slices.ContainsFunc(a.found, m.pool.Has) {
			// One that is not barred has the more telling reason.
			at := slices.IndexFunc(a.found, func(p id) bool { return !m.isBarred(p) })
			findings = append(findings, stops(m.say.RuledOut(m.pool, a.found[max(at, 0)])))
		}
	}
	return findings
}
