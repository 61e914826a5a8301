package order

import (
	"errors"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/check"
	"pkg-order/pkg/job"
	"pkg-order/pkg/tsort"
)

func TestOnlyTheFailureThatWasLetThroughIsExcused(t *testing.T) {
	policies := job.Policies{job.DependsPass: job.Warn, job.BreaksPass: job.Ignore}
	checker := check.New(fixture.New("a 1; Depends: gone\nb 1; Depends: lost\nc 1; Pre-Depends: a"), nil, Options{Policies: policies})
	findings, err := checker.Run()
	if err != nil || len(findings) != 2 {
		t.Fatal(findings, err)
	}
	_, caveat := tsort.Sort(checker.Survivors(), tsort.Options{})
	if !wasLetThrough(caveat, findings, policies) {
		t.Errorf("%v is not excused", caveat)
	}
	wrongOrder := tsort.Verify(checker.Survivors(), []tsort.Step{{Packages: checker.Survivors().Packages()}})
	if wrongOrder == nil || wasLetThrough(wrongOrder, findings, policies) || wasLetThrough(errors.New("other"), findings, policies) || wasLetThrough(caveat, findings[:1], policies) {
		t.Error("a warning excuses another refusal")
	}
}
