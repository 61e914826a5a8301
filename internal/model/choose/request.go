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
	text         string
	found        []id // what would do, viable or not; by version unless it is virtual
	exact        bool // it limits the version
	namesVersion bool // it does so by its number or its suite, whatever the priorities say
	virtual      bool // no package bears the name, so found holds its providers
}

// findAsks makes an ask of each item of the request, and lets in what it names.
func (m *menu) findAsks() {
	var suites []string
	for _, text := range slices.Compact(slices.Sorted(slices.Values(m.request.Install))) {
		pattern := universe.ParsePattern(text)
		if pattern.Suite != "" && !slices.Contains(suites, pattern.Suite) {
			suites = append(suites, pattern.Suite)
		}
		if !pattern.IsPlural() {
			m.asks = append(m.asks, m.find(text, pattern))
			continue
		}
		switch asks := m.findAll(text, pattern); {
		case asks != nil:
			m.asks = append(m.asks, asks...)
		case pattern.IsQuery(): // as in apt, that is no failure
			m.notes = append(m.notes, say.NoneFits(text))
		default:
			m.asks = append(m.asks, ask{text: text})
		}
	}
	for _, pkg := range m.request.Packages {
		p := m.u.ID(pkg)
		if p == none { // of two stanzas with a Status, a list keeps only the later
			continue
		}
		a := ask{text: pkg.Name, found: []id{p}, exact: true}
		if old := m.u.Predecessor(p); old != none && m.u.SameVersion(old, p) {
			a.found = append(a.found, old)
		}
		m.asks = append(m.asks, a)
	}
	for _, name := range suites {
		m.openSuite(universe.NamedSuite(name))
	}
	for _, a := range m.asks {
		if a.namesVersion {
			isNamed := func(p id, _ bool) bool { return slices.Contains(a.found, p) }
			maps.DeleteFunc(m.opened, isNamed)
			maps.DeleteFunc(m.onlyInOpened, isNamed)
		}
	}
}

// find returns the ask for one package.
func (m *menu) find(text string, pattern universe.Pattern) ask {
	u := m.u
	a := m.askFor(text, pattern, u.PreferNative(pattern, u.Find(pattern)))
	if len(a.found) == 0 && !pattern.IsExact() {
		a.virtual = true
		a.found = u.Providers(pattern)
	}
	return a
}

// askFor returns the ask for one of some versions that fit a pattern.
func (m *menu) askFor(text string, pattern universe.Pattern, versions []id) ask {
	slices.SortStableFunc(versions, m.base.Prefer)
	if pattern.Suite != "" && !pattern.IsPlural() && len(versions) > 0 && m.isOvertakenBackport(versions[0]) {
		old := m.u.Predecessor(versions[0])
		m.notes = append(m.notes, m.say.NewerThanSuite(old, versions[0]))
		return ask{text: text, found: []id{old}, exact: true}
	}
	if pattern.IsExact() {
		m.unbar(versions, change.Outranked)
	}
	at := slices.IndexFunc(versions, m.base.In)
	if at >= 0 && pattern.IsRange() { // a range is no reason to upgrade, so the installed version comes first
		versions = slices.Concat(versions[at:at+1], versions[:at], versions[at+1:])
	} else {
		m.unbar(versions, change.Phased)
	}
	return ask{
		text:         text,
		found:        versions,
		exact:        pattern.IsExact() || pattern.IsRange(),
		namesVersion: pattern.IsExact(),
	}
}

// findAll returns an ask for each package that fits a plural pattern. It passes
// over those that are barred, and notes the ones that the user may miss.
func (m *menu) findAll(text string, pattern universe.Pattern) (asks []ask) {
	versions := m.versionsByName(pattern)
	var missed []id
	taken := make(map[id]bool)
	for _, name := range slices.Sorted(maps.Keys(versions)) { // a native name sorts before its foreign ones
		a := m.askFor(name, pattern, versions[name])
		best := a.found[0]
		// Where two architectures of a name cannot both be had, apt would fail.
		isRival := func(other id) bool { return taken[other] && !m.u.Siblings(other, best) }
		if pattern.IsQuery() && slices.ContainsFunc(slices.Collect(m.u.Namesakes(best)), isRival) {
			continue
		}
		if slices.ContainsFunc(a.found, m.isFree) {
			asks = append(asks, a)
			taken[best] = true
			continue
		}
		switch m.base.Bar(best).Reason {
		case change.Held, change.HeldOut, change.Older:
			missed = append(missed, best)
		}
	}
	if missed != nil {
		m.notes = append(m.notes, m.say.PassedOver(text, missed))
	}
	return asks
}

// versionsByName returns the packages that fit a plural pattern.
func (m *menu) versionsByName(pattern universe.Pattern) map[string][]id {
	u := m.u
	versions := make(map[string][]id)
	found := u.PreferNative(pattern, u.Find(pattern))
	for _, p := range slices.Concat(found, m.soleProviders(pattern)) {
		name := u.Name(p)
		if pattern.IsQuery() { // as in apt, one version that fits names the package
			bearers := slices.Collect(u.Bearers(u.Package(p).Name))
			versions[name] = search.Only(bearers, func(q id) bool { return u.SameArch(p, q) })
		} else if !slices.Contains(versions[name], p) {
			versions[name] = append(versions[name], p)
		}
	}
	return versions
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
				virtual := glob
				virtual.Name = alt.Name
				if glob.MatchesName(alt.Name) && m.isSoleProvider(p, virtual) {
					found = append(found, p)
				}
			}
		}
	}
	return found
}

// isSoleProvider reports whether no package has a name, and only versions of p provide it.
func (m *menu) isSoleProvider(p id, name universe.Pattern) bool {
	if len(m.u.Find(name)) > 0 {
		return false
	}
	providers := m.u.PreferNative(name, m.u.Providers(name))
	isOther := func(q id) bool { return m.u.Package(q).Name != m.u.Package(p).Name }
	return slices.Contains(providers, p) && !slices.ContainsFunc(providers, isOther)
}

// unbar lets in the versions that the user names, and those that they cannot do
// without, if they are barred for this reason.
func (m *menu) unbar(named []id, reason change.Reason) {
	isNotPinnedOut := func(p id) bool { return m.u.Origin(p).Priority > 0 }
	for work := slices.Clone(named); len(work) > 0; work = work[1:] {
		p := work[0]
		if !m.u.IsNew(p) || m.unbarred[p] || m.base.Bar(p).Reason != reason {
			continue
		}
		m.unbarred[p] = true
		for _, r := range m.u.Needs(p) {
			if !slices.ContainsFunc(m.u.Candidates(r), m.isFree) {
				work = append(work, search.Only(m.u.Candidates(r), isNotPinnedOut)...)
			}
		}
	}
}

// candidates returns the viable packages that would meet an ask, best first.
func (m *menu) candidates(a ask) []id {
	viable := m.pool.Viable(a.found)
	if !a.virtual {
		return m.usualFirst(viable)
	}
	options := make([]option, len(viable))
	for i, p := range viable {
		options[i].p = p
	}
	return m.usualFirst(m.sort(options))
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
