package order

import (
	"errors"
	"slices"

	"pkg-order/internal/model/verify"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// wasLetThrough reports whether all that the verifier has against a plan are
// failures that a policy has let through, and of which the user is told.
func wasLetThrough(caveat error, findings []job.Finding, policies job.Policies) bool {
	let, loop := make(map[verify.Failure]bool), false
	for _, f := range findings {
		if f.Policy == job.Mark {
			continue
		}
		for _, p := range append([]*control.Package{f.Package}, f.Others()...) {
			let[verify.Failure{Pass: f.Pass, Package: p, Need: f.Relation}], let[verify.Failure{Pass: f.Pass, Package: p}] = true, true
		}
		loop = loop || f.Kind == job.NoOrder
	}
	refusals, inevitable := errors.AsType[verify.Inevitable](caveat)
	return inevitable && !slices.ContainsFunc(refusals, func(refusal verify.Refusal) bool {
		// Of many rivals, or of a knot of Pre-Depends, the findings name only some.
		rival := verify.Failure{Pass: refusal.Pass, Package: refusal.Rival}
		return policies.Of(refusal.Pass) != job.Ignore && !let[refusal.Failure] && !(refusal.Rival != nil && let[rival]) && !(refusal.InLoop && loop)
	})
}
