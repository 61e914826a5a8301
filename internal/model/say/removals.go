package say

import (
	"fmt"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
)

// wayPast says what can be done about an installed package that is in the way.
// It never advises to remove what could be upgraded.
func (s *Speaker) wayPast(d *draft, old id, offers ...job.Remedy) {
	u := s.u
	name := u.Name(old)
	upgrades := s.c.Upgrades(old)
	user := s.c.NeededBy(old)
	switch guard := u.Guard(old); {
	case s.c.Partner(old) != none:
		d.add("%s stays because %s is left out", name, u.Label(s.c.Partner(old)))
	case len(upgrades) > 0 && s.lifts(upgrades[0]) != nil && !s.c.AskedToGo(old):
		d.add("%s %s", u.Label(upgrades[0]), s.absence(upgrades[0]))
		d.remedies = append(d.remedies, s.lifts(upgrades[0])...)
		if s.c.Bar(upgrades[0]).Reason != change.Held {
			d.add("%s", s.remedy(d.remedies[len(d.remedies)-1]))
		}
	case guard != universe.Unguarded:
		d.add("%s is %s and cannot go, so offer a version of it that fits", name, guard)
		d.remedies = append(d.remedies, act(job.Offer, name))
	case user != none && !u.IsNew(user) && !s.c.Options().AllowRemovals && u.Guard(user) == universe.Unguarded:
		d.add("%s cannot go while %s needs it", name, u.Title(user))
		s.wayPast(d, user)
	case user != none:
		d.add("%s cannot go, since %s needs it", name, u.Title(user))
	default:
		s.advise(d, append(offers, set(job.RemoveOption, name), set(job.AllowRemovalsOption))...)
	}
}

// LostDependency is about an installed package that would lose a dependency,
// since lost is upgraded or removed. guardedUser is one that needs lost too and
// can never go, or None.
func (s *Speaker) LostDependency(owner id, r rel, lost, guardedUser id) job.Finding {
	u := s.u
	d := draft{kind: job.LostDependency, subject: owner, rel: r, others: []id{owner, lost}}
	how := "the removal of " + u.Label(lost)
	var offers []job.Remedy
	if upgrade := s.c.Partner(lost); upgrade != none {
		how = fmt.Sprintf("the change of %s to %s", u.Label(lost), u.Package(upgrade).Version)
		offers = []job.Remedy{act(job.Offer, u.Name(owner))}
	}
	d.add("%s %s, and would lose it by %s", u.Title(owner), u.Phrase(r), how)
	if guardedUser == none {
		s.wayPast(&d, owner, offers...)
	} else {
		keep := unset(job.RemoveOption, u.Name(lost))
		d.add("%s, since %s needs it and is %s", s.remedy(keep), u.Name(guardedUser), u.Guard(guardedUser))
		d.remedies = append(d.remedies, keep)
	}
	return s.finish(d)
}

// MustStay is about a guarded package that the user asks to remove.
func (s *Speaker) MustStay(old id) job.Finding {
	d := draft{kind: job.MustStay, subject: old, rel: noRel}
	name := s.u.Name(old)
	d.add("%s is %s, so it is not removed", s.u.Title(old), s.u.Guard(old))
	switch s.u.Guard(old) {
	case universe.Held:
		s.advise(&d, act(job.Unhold, name))
	case universe.Damaged:
		s.advise(&d, act(job.Reinstall, name))
	case universe.Kept:
		s.advise(&d, unset(job.KeepOption, name), unset(job.RemoveOption, name))
	default:
		s.advise(&d, unset(job.RemoveOption, name))
	}
	return s.finish(d)
}

// Going is about an installed package that goes without being named: it is
// renamed, lost, or changes its architecture.
func (s *Speaker) Going(old id) job.Finding {
	d := s.going(old)
	if d.kind == job.Loss {
		d.root = s.rootOfLoss(old)
	}
	if s.c.Options().Policies.Of(job.ReplacesPass) == job.Stop {
		s.allowing(&d, job.RemoveOption, s.u.Name(old))
	}
	return s.finish(d)
}

