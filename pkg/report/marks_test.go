package report_test

import (
	"fmt"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

func TestJSONHasHoldsAndMarks(t *testing.T) {
	result, err := order.Run(
		fixture.New("app 1; Depends: agent (>= 2), lib, ssl64\nagent 2\nlib 1\nssl64 2; Conflicts: ssl; Replaces: ssl"),
		fixture.Installed("agent 1; Status: hold ok installed\nssl 1"),
		order.Options{Request: &job.Request{Install: []string{"app"}}, IgnoreHold: true, Automatic: []string{"ssl"}})
	if err != nil {
		t.Fatal(err)
	}
	document := report.NewDocument(result)
	const want = "[agent] [{app false []} {lib true []} {ssl64 true [ssl]}]"
	if got := fmt.Sprint(document.Holds, document.Marks); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
