package say

import (
	"errors"

	"pkg-order/internal/model/files"
	"pkg-order/pkg/job"
)

// StoredFault is about a repository's package whose file is not fit to be installed.
func (s *Speaker) StoredFault(p id, fault error) job.Finding {
	mismatch, isMismatch := errors.AsType[*files.Mismatch](fault)
	if !isMismatch {
		return s.Fault(files.Fault{Package: p, Err: fault})
	}
	d := draft{kind: job.FaultyDeb, subject: p, rel: noRel}
	if mismatch.Path == "" {
		d.add("%s has no file, since the index gives no Filename", s.u.Label(p))
	} else {
		d.add("%s cannot be fetched: %v", s.u.Label(p), mismatch)
	}
	d.add("put the right file there, or make the index again")
	d.remedies = []job.Remedy{act(job.Offer, s.u.Name(p))}
	return s.finish(d)
}
