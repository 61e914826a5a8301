package choose

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
)

// openSuite lets in the versions of a suite that the system's priorities pass over.
// As with apt's target release, those stay out that a pin forbids, and those whose
// package has a version that a pin puts above any target release.
func (m *menu) openSuite(suite universe.Suite) {
	const targetPriority = 990
	for p := m.u.FirstNew(); p < m.u.Len(); p++ {
		if m.base.Bar(p).Reason != change.Outranked || !m.u.Offers(suite, p) {
			continue
		}
		isPinnedAbove := func(other id) bool { return m.u.Origin(other).Priority > targetPriority }
		if m.u.Origin(p).Priority > 0 && !slices.ContainsFunc(m.base.Versions(p), isPinnedAbove) {
			m.opened[p] = true
		}
	}
}

// isOvertakenBackport reports whether a version from a suite of backports is older than
// the installed one. Such a suite is named to get something newer, and the host has that.
func (m *menu) isOvertakenBackport(p id) bool {
	return m.base.Bar(p).Reason == change.Older && m.u.SuiteOf(p).IsBackports()
}

// A releaseCount is what one release, with its updates, offers for the installed packages.
type releaseCount struct {
	offered  int  // those of which it has a version
	upgrades int  // those whose best upgrade it has
	outbid   int  // those of which it has a version, and another release the best upgrade
	isWhole  bool // the release itself is among the sources, and not only its updates
}

// releasesLeft returns the releases that the host is leaving. It moves to the release
// that upgrades the most packages. It leaves another if half of what that has to offer
// is outbid, or if only that release's updates remain in the sources.
func (m *menu) releasesLeft() map[universe.Suite]bool {
	counts := m.countReleases()
	most := 0
	for _, count := range counts {
		if count.isWhole {
			most = max(most, count.upgrades)
		}
	}
	left := make(map[universe.Suite]bool)
	for release, count := range counts {
		isLeftOver := !count.isWhole && most > 0
		isOvertaken := count.upgrades <= most && 2*count.outbid >= count.offered
		left[release] = isLeftOver || isOvertaken
	}
	return left
}

func (m *menu) countReleases() map[universe.Suite]*releaseCount {
	counts := make(map[universe.Suite]*releaseCount)
	for old := range m.u.FirstNew() {
		best := m.bestUpgrade(old)
		var counted []universe.Suite
		for _, p := range m.base.Versions(old) {
			if p == old {
				continue
			}
			suite := m.u.SuiteOf(p)
			release := suite.Release()
			if counts[release] == nil {
				counts[release] = &releaseCount{}
			}
			count := counts[release]
			count.isWhole = count.isWhole || suite == release || m.u.Offers(release, p)
			if slices.Contains(counted, release) {
				continue
			}
			counted = append(counted, release)
			count.offered++
			switch {
			case best == none:
			case m.u.SuiteOf(best).Release() == release:
				count.upgrades++
			default:
				count.outbid++
			}
		}
	}
	return counts
}

// bestUpgrade returns the best upgrade of an installed package that is not barred, or None.
func (m *menu) bestUpgrade(old id) id {
	for _, p := range m.base.Upgrades(old) {
		if m.base.Bar(p).Reason == change.NoReason {
			return p
		}
	}
	return none
}

// isDropped reports whether only the releases that the host is leaving have a package.
func (m *menu) isDropped(old id) bool {
	for release, isLeft := range m.isLeft {
		if !isLeft && m.u.OffersName(release, old) {
			return false
		}
	}
	isFromElsewhere := func(p id) bool { return p != old && !m.isLeft[m.u.SuiteOf(p).Release()] }
	return !slices.ContainsFunc(m.base.Versions(old), isFromElsewhere)
}
