package say

import (
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/pkg/job"
)

// Skips returns the packages that the change passes over for a reason, installed ones first.
func (s *Speaker) Skips() (skips []job.Skip) {
	for _, p := range slices.Concat(s.c.Having(change.Abandoned), s.c.Having(change.Skipped)) {
		if cause := s.c.Cause(p); cause.Reason != change.NoReason {
			skips = append(skips, job.Skip{Package: s.u.Package(p), Reason: s.Cause(p, cause)})
		}
	}
	return skips
}
