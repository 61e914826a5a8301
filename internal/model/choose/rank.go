package choose

import (
	"cmp"
	"slices"

	"pkg-order/pkg/control"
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
	if ranked = m.pool.Viable(m.u.Candidates(r)); len(ranked) > 1 {
		var options []option
		for i, alt := range slices.Collect(m.u.Text(r).Alternatives()) {
			for answer := range m.u.Index.Answers(alt.Name) {
				if m.pool.Has(id(answer.Position)) && m.u.Judge(m.u.Package(m.u.Owners(r)[0]), m.u.Kind(r), alt, answer) == virtual.Match {
					options = append(options, option{id(answer.Position), i, answer.IsVirtual()})
				}
			}
		}
		ranked = m.sort(options)
	}
	m.ranked[r] = ranked
	return ranked
}

// sort applies the usual preferences.
func (m *menu) sort(options []option) []id {
	u := m.u
	name := func(o option) string { return u.Package(o.p).Name }
	// These go by name, so that they cannot outweigh a version.
	priority, best := make(map[string]control.Priority), make(map[string]id)
	for _, o := range options {
		if known, ok := best[name(o)]; !ok || m.base.Prefer(o.p, known) < 0 {
			best[name(o)], priority[name(o)] = o.p, u.Package(o.p).Priority
		}
	}
	standing := make(map[option][6]int, len(options))
	for _, o := range options {
		isInstalled := !u.IsNew(o.p) || u.Predecessor(o.p) != none
		standing[o] = [...]int{zeroIf(m.comesAnyway(o.p)), zeroIf(isInstalled), o.alternative, zeroIf(!o.provider), zeroIf(u.IsNative(o.p)), -int(priority[name(o)])}
	}
	slices.SortStableFunc(options, func(a, b option) int {
		first, second := standing[a], standing[b]
		if order := slices.Compare(first[:], second[:]); order != 0 || name(a) == name(b) {
			return cmp.Or(order, m.base.Prefer(a.p, b.p))
		}
		return cmp.Or(m.burden(best[name(a)])-m.burden(best[name(b)]), cmp.Compare(name(a), name(b)))
	})
	sorted := make([]id, len(options))
	for i, o := range options {
		sorted[i] = o.p
	}
	return sorted
}

// burden reckons how many packages one would bring along, by first candidates.
func (m *menu) burden(p id) int {
	const enough = 100
	if _, known := m.burdens[p]; !known {
		brought := []id{p}
		for i := 0; i < len(brought) && len(brought) < enough; i++ {
			wants := m.u.Needs(brought[i])
			if m.request.WithRecommends {
				wants = slices.Concat(wants, m.recommendations(brought[i]))
			}
			for _, r := range wants {
				viable := m.pool.Viable(m.u.Candidates(r))
				if len(viable) > 0 && !slices.ContainsFunc(viable, func(c id) bool { return m.comesAnyway(c) || slices.Contains(brought, c) }) {
					brought = append(brought, viable[0])
				}
			}
		}
		m.burdens[p] = min(len(brought), enough)
	}
	return m.burdens[p]
}

func zeroIf(condition bool) int {
	if condition {
		return 0
	}
	return 1
}
