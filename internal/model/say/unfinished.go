package say

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// Unfinished returns a warning for each package that dpkg left unfinished and that stays
// so. One that a pass has marked has a finding already.
func (s *Speaker) Unfinished() (warnings []job.Finding) {
	for _, old := range s.c.Having(change.Abandoned) {
		if s.c.Cause(old).Reason != change.NoReason {
			warnings = append(warnings, s.unfinished(old))
		}
	}
	for _, old := range s.c.Having(change.Kept) {
		if s.u.Package(old).Status.State != control.TriggersPending {
			continue
		}
		needs := s.u.Needs(old)
		if at := slices.IndexFunc(needs, s.c.IsGap); at >= 0 {
			warnings = append(warnings, s.stuckTriggers(old, needs[at]))
		}
	}
	return warnings
}

func (s *Speaker) unfinished(old id) job.Finding {
	cause := s.c.Cause(old)
	d := draft{kind: job.Unfinished, subject: old, rel: cause.Rel}
	removal := set(job.RemoveOption, s.u.Name(old))
	if cause.Reason == change.LacksFile {
		s.lacksFile(&d, old)
		return s.orRemoved(d, removal)
	}
	d.add("%s stays unfinished: %s", s.u.Label(old), s.Cause(old, cause))
	if cause.Reason == change.Lacks {
		s.offerNeed(&d, cause.Rel)
	} else {
		d.add("to finish it, offer a version that fits")
		d.remedies = append(d.remedies, act(job.Offer, s.u.Name(old)))
	}
	if !s.c.Options().AllowRemovals {
		removal = set(job.AllowRemovalsOption)
	}
	return s.orRemoved(d, removal)
}

// lacksFile is for a package that must be unpacked again.
func (s *Speaker) lacksFile(d *draft, old id) {
	status := s.u.Package(old).Status
	if p := s.barredFile(old); p != none {
		d.add("%s stays unfinished: dpkg left it %s, and %s %s",
			s.u.Label(old), status.State, s.u.Label(p), s.absence(p))
		d.remedies = append(d.remedies, s.lifts(p)...)
		return
	}
	options := s.spell(job.InstallOption, "./FILE.deb")
	if status.Held && !s.c.Options().IgnoreHold {
		options += " with " + s.spell(job.IgnoreHoldOption)
	}
	d.add("%s stays unfinished: %s", s.u.Label(old), s.Cause(old, s.c.Cause(old)))
	d.add("%s finishes it", options)
	d.remedies = append(d.remedies, act(job.Offer, s.u.Name(old)))
}

// barredFile returns a version of an installed package that is on offer, and that only
// the user's options keep out; or none.
func (s *Speaker) barredFile(old id) id {
	for p := range s.u.Namesakes(old) {
		isOnOffer := s.u.IsNew(p) && s.u.SameArch(p, old) && s.u.Origin(p).Standing != job.Outranked
		if isOnOffer && s.c.Fate(p) == change.Skipped && s.lifts(p) != nil {
			return p
		}
	}
	return none
}

// stuckTriggers is for a package whose triggers dpkg will not run, as it lacks a dependency.
func (s *Speaker) stuckTriggers(old id, need rel) job.Finding {
	d := draft{kind: job.Unfinished, subject: old, rel: need}
	d.add("%s stays unfinished: its pending triggers cannot run, since it %s: %s",
		s.u.Label(old), s.u.Phrase(need), s.whyUnmet(need))
	s.offerNeed(&d, need)
	return s.orRemoved(d, set(job.RemoveOption, s.u.Name(old)))
}

func (s *Speaker) offerNeed(d *draft, need rel) {
	d.add("to finish it, offer what it needs")
	d.remedies = append(d.remedies, act(job.Offer, string(s.u.Text(need))))
}

// orRemoved ends the warning with the option that removes its package, if that may go.
func (s *Speaker) orRemoved(d draft, removal job.Remedy) job.Finding {
	if s.u.Guard(d.subject) == universe.Unguarded {
		d.add("%s removes it", s.spell(removal.Option, removal.Values...))
		d.remedies = append(d.remedies, removal)
	}
	return s.warning(job.DependsPass, d)
}
