package tsort

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/change"
)

// configure configures the largest set that dpkg would, and reports whether
// there was any. It supposes that all succeed, and then takes out each that
// cannot, until the rest hold each other up.
func (a *attempt) configure() bool {
	var hopefuls []id
	for _, p := range a.unconfigured {
		if a.phases[p] == unpacked && a.worthConfiguring(p) {
			a.put(p, configured)
			a.configuredIn[p] = hopeful
			hopefuls = append(hopefuls, p)
		}
	}
	a.unconfigured = a.unconfigured[:0]
	for work := slices.Clone(hopefuls); len(work) > 0; work = work[1:] {
		p := work[0]
		if a.configuredIn[p] != hopeful {
			continue
		}
		if o := a.obstacleToConfiguring(p); o != nil {
			a.put(p, unpacked)
			a.configuredIn[p], a.obstacles[p] = 0, o
			a.unconfigured = append(a.unconfigured, p)
			for _, r := range a.u.MatchedBy(p) {
				if a.u.IsNeed(r) && a.counts[r].configured == 0 {
					work = append(work, a.u.Owners(r)...)
				}
			}
		}
	}
	done := slices.DeleteFunc(hopefuls, func(p id) bool { return !a.isConfigured(p) })
	for _, p := range done {
		a.configuredIn[p] = a.round
		a.queue.wake(p)
	}
	if len(done) > 0 {
		a.countExposed(done)
		a.recordConfiguring(done)
	}
	return len(done) > 0
}

// hopeful stands in configuredIn while a package is only supposed to succeed.
const hopeful = -1

// worthConfiguring reports whether an unconfigured package should be configured
// if it can. An old version that was working is, as others may need it meanwhile.
func (a *attempt) worthConfiguring(p id) bool {
	return a.c.In(p) || a.c.Fate(p) == change.Superseded && a.u.Package(p).Status.State.Configured() && !a.u.Package(p).Status.Reinstall
}

func (a *attempt) obstacleToConfiguring(p id) *obstacle {
	if a.forced[p] {
		return nil
	}
	for _, r := range a.u.Needs(p) {
		if a.counts[r].configured == 0 && !(a.g.Waived(r) && a.c.In(p)) {
			return hard(unconfiguredNeed, r, none)
		}
	}
	for _, c := range a.clashes[p] {
		if a.onDisk(c.Other(p)) && (c.Rel == noRel || a.u.IsBreaks(c) && c.Target == p) {
			return blockedBy(p, c)
		}
	}
	return nil
}

func (a *attempt) recordConfiguring(done []id) {
	if last := a.lastCall(Unpack); last != nil && a.installWouldConfigure(last, done) {
		last.action = Install
		return
	}
	slices.SortFunc(done, func(p, q id) int { return cmp.Or(cmp.Compare(a.rank[p], a.rank[q]), cmp.Compare(p, q)) })
	a.calls = append(a.calls, call{action: Configure, packages: done})
}

// installWouldConfigure reports whether "dpkg --install" in place of an unpack
// would configure exactly these packages. It tries all that it has unpacked or
// deconfigured, and fails if one of them cannot be configured.
func (a *attempt) installWouldConfigure(unpack *call, done []id) bool {
	tried := slices.Clone(unpack.packages)
	for _, p := range unpack.disturbed {
		if upgraded := a.c.Fate(p) == change.Superseded && a.onDisk(a.c.Partner(p)); !upgraded {
			tried = append(tried, p)
		}
	}
	if len(unpack.disturbed) > 0 {
		tried = distinct(tried)
	}
	return len(tried) == len(done) && !slices.ContainsFunc(tried, func(p id) bool { return !a.isConfigured(p) })
}
