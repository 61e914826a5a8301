package say

import (
	"pkg-order/internal/model/change"
	"pkg-order/internal/model/universe"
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
	return warnings
}

func (s *Speaker) unfinished(old id) job.Finding {
	cause := s.c.Cause(old)
	name := s.u.Name(old)
	d := draft{kind: job.Unfinished, subject: old, rel: cause.Rel}
	d.add("%s stays unfinished: %s", s.u.Label(old), s.Cause(old, cause))
	switch cause.Reason {
	case change.LacksFile:
		d.add("%s finishes it", s.spell(job.InstallOption, "./FILE.deb"))
		d.remedies = append(d.remedies, act(job.Offer, name))
	case change.Lacks:
		d.add("to finish it, offer what it needs")
		d.remedies = append(d.remedies, act(job.Offer, string(s.u.Text(cause.Rel))))
	default:
		d.add("to finish it, offer a version that fits")
		d.remedies = append(d.remedies, act(job.Offer, name))
	}
	if s.u.Guard(old) != universe.Unguarded {
		return s.warning(job.DependsPass, d)
	}
	removal := set(job.RemoveOption, name)
	if cause.Reason != change.LacksFile && !s.c.Options().AllowRemovals {
		removal = set(job.AllowRemovalsOption)
	}
	d.add("%s removes it", s.spell(removal.Option, removal.Values...))
	d.remedies = append(d.remedies, removal)
	return s.warning(job.DependsPass, d)
}
