package say

import (
	"fmt"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
)

// warning finishes a finding of choosing that no policy can change.
func (s *Speaker) warning(pass job.Pass, d draft) job.Finding {
	f := s.finish(d)
	f.Pass = pass
	f.Policy = job.Warn
	return f
}

// KeptBackForOrder is about the upgrades that are not taken for want of an order.
func (s *Speaker) KeptBackForOrder(upgrades []id, obstacles obstacle.List) job.Finding {
	const mostTold = 3
	d := draft{kind: job.KeptBack, subject: upgrades[0], rel: noRel, others: upgrades}
	d.add("for want of an order, the plan keeps back %s (%s)",
		prose.Count(len(upgrades), "upgrade"), s.someNames(upgrades))
	for _, o := range obstacles[:min(len(obstacles), mostTold)] {
		d.add("%s", About(o.Change).whyNoOrder(o))
	}
	if len(obstacles) > mostTold {
		d.add("%d more like these", len(obstacles)-mostTold)
	}
	return s.warning(job.PreDependsPass, d)
}

// someNames names the first of some packages, and counts the rest.
func (s *Speaker) someNames(packages []id) string {
	return prose.Join(prose.Map(packages, s.u.Name), mostNamed)
}

// PriceOfKeeping tells of the packages for whose sake many upgrades are kept back.
func (s *Speaker) PriceOfKeeping(gain int, lost []id) string {
	remedy := s.spell(job.RemoveOption, prose.Map(lost, s.u.Name)...)
	return fmt.Sprintf("%s are kept back so as not to lose %s that the new release still has; %s takes them",
		prose.Count(gain, "upgrade"), prose.Count(len(lost), "package"), remedy)
}

// SplitOff is about a part of an installed package that its upgrade only
// recommends, and that does not come.
func (s *Speaker) SplitOff(upgrade id, r rel, part id) job.Finding {
	d := draft{kind: job.SplitOff, subject: upgrade, rel: r, others: []id{part}}
	options := s.c.Options()
	d.add("part of %s has moved to %s, which %s only recommends",
		s.u.Title(s.u.Predecessor(upgrade)), s.u.Name(part), s.u.Label(upgrade))
	switch bar := s.c.Bar(part); {
	case bar.Reason != change.NoReason:
		d.add("the system loses that part, as %s", s.Cause(part, bar))
		d.remedies = s.lifts(part)
	case options.HostRecommends == job.RecommendsNotTaken && !options.Request.WithRecommends:
		d.add("the system loses that part, as its apt takes no recommendations")
		s.advise(&d, set(job.InstallOption, s.u.Name(part)))
	default:
		d.add("the system loses that part, as it does not fit the other packages (%s shows why)",
			s.spell(job.InstallOption, s.u.Name(part)))
	}
	return s.warning(job.RecommendsPass, d)
}

// Recommended tells of the recommendations that only apt would follow.
func (s *Speaker) Recommended(names []string) string {
	const most = 3
	return fmt.Sprintf("apt on this host would also install %s (%s); %s does so too",
		prose.Count(len(names), "recommended package"), prose.Join(names, most), s.spell(job.WithRecommendsOption))
}

// Broken tells of the installed packages whose relations are and stay unmet.
func (s *Speaker) Broken(broken []id) string {
	return fmt.Sprintf("the system is broken already, with unmet relations in %s; %s mends that",
		s.someNames(broken), s.spell(job.FixBrokenOption))
}

// OlderThanCandidate tells of a version that apt would take only if it were named.
func (s *Speaker) OlderThanCandidate(p, candidate id) string {
	return fmt.Sprintf("%s is taken in place of the candidate %s, with which the request cannot be met",
		s.u.Label(p), s.u.Package(candidate).Version)
}

// FromOpenedSuite tells of the versions that come from a suite which is named for another package.
func (s *Speaker) FromOpenedSuite(taken []id) string {
	verb := "come"
	if len(taken) == 1 {
		verb = "comes"
	}
	labels := prose.Join(prose.Map(taken, s.u.Label), mostNamed)
	suites := prose.Map(taken, func(p id) string { return s.u.Origin(p).Suite })
	suites = slices.Compact(slices.Sorted(slices.Values(suites)))
	return fmt.Sprintf("%s %s from %s too, so that the request fits and loses least",
		labels, verb, prose.Join(suites, mostNamed))
}

// NewerThanSuite tells of an installed package that has overtaken the version in a named suite.
func (s *Speaker) NewerThanSuite(old, p id) string {
	return fmt.Sprintf("%s stays, as it is newer than the %s in %s %s", s.u.Title(old),
		s.u.Package(p).Version, s.u.Origin(p).Suite, s.takenBy(job.AllowDowngradeOption))
}
