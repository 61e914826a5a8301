package choose

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
)

// A menu is what there is to choose from for one request, in order of preference.
type menu struct {
	base    *change.Change // in which nothing is chosen yet
	u       *universe.Universe
	request *job.Request
	say     *say.Speaker

	asks        []ask
	notes       []string    // on the request
	unbarred    map[id]bool // outranked or phased, but asked for
	reinstalled map[id]bool
	older       map[id]id // older than the candidate, which is the value, and let in all the same
	pool        *search.Pool
	ranked      map[rel][]id
	burdens     map[id]int
	budget      int // the steps that are left, for all choices together
}

// newMenu takes the older versions to let in, and a budget.
func newMenu(base *change.Change, older map[id]id, budget int) *menu {
	m := &menu{
		base: base, u: base.Universe(), request: base.Options().Request, say: say.AboutChoosing(base),
		older: older, budget: budget, unbarred: make(map[id]bool), reinstalled: make(map[id]bool), ranked: make(map[rel][]id), burdens: make(map[id]int),
	}
	m.findAsks()
	for _, a := range m.asks {
		for _, p := range a.found {
			if base.Options().Reinstall && !a.virtual {
				m.reinstalled[p] = true
			}
		}
	}
	m.pool = search.NewPool(m.u, m.isBarred, m.insists)
	return m
}

func (m *menu) isFree(p id) bool { return !m.isBarred(p) }

// isBarred reports whether a package cannot be chosen, whatever it needs.
func (m *menu) isBarred(p id) bool {
	if !m.u.IsNew(p) {
		return !m.base.In(p)
	}
	// An installed version stands for its offer, unless it is of no use as it is.
	if old := m.u.Predecessor(p); old != none && m.base.In(old) && m.u.SameVersion(p, old) && !m.base.Rebuilt(p) {
		return true
	}
	_, isOlder := m.older[p]
	return m.base.Bar(p).Reason != change.NoReason && !m.unbarred[p] && !isOlder
}

// insists reports whether p cannot do without a dependency. An installed package
// goes on without one that it lacks today, unless it is to be mended or reinstalled.
func (m *menu) insists(p id, r rel) bool {
	return m.u.IsNew(p) || m.request.FixBroken || m.reinstalled[p] || slices.ContainsFunc(m.u.Candidates(r), func(c id) bool {
		return !m.u.IsNew(c) && m.base.Fate(c) != change.Abandoned
	})
}

// upgrades returns the versions that an upgrade of the system would take in
// place of an installed one, the best first.
func (m *menu) upgrades(old id) []id {
	if !m.request.Upgrade {
		return nil
	}
	return m.pool.Viable(m.base.Upgrades(old))
}

// versions returns what can stand for an installed package, the most wanted first.
func (m *menu) versions(old id) []id {
	versions := append(slices.Clone(m.upgrades(old)), old)
	for _, p := range m.base.Versions(old) {
		if !slices.Contains(versions, p) {
			versions = append(versions, p)
		}
	}
	return m.pool.Viable(versions)
}

// comesAnyway reports whether a package is there at the end unless something
// speaks against it.
func (m *menu) comesAnyway(p id) bool {
	old := p
	if m.u.IsNew(p) {
		old = m.u.Predecessor(p)
	}
	return old != none && append(slices.Clone(m.upgrades(old)), old)[0] == p
}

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

// olderVersions returns the versions that are outranked by a higher candidate, and
// by no pin. Each maps to its candidate.
func (m *menu) olderVersions() map[id]id {
	const usualPriority = 500
	older := make(map[id]id)
	for p := m.u.FirstNew(); p < m.u.Len(); p++ {
		if m.base.Bar(p).Reason != change.Outranked || m.unbarred[p] {
			continue
		}
		for other := range m.u.Namesakes(p) {
			own, candidate := m.u.Origin(p), m.u.Origin(other)
			isFair := own.Priority >= candidate.Priority || own.Priority >= usualPriority && own.Pin == "" && candidate.Pin == ""
			if isFair && candidate.Standing == job.Candidate && m.u.SameArch(p, other) && m.base.Prefer(other, p) < 0 {
				older[p] = other
			}
		}
	}
	return older
}
