package report

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/check"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

// Summary says in one line how a run came out.
func Summary(result *order.Result) string {
	result = whole(result)
	errors, undecided, renamed := 0, 0, 0
	for _, removal := range result.Removals {
		if removal.Kind == job.Renamed {
			renamed++
		}
	}
	for _, f := range result.Findings {
		if f.Policy == check.Stop {
			errors++
		}
		if f.Err != nil {
			undecided++
		}
	}
	switch {
	case result.Mode == order.Installable && errors == 0:
		return prose.Count(result.Offered, "package") + " judged; all can be installed"
	case result.Mode == order.Installable && undecided > 0:
		return fmt.Sprintf("%s judged; %d cannot be installed, and for %d it is not known", prose.Count(result.Offered, "package"), errors-undecided, undecided)
	case result.Mode == order.Installable:
		return fmt.Sprintf("%s judged; %d cannot be installed", prose.Count(result.Offered, "package"), errors)
	case result.Outcome == order.Stopped:
		return "stopped by " + prose.Count(errors, "error")
	}
	var parts []string
	if len(result.Packages) > 0 {
		part := prose.Count(len(result.Packages), "package") + " to install"
		if result.Mode != order.CheckOnly {
			part += " in " + prose.Count(result.Plan.Installments(), "installment")
		}
		if result.Why != nil && result.DownloadSize() > 0 {
			part += ", " + prose.Bytes(result.DownloadSize()) + " to download"
		}
		parts = append(parts, part)
	} else if result.Plan.Installments() > 0 {
		parts = append(parts, prose.Count(configured(result.Plan), "unfinished package")+" to configure")
	}
	for _, count := range []struct {
		n    int
		what string
	}{{renamed, "renamed"}, {len(result.Removed) - renamed, "to remove"}, {len(result.Marked), "left out"}, {len(result.Skipped), "skipped"}} {
		if count.n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", count.n, count.what))
		}
	}
	if len(result.Packages)+len(result.Removed)+len(result.Plan.Steps) == 0 {
		parts = slices.Insert(parts, 0, "nothing to do")
	}
	return strings.Join(parts, ", ")
}

func configured(plan *tsort.Plan) (count int) {
	for _, step := range plan.Steps {
		if step.Action == tsort.Configure {
			count += len(step.Packages)
		}
	}
	return count
}
