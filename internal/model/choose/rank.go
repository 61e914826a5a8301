package choose

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/virtual"
)

// An option is a candidate, with the place of the alternative that it matches.
type option struct {
	p           id
	alternative int
	provider    bool
}

// rank returns the viable candidates of a dependency, best first.
func (m *menu) rank(r rel) []id {
	ranked, known := m.ranked[r]
	if known {
		return ranked
	}
	ranked = m.pool.Viable(m.u.Candidates(r))
	if len(ranked) > 1 {
		ranked = m.usualFirst(m.sort(m.optionsOf(r)))
	}
	m.ranked[r] = ranked
	return ranked
}

func (m *menu) optionsOf(r rel) (options []option) {
	owner := m.u.Package(m.u.Owners(r)[0])
	for i, alt := range slices.Collect(m.u.Text(r).Alternatives()) {
		for answer := range m.u.Index.Answers(alt.Name) {
			p := id(answer.Position)
			if m.pool.Has(p) && m.u.Judge(owner, m.u.Kind(r), alt, answer) == virtual.Match {
				options = append(options, option{p, i, answer.IsVirtual()})
			}
		}
	}
	return options
}

// A merit is what speaks for an option.
type merit struct {
	option
	comesAnyway bool
	isInstalled bool // in some version
	isNative    bool
	// best is the best version of its name among the options. Its Priority and its
	// burden count for all of them, so that neither can outweigh a version.
	best id
}

// sort applies the usual preferences.
func (m *menu) sort(options []option) []id {
	u := m.u
	best := make(map[string]id)
	for _, o := range options {
		known, isKnown := best[u.Package(o.p).Name]
		if !isKnown || m.base.Prefer(o.p, known) < 0 {
			best[u.Package(o.p).Name] = o.p
		}
	}
	merits := prose.Map(options, func(o option) merit {
		return merit{
			option:      o,
			comesAnyway: m.comesAnyway(o.p),
			isInstalled: !m.isNewcomer(o.p),
			isNative:    u.IsNative(o.p),
			best:        best[u.Package(o.p).Name],
		}
	})
	slices.SortStableFunc(merits, m.compare)
	return prose.Map(merits, func(one merit) id { return one.p })
}

func (m *menu) compare(a, b merit) int {
	first, second := m.u.Package(a.best), m.u.Package(b.best)
	order := cmp.Or(
		change.TrueFirst(a.comesAnyway, b.comesAnyway),
		change.TrueFirst(a.isInstalled, b.isInstalled),
		cmp.Compare(a.alternative, b.alternative),
		change.TrueFirst(!a.provider, !b.provider),
		change.TrueFirst(a.isNative, b.isNative),
		cmp.Compare(second.Priority, first.Priority),
	)
	switch {
	case order != 0:
		return order
	case a.best == b.best:
		return m.base.Prefer(a.p, b.p)
	}
	return cmp.Or(cmp.Compare(m.burden(a.best), m.burden(b.best)), cmp.Compare(first.Name, second.Name))
}

// burden reckons how many packages one would bring along, by first candidates.
func (m *menu) burden(p id) int {
	const enough = 100
	if burden, known := m.burdens[p]; known {
		return burden
	}
	brought := []id{p}
	isThere := func(c id) bool { return m.comesAnyway(c) || slices.Contains(brought, c) }
	for i := 0; i < len(brought) && len(brought) < enough; i++ {
		wants := m.u.Needs(brought[i])
		if m.request.WithRecommends {
			wants = slices.Concat(wants, m.recommendations(brought[i]))
		}
		for _, r := range wants {
			viable := m.pool.Viable(m.u.Candidates(r))
			if len(viable) > 0 && !slices.ContainsFunc(viable, isThere) {
				brought = append(brought, viable[0])
			}
		}
	}
	m.burdens[p] = min(len(brought), enough)
	return m.burdens[p]
}
