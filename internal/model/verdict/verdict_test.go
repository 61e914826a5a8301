package verdict_test

import (
	"errors"
	"testing"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/verdict"
	"pkg-order/internal/model/verify"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/check"
	"pkg-order/pkg/job"
	"pkg-order/pkg/tsort"
)

func TestOnlyTheFailureThatWasLetThroughIsExcused(t *testing.T) {
	incoming := fixture.New("a 1; Depends: gone\nb 1; Depends: lost\nc 1; Pre-Depends: a")
	policies := job.Policies{job.DependsPass: job.Warn, job.BreaksPass: job.Ignore}
	all := change.New(incoming, nil, job.Options{Policies: policies})
	all.TakeAll()
	v, err := check.Judge(t.Context(), verdict.NewCase(all), job.Passes())
	if err != nil || len(v.LetThrough) != 2 {
		t.Fatal(v, err)
	}
	survivors := check.Survivors(depgraph.Seal(v.End))
	_, caveat := tsort.Sort(survivors, tsort.Options{})
	if !v.Excuses(caveat) {
		t.Errorf("%v is not excused", caveat)
	}
	wrongOrder := tsort.Verify(survivors, []tsort.Step{{Packages: survivors.Packages()}})
	if wrongOrder == nil || v.Excuses(wrongOrder) || v.Excuses(errors.New("other")) {
		t.Error("a warning excuses a fault of the plan")
	}
	delete(v.LetThrough, verify.Failure{Pass: job.DependsPass, Package: survivors.Packages()[1], Need: "lost"})
	if v.Excuses(caveat) {
		t.Error("one warning excuses another failure")
	}
}
