package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"pkg-order/internal/model/files"
	"pkg-order/internal/model/verdict"
	"pkg-order/internal/model/verify"
)

// Judge runs passes on a change. It is how package order hands the change over, and its
// types are internal: other programs use a [Checker].
func Judge(ctx context.Context, subject verdict.Case, passes []Pass) (*verdict.Verdict, error) {
	options := subject.Change.Options()
	err := checkKnown(passes, options.Policies)
	if err != nil {
		return nil, err
	}
	runsFiles := slices.Contains(passes, Files) && options.Policies.Of(Files) != Ignore
	if runsFiles && subject.Files == nil {
		subject.Files, err = files.New(ctx, subject.Change)
		if err != nil {
			return nil, err
		}
	}
	r := settle(ctx, subject, passes)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	r.report()
	options.Logger.Debugf("the passes %v have %d findings; %d packages are marked",
		passes, len(r.findings), len(r.roots))
	if err := r.u.VersionsErr(); err != nil {
		return nil, err
	}
	subject.Marked = r.roots
	return &verdict.Verdict{
		Case:              subject,
		End:               r.graph,
		Stops:             r.stops,
		Obstacles:         r.obstacles,
		LetThrough:        r.letThrough,
		HasImpossibleLoop: r.reports(PreDepends) && len(r.graph.Impossible) > 0,
		Findings:          inOrder(r.findings),
		Marks:             inOrder(r.explanations),
	}, nil
}

// checkKnown refuses a pass or a policy that does not exist.
func checkKnown(passes []Pass, policies Policies) error {
	for _, pass := range slices.Concat(passes, Passes()) {
		if !slices.Contains(Passes(), pass) || policies.Of(pass) > Ignore {
			return fmt.Errorf("a Checker cannot run the pass %v under the policy %v", pass, policies.Of(pass))
		}
	}
	return nil
}

func inOrder(findings []Finding) []Finding {
	slices.SortStableFunc(findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Pass, b.Pass), cmp.Compare(a.Package.Name, b.Package.Name))
	})
	return findings
}

// report reads off the settled change the failures that were not cause for a mark.
func (r *run) report() {
	r.letThrough = make(map[verify.Failure]bool)
	r.reportDefeats()
	r.reportUnmet()
	r.reportClashes()
	r.reportRemovals()
	r.reportLoops()
	r.reportFiles()
}

// reports reports whether a pass's failures are read off the settled change.
func (r *run) reports(pass Pass) bool { return r.policies[pass] != Ignore && r.policies[pass] != Mark }

// record adds a finding. root is the mark that it follows from, or none.
func (r *run) record(pass Pass, policy Policy, f Finding, root id) {
	f.Pass, f.Policy = pass, policy
	if root != none {
		f.Cause = r.u.Package(root)
	}
	r.findings = append(r.findings, f)
	switch policy {
	case Stop:
		r.stops = true
	case Mark:
		r.explanations = append(r.explanations, f)
	}
}

// note records a failure under its pass's policy.
func (r *run) note(pass Pass, f Finding) { r.record(pass, r.policies[pass], f, none) }

// letStand notes that dpkg will refuse some packages for a failure of which the user is told.
func (r *run) letStand(pass Pass, parties ...id) {
	for _, p := range parties {
		r.letThrough[verify.Failure{Pass: pass, Package: r.u.Package(p)}] = true
	}
}

// letLackStand is like letStand, for a dependency that nothing meets.
func (r *run) letLackStand(pass Pass, l lack) {
	r.letThrough[verify.Failure{Pass: pass, Package: r.u.Package(l.owner), Need: r.u.Text(l.rel)}] = true
}
