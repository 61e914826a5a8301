package choose

import (
	"maps"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// An ask is one item of a request.
type ask struct {
	text    string
	found   []id // what would do, viable or not; by version unless it is virtual
	exact   bool // it limits the version
	virtual bool // no package bears the name, so found holds its providers
}

func (m *menu) findAsks() {
	for _, text := range slices.Compact(slices.Sorted(slices.Values(m.request.Install))) {
		pattern := universe.ParsePattern(text)
		if !pattern.IsPlural() {
			m.asks = append(m.asks, m.find(text, pattern))
		} else if asks := m.findAll(text, pattern); asks != nil {
			m.asks = append(m.asks, asks...)
		} else if pattern.IsQuery() { // as in apt, that is no failure
			m.notes = append(m.notes, say.NoneFits(text))
		} else {
			m.asks = append(m.asks, ask{text: text})
		}
	}
	for _, pkg := range m.request.Packages {
		if m.u.ID(pkg) == none { // of two stanzas with a Status, a list keeps only the later
			continue
		}
		a := ask{text: pkg.Name, found: []id{m.u.ID(pkg)}, exact: true}
		if old := m.u.Predecessor(a.found[0]); old != none && m.u.SameVersion(old, a.found[0]) {
			a.found = append(a.found, old)
		}
		m.asks = append(m.asks, a)
	}
}

// find returns the ask for one package.
func (m *menu) find(text string, pattern universe.Pattern) ask {
	u := m.u
	a := m.askFor(text, pattern, u.PreferNative(pattern, u.Find(pattern)))
	if a.virtual = len(a.found) == 0 && !pattern.IsExact(); a.virtual {
		a.found = u.Providers(pattern)
	}
	return a
}

// askFor returns the ask for one of some versions that fit a pattern.
func (m *menu) askFor(text string, pattern universe.Pattern, versions []id) ask {
	slices.SortStableFunc(versions, m.base.Prefer)
	if pattern.IsExact() {
		m.unbar(versions, change.Outranked)
	}
	if at := slices.IndexFunc(versions, m.base.In); at >= 0 && pattern.IsRange() { // it is no reason to upgrade
		versions = slices.Concat(versions[at:at+1], versions[:at], versions[at+1:])
	} else {
		m.unbar(versions, change.Phased)
	}
	return ask{text: text, found: versions, exact: pattern.IsExact() || pattern.IsRange()}
}

// findAll returns an ask for each package that fits a plural pattern. It passes
// over those that are barred, and notes the ones that the user may miss.
func (m *menu) findAll(text string, pattern universe.Pattern) (asks []ask) {
	u, versions := m.u, make(map[string][]id)
	found := u.PreferNative(pattern, u.Find(pattern))
	for _, p := range slices.Concat(found, m.soleProviders(pattern)) {
		if pattern.IsQuery() { // as in apt, one version that fits names the package
			versions[u.Name(p)] = search.Only(slices.Collect(u.Bearers(u.Package(p).Name)), func(q id) bool { return u.SameArch(p, q) })
		} else if !slices.Contains(versions[u.Name(p)], p) {
			versions[u.Name(p)] = append(versions[u.Name(p)], p)
		}
	}
	var missed []id
	taken := make(map[id]bool)
	for _, name := range slices.Sorted(maps.Keys(versions)) { // a native name sorts before its foreign ones
		a := m.askFor(name, pattern, versions[name])
		// Where two architectures of a name cannot both be had, apt would fail.
		isRival := func(other id) bool { return taken[other] && !u.Siblings(other, a.found[0]) }
		if pattern.IsQuery() && slices.ContainsFunc(slices.Collect(u.Namesakes(a.found[0])), isRival) {
			continue
		}
		if slices.ContainsFunc(a.found, m.isFree) {
			asks, taken[a.found[0]] = append(asks, a), true
		} else if reason := m.base.Bar(a.found[0]).Reason; reason == change.Held || reason == change.HeldOut || reason == change.Older {
			missed = append(missed, a.found[0])
		}
	}
	if missed != nil {
		m.notes = append(m.notes, m.say.PassedOver(text, missed))
	}
	return asks
}

// soleProviders returns the providers of the virtual names that fit a glob, where
// a name has only one.
func (m *menu) soleProviders(glob universe.Pattern) (found []id) {
	if glob.IsQuery() || glob.IsExact() {
		return nil
	}
	for p := range m.u.Len() {
		for provided := range m.u.Package(p).Relations(control.Provides) {
			for alt := range provided.Alternatives() {
				one := glob
				if one.Name = alt.Name; !glob.MatchesName(alt.Name) || len(m.u.Find(one)) > 0 {
					continue
				}
				providers := m.u.PreferNative(one, m.u.Providers(one))
				if slices.Contains(providers, p) && !slices.ContainsFunc(providers, func(q id) bool { return m.u.Package(q).Name != m.u.Package(p).Name }) {
					found = append(found, p)
				}
			}
		}
	}
	return found
}

// unbar lets in the versions that the user names, and those that they cannot do
// without, if they are barred for this reason.
func (m *menu) unbar(named []id, reason change.Reason) {
	for work := slices.Clone(named); len(work) > 0; work = work[1:] {
		p := work[0]
		if !m.u.IsNew(p) || m.unbarred[p] || m.base.Bar(p).Reason != reason {
			continue
		}
		m.unbarred[p] = true
		for _, r := range m.u.Needs(p) {
			if !slices.ContainsFunc(m.u.Candidates(r), m.isFree) {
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
			findings = append(findings, m.say.Unknown(a.text))
		} else if !slices.ContainsFunc(a.found, m.pool.Has) {
			// One that is not barred has the more telling reason.
			at := slices.IndexFunc(a.found, m.isFree)
			findings = append(findings, m.say.RuledOut(m.pool, a.found[max(at, 0)]))
		}
	}
	return findings
}
