package choose

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/job"
)

// openSuite lets in the versions of a suite that the system's priorities pass over.
// As with apt's target release, those stay out that a pin forbids, and those whose
// package has a version that a pin puts above any target release.
func (m *menu) openSuite(suite universe.Suite) {
	const targetPriority = 990
	for p := m.u.FirstNew(); p < m.u.Len(); p++ {
		if m.isOnlyInLowSuite(p) && m.u.Offers(suite, p) {
			m.onlyInOpened[p] = true
		}
		if m.base.Bar(p).Reason != change.Outranked || !m.u.Offers(suite, p) {
			continue
		}
		isPinnedAbove := func(other id) bool { return m.u.Origin(other).Priority > targetPriority }
		if m.u.Origin(p).Priority > 0 && !slices.ContainsFunc(m.base.Versions(p), isPinnedAbove) {
			m.opened[p] = true
		}
	}
}

// isOnlyInLowSuite reports whether a newcomer is the candidate although its priority is
// low, as a backport is whose name the release lacks.
func (m *menu) isOnlyInLowSuite(p id) bool {
	origin := m.u.Origin(p)
	return origin.Standing == job.Candidate && origin.Priority < usualPriority && m.isNewcomer(p)
}

// isOvertakenBackport reports whether a version from a suite of backports is older than
// the installed one. Such a suite is named to get something newer, and the host has that.
func (m *menu) isOvertakenBackport(p id) bool {
	return m.base.Bar(p).Reason == change.Older && m.u.SuiteOf(p).IsBackports()
}

// A releaseCount is what one release, with its updates, offers for the installed packages.
type releaseCount struct {
	offered     int  // those of which it has a version
	outbid      int  // those of which another release has a better one, or an heir
	hasUpgrades bool // some of its best versions are not installed yet
	isWhole     bool // the release itself is among the sources, and not only its updates
}

// releasesLeft says of each release whether the host is leaving it. That is so if half of
// what it has to offer is outbid, or if only its updates remain beside another release.
func (m *menu) releasesLeft() map[universe.Suite]bool {
	counts := make(map[universe.Suite]releaseCount)
	for old := range m.u.FirstNew() {
		m.countOffers(old, counts)
	}
	isMoving := false
	for _, count := range counts {
		isMoving = isMoving || count.isWhole && count.hasUpgrades
	}
	left := make(map[universe.Suite]bool)
	for release, count := range counts {
		left[release] = 2*count.outbid >= count.offered || isMoving && !count.isWhole
	}
	return left
}

// countOffers counts an installed package for each release that has a version of it.
func (m *menu) countOffers(old id, counts map[universe.Suite]releaseCount) {
	best := none // the best version so far that the system's priorities allow
	var counted []universe.Suite
	for _, p := range m.base.Versions(old) {
		if p == old {
			continue
		}
		if best == none && m.u.Origin(p).Standing != job.Outranked {
			best = p
		}
		suite := m.u.SuiteOf(p)
		release := suite.Release()
		count := counts[release]
		count.isWhole = count.isWhole || suite == release || m.u.Offers(release, p)
		count.hasUpgrades = count.hasUpgrades || p == best && m.base.Prefer(p, old) < 0
		if !slices.Contains(counted, release) { // this is its best version
			counted = append(counted, release)
			count.offered++
			hasBetter := best != none && !m.u.SameVersion(p, best)
			if hasBetter || m.isRenamedOutside(release, old) {
				count.outbid++
			}
		}
		counts[release] = count
	}
}

// isRenamedOutside reports whether another release has an heir that drives an installed package out.
func (m *menu) isRenamedOutside(release universe.Suite, old id) bool {
	return slices.ContainsFunc(m.base.Heirs(old), func(heir id) bool {
		isCandidate := m.u.Origin(heir).Standing != job.Outranked
		return isCandidate && m.u.SuiteOf(heir).Release() != release && m.u.Hits(heir, old)
	})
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