// rootOfLoss follows the dependencies for which a package goes, and says what becomes
// of the installed package at their end.
func (s *Speaker) rootOfLoss(old id) string {
	if s.rootsOfLosses == nil {
		s.rootsOfLosses = make(map[id]string)
	}
	onTheWay := make(map[id]bool)
	for s.rootsOfLosses[old] == "" && !onTheWay[old] {
		onTheWay[old] = true
		if cause := s.c.Cause(old); cause.Reason == change.Lacks && s.c.Lost(cause.Rel) != none {
			old = s.c.Lost(cause.Rel)
		}
	}
	root := s.rootsOfLosses[old]
	switch {
	case root != "":
	case s.c.Fate(old) == change.Superseded || s.c.Cause(old).Reason == change.Named:
		root = s.u.Title(old) + " " + s.absence(old)
	default:
		root = s.going(old).text()
	}
	for p := range onTheWay {
		s.rootsOfLosses[p] = root
	}
	return root
}

func (s *Speaker) going(old id) draft {
	u := s.u
	cause := s.c.Cause(old)
	d := draft{kind: job.Loss, subject: old, rel: cause.Rel, others: []id{old}}
	if p := s.c.Partner(old); p != none {
		d.kind = job.Crossgrade
		d.subject = p
		d.add("%s %s for %s takes the place of the installed one for %s",
			u.Package(p).Name, u.Package(p).Version, u.Package(p).Architecture, u.Package(old).Architecture)
		return d
	}
	if cause.Other != none && (cause.Rel == noRel || slices.Contains(u.Owners(cause.Rel), cause.Other)) {
		d.subject = cause.Other
	}
	switch kind, heir := s.c.Removal(old); {
	case kind == job.Renamed:
		d.kind = job.Rename
		d.others = []id{old, heir}
		d.add("%s replaces %s, which goes", u.Label(heir), u.Title(old))
		return d
	case cause.Reason == change.Displaced:
		d.add("%s conflicts with and replaces %s, which will be removed", u.Label(cause.Other), u.Title(old))
	case cause.Reason == change.Clashes, cause.Reason == change.HindersBuild:
		d.add("%s will be removed: %s", u.Title(old), s.Describe(cause.Clash))
	case cause.Reason == change.BlocksOrder:
		d.add("%s will be removed, since dpkg has no way to install %s while it stays",
			u.Title(old), u.Label(cause.Other))
	case cause.Reason == change.LacksFile:
		d.add("%s will be removed, as dpkg had begun to", u.Title(old))
	case cause.Reason == change.Overwritten:
		d.add("%s will be removed, since %s takes over all its files", u.Title(old), u.Label(cause.Other))
	default:
		d.add("%s will be removed, since it %s: %s", u.Title(old), u.Phrase(cause.Rel), s.whyUnmet(cause.Rel))
	}
	upgrades := slices.DeleteFunc(s.c.Upgrades(old), s.isPassedOver)
	if len(upgrades) > 0 && s.lifts(upgrades[0]) != nil {
		d.add("%s %s", u.Label(upgrades[0]), s.absence(upgrades[0]))
	} else if len(upgrades) > 0 {
		d.add("its upgrade to %s does not fit either", u.Package(upgrades[0]).Version)
	}
	d.remedies = []job.Remedy{set(job.KeepOption, u.Name(old))}
	return d
}

// Removals returns the installed packages that go for good, each with its cause.
func (s *Speaker) Removals() []job.Removal {
	return prose.Map(s.c.Having(change.Removed), func(old id) job.Removal {
		kind, by := s.c.Removal(old)
		removal := job.Removal{Package: s.u.Package(old), Kind: kind}
		if by != none {
			removal.By = s.u.Package(by)
		}
		switch kind {
		case job.Asked:
			removal.Reason = "its removal was asked for"
		case job.Unneeded:
			removal.Reason = "only removed packages need it"
			if s.c.Options().Autoremove.All {
				removal.Reason = "nothing that stays needs it"
			}
		default:
			removal.Reason = s.going(old).text()
		}
		return removal
	})
}

// WouldTake is about a new package that is left out, so that an installed one stays.
func (s *Speaker) WouldTake(p, old id) job.Finding {
	going := s.going(old)
	d := draft{kind: going.kind, subject: p, rel: s.c.Cause(old).Rel, others: going.others}
	d.add("%s would take %s away", s.u.Label(p), s.u.Title(old))
	s.allowing(&d, job.RemoveOption, s.u.Name(old))
	return s.finish(d)
}
