package say

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/obstacle"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
)

// The reasons for the steps that begin no installment.
const (
	WhyInstall   = "their pre-dependencies are met"
	WhyUnpack    = "unpacking and configuring must be separate here"
	WhyConfigure = "their dependencies are met"
	WhyDeselect  = "so that dpkg may drop them when they are in the way"
	WhyRemove    = "nothing needs them any more"
	WhyTriggers  = "they have triggers pending"
)

// Hindrance says what a package waits for.
func (s *Speaker) Hindrance(o *obstacle.Hindrance) string {
	u, p := s.u, o.Package
	switch o.Kind {
	case obstacle.Unconfigured:
		return u.Name(p) + " " + u.Phrase(o.Rel)
	case obstacle.NotOnDisk:
		return fmt.Sprintf("%s %s, and must be able to run as soon as it is unpacked", u.Name(p), u.Phrase(o.Rel))
	case obstacle.OwnClash:
		return s.Describe(universe.Clash{Owner: p, Target: o.Other, Rel: o.Rel})
	case obstacle.OthersClash:
		return s.Describe(universe.Clash{Owner: o.Other, Target: p, Rel: o.Rel})
	case obstacle.StillNeeded:
		if u.IsNew(p) {
			return fmt.Sprintf("%s would displace what %s needs (%s)", u.Label(p), u.Title(o.Other), u.Text(o.Rel))
		}
		return fmt.Sprintf("%s cannot be removed while %s %s", u.Title(p), u.Title(o.Other), u.Phrase(o.Rel))
	case obstacle.StandingConflict:
		conflict := s.Describe(universe.Clash{Owner: o.Other, Target: o.Victim, Rel: o.Rel})
		return fmt.Sprintf("%s cannot be unpacked while %s", u.Label(p), conflict)
	case obstacle.SharedFile:
		return fmt.Sprintf("%s has %s, which is also in %s", u.Label(p), o.Path, u.Title(o.Other))
	case obstacle.Unreadable:
		return fmt.Sprintf("%s is compressed with zstd, which dpkg cannot read at that step", u.Label(p))
	}
	return u.Name(p) + " cannot be configured any earlier"
}

// Outage is the reason for a short installment.
func (s *Speaker) Outage(victim, upgrade id) string {
	const format = "%s cannot run from the upgrade of %s until its own, so little else may happen in between"
	return fmt.Sprintf(format, s.u.Title(victim), s.u.Name(upgrade))
}

// Obstacle words what the planner has against a change.
func Obstacle(o obstacle.Obstacle) job.Finding {
	s := About(o.Change)
	if o.Kind == obstacle.TemporaryRemoval {
		return s.temporaryRemoval(o)
	}
	return s.knot(o)
}

// temporaryRemoval is about an old version that goes before its upgrade comes, or its twin.
func (s *Speaker) temporaryRemoval(o obstacle.Obstacle) job.Finding {
	p, old := o.Members[0], o.Members[1]
	d := draft{kind: job.TemporaryRemoval, subject: p, rel: noRel, others: []id{old}}
	d.add("%s is removed for a while, since %s cannot get past it", s.u.Title(old), s.u.Title(p))
	d.add("%s is installed later", s.u.Label(s.c.Partner(old)))
	if o.Lingering != nil {
		d.add("dpkg may refuse that if the old one has conffiles or a postrm, as its record then still %s",
			s.u.Phrase(o.Lingering.Rel))
	}
	if s.c.Options().Policies.Of(job.ReplacesPass) <= job.Mark {
		s.allowing(&d, job.ReplacesPass.Option(), job.Warn.String())
	}
	return s.finish(d)
}

// whyNoOrder says who waits for whom.
func (s *Speaker) whyNoOrder(o obstacle.Obstacle) string {
	if o.Kind == obstacle.ImpossibleLoop {
		return s.loopWithoutEntry(o.Loop)
	}
	k := o.Knot
	var edges []string
	for _, w := range k.Circle[:min(len(k.Circle), mostInLoop)] {
		edges = append(edges, s.Hindrance(w)+s.whyItStays(w.Other, k.Vital))
	}
	if len(k.Circle) > mostInLoop {
		edges = append(edges, fmt.Sprintf("and %d more", len(k.Circle)-mostInLoop))
	}
	switch waits := strings.Join(edges, "; "); {
	case k.Err != nil:
		return fmt.Sprintf("%v among %d packages, although there may be one: %s", k.Err, k.Size, waits)
	case k.Closed && len(k.Circle) > 1:
		return "no safe order was found, as each of these waits for the next: " + waits
	default:
		return "no safe order was found: " + waits
	}
}

// knot is about packages that wait for each other.
func (s *Speaker) knot(o obstacle.Obstacle) job.Finding {
	k := o.Knot
	first := k.Circle[0]
	d := draft{kind: job.NoOrder, subject: first.Package, rel: first.Rel, others: o.Members, err: k.Err}
	if k.Err != nil {
		d.kind = job.GaveUp
	}
	d.add("%s", s.whyNoOrder(o))
	name := s.u.Name(first.Package)
	without := set(job.ExcludeOption, name)
	if s.c.Requested(first.Package) {
		without = unset(job.InstallOption, name) // to exclude it would only fail the request
	}
	switch {
	case s.u.IsNew(first.Package) && len(k.Spare) > 0:
		d.add("installed packages that are not upgraded are in the way")
		s.advise(&d, s.remedyForBlockers(k.Spare), without)
	case s.u.IsNew(first.Package):
		d.add("offer other versions, or %s", s.remedy(without))
		d.remedies = []job.Remedy{act(job.Offer, name), without}
	case first.Kind == obstacle.StillNeeded:
		user := s.u.Name(first.Other)
		d.add("mend that dependency, or add %s", s.spell(job.RemoveOption, user))
		d.remedies = []job.Remedy{act(job.Offer, string(s.u.Text(first.Rel))), set(job.RemoveOption, user)}
	}
	return s.finish(d)
}

// remedyForBlockers returns the remedy for installed packages that are in the way. It never advises
// removing one that a request could upgrade, since that may free the others too.
func (s *Speaker) remedyForBlockers(blockers []id) job.Remedy {
	hasNoUpgrade := func(old id) bool { return !s.c.UpgradeOnOffer(old) }
	upgradable := slices.DeleteFunc(slices.Clone(blockers), hasNoUpgrade)
	if s.c.Options().Request != nil && len(upgradable) > 0 {
		return set(job.InstallOption, prose.Map(upgradable, s.u.Name)...)
	}
	return set(job.RemoveOption, prose.Map(blockers, s.u.Name)...)
}

// whyItStays says why an old version in the way was not removed for a while.
func (s *Speaker) whyItStays(old id, vital []bool) string {
	switch {
	case old == none || s.c.Fate(old) != change.Superseded:
	case s.u.Guard(old) != universe.Unguarded:
		return fmt.Sprintf(" (%s is %s)", s.u.Name(old), s.u.Guard(old))
	case vital[old]:
		return fmt.Sprintf(" (an Essential or Protected package needs %s)", s.u.Name(old))
	}
	return ""
}

// WhyAfterEssentials is the reason for the break point in the plan of a new system.
const WhyAfterEssentials = "the Essential packages are configured first, as all others take them for granted"
