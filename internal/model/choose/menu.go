package choose

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/say"
	"pkg-order/internal/model/search"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/job"
)

// usualPriority is the one that apt gives a suite unless it is told otherwise.
const usualPriority = 500

// A menu is what there is to choose from for one request, in order of preference.
type menu struct {
	base    *change.Change // in which nothing is chosen yet
	u       *universe.Universe
	request *job.Request
	say     *say.Speaker

	asks         []ask
	notes        []string    // on the request
	unbarred     map[id]bool // outranked or phased, but asked for
	opened       map[id]bool // outranked, but in a suite that the request names for another package
	onlyInOpened map[id]bool // not outranked, since no other suite has the name
	reinstalled  map[id]bool
	older        map[id]id               // older than the candidate, which is the value, and let in all the same
	isLeft       map[universe.Suite]bool // by release: the host is leaving it
	pool         *search.Pool
	ranked       map[rel][]id
	burdens      map[id]int

	// What solutions have shown so far. See reconsider.
	notRenamed    map[id]bool // installed packages that went although no heir came
	unsubstituted map[id]bool // or no substitute
	strangers     map[id]bool // new packages that came only to displace an installed one

	budget    int // the steps that are left, for all choices together
	allowance allowance
}

// newMenu takes the older versions to let in, and a budget.
func newMenu(base *change.Change, older map[id]id, budget int) *menu {
	m := &menu{
		base:          base,
		u:             base.Universe(),
		request:       base.Options().Request,
		say:           say.AboutChoosing(base),
		unbarred:      make(map[id]bool),
		opened:        make(map[id]bool),
		onlyInOpened:  make(map[id]bool),
		notRenamed:    make(map[id]bool),
		unsubstituted: make(map[id]bool),
		strangers:     make(map[id]bool),
		reinstalled:   make(map[id]bool),
		older:         older,
		ranked:        make(map[rel][]id),
		burdens:       make(map[id]int),
		budget:        budget,
	}
	m.findAsks()
	for _, a := range m.asks {
		for _, p := range a.found {
			if base.Options().Reinstall && !a.virtual {
				m.reinstalled[p] = true
			}
		}
	}
	m.isLeft = m.releasesLeft()
	m.pool = search.NewPool(m.u, m.isBarred, m.insists)
	return m
}

func (m *menu) isInstalled(p id) bool { return !m.u.IsNew(p) }

func (m *menu) isFree(p id) bool { return !m.isBarred(p) }

// isBarred reports whether a package cannot be chosen, whatever it needs.
func (m *menu) isBarred(p id) bool {
	if !m.u.IsNew(p) {
		return !m.base.In(p)
	}
	// An installed version stands for its offer, unless it is of no use as it is.
	old := m.u.Predecessor(p)
	if old != none && m.base.In(old) && m.u.SameVersion(p, old) && !m.base.Rebuilt(p) {
		return true
	}
	_, isOlder := m.older[p]
	return m.base.Bar(p).Reason != change.NoReason && !m.unbarred[p] && !m.opened[p] && !isOlder
}

// insists reports whether p cannot do without a dependency. An installed package
// goes on without one that it lacks today, unless it is to be mended or reinstalled.
func (m *menu) insists(p id, r rel) bool {
	if m.u.IsNew(p) || m.request.FixBroken || m.reinstalled[p] {
		return true
	}
	meetsToday := func(c id) bool { return m.isInstalled(c) && m.base.Fate(c) != change.Abandoned }
	return slices.ContainsFunc(m.u.Candidates(r), meetsToday)
}

// upgrades returns the versions that an upgrade of the system would take in
// place of an installed one, the best first.
func (m *menu) upgrades(old id) []id {
	if !m.request.Upgrade {
		return nil
	}
	return m.pool.Viable(search.Only(m.base.Upgrades(old), m.isUsual))
}

// isUsual reports whether a package is none of those that only an opened suite has.
func (m *menu) isUsual(p id) bool { return !m.opened[p] && !m.onlyInOpened[p] }

// usualFirst moves the versions that only an opened suite has to the end.
func (m *menu) usualFirst(packages []id) []id {
	if len(m.opened)+len(m.onlyInOpened) == 0 {
		return packages
	}
	return slices.SortedStableFunc(slices.Values(packages), func(a, b id) int {
		return change.TrueFirst(m.isUsual(a), m.isUsual(b))
	})
}

// versions returns what can stand for an installed package, the most wanted first.
func (m *menu) versions(old id) []id {
	versions := append(slices.Clone(m.upgrades(old)), old)
	for _, p := range m.base.Versions(old) {
		if !slices.Contains(versions, p) {
			versions = append(versions, p)
		}
	}
	return m.usualFirst(m.pool.Viable(versions))
}

// isNewPackage tells a new package from an installed one, and from a condition of a search.
func (m *menu) isNewPackage(node id) bool { return m.u.IsNew(node) && node < m.u.Len() }

// isNewcomer reports whether a node is a new package of which no version is installed.
func (m *menu) isNewcomer(node id) bool { return m.isNewPackage(node) && m.u.Predecessor(node) == none }

// comesAnyway reports whether a package is there at the end unless something
// speaks against it.
func (m *menu) comesAnyway(p id) bool {
	old := p
	if m.u.IsNew(p) {
		old = m.u.Predecessor(p)
	}
	if old == none {
		return false
	}
	if upgrades := m.upgrades(old); len(upgrades) > 0 {
		return p == upgrades[0]
	}
	return p == old
}

// olderVersions returns the versions that are outranked by a higher candidate, and
// by no pin. Each maps to its candidate.
func (m *menu) olderVersions() map[id]id {
	older := make(map[id]id)
	for p := m.u.FirstNew(); p < m.u.Len(); p++ {
		if m.base.Bar(p).Reason != change.Outranked || m.unbarred[p] || m.opened[p] {
			continue
		}
		for other := range m.u.Namesakes(p) {
			origin := m.u.Origin(other)
			isCandidate := origin.Standing == job.Candidate && m.u.SameArch(p, other)
			if isCandidate && m.base.Prefer(other, p) < 0 && !isPinnedBelow(m.u.Origin(p), origin) {
				older[p] = other
			}
		}
	}
	return older
}

// isPinnedBelow reports whether the administrator ranks a version below the candidate,
// by a pin or by using a suite of low priority.
func isPinnedBelow(version, candidate job.Origin) bool {
	if version.Priority >= candidate.Priority {
		return false
	}
	return version.Priority < usualPriority || version.Pin != "" || candidate.Pin != ""
}
