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
	r := run{options: Options{Policies: job.Policies{job.DependsPass: job.Warn, job.BreaksPass: job.Ignore}}}
	checker := check.New(fixture.New("a 1; Depends: gone\nb 1; Depends: lost\nc 1; Pre-Depends: a"), nil, r.options)
	findings, err := checker.Run()
	if err != nil || len(findings) != 2 {
		t.Fatal(findings, err)
	}
	_, caveat := tsort.Sort(checker.Survivors(), tsort.Options{})
	if !r.wasLetThrough(caveat, findings) {
		t.Errorf("%v is not excused", caveat)
	}
	wrongOrder := tsort.Verify(checker.Survivors(), []tsort.Step{{Packages: checker.Survivors().Packages()}})
	if wrongOrder == nil || r.wasLetThrough(wrongOrder, findings) || r.wasLetThrough(errors.New("other"), findings) || r.wasLetThrough(caveat, findings[:1]) {
		t.Error("a warning excuses another refusal")
	}
}
