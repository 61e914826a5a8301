package report

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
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
	judged, verb := prose.Count(result.Offered, "package")+" judged", "installed"
	if result.Builds != nil {
		judged, verb = prose.Count(result.Offered, "source")+" judged", "built"
	}
	switch {
	case result.WhatBreaks && errors == 0:
		return "the change breaks nothing"
	case result.WhatBreaks && undecided == 0:
		return prose.Count(errors, "package") + " cannot be installed after the change"
	case result.WhatBreaks:
		return fmt.Sprintf("%s cannot be installed after the change, and for %d it is not known", prose.Count(errors-undecided, "package"), undecided)
	case result.Mode == order.Installable && errors == 0:
		return judged + "; all can be " + verb
	case result.Mode == order.Installable && undecided > 0:
		return fmt.Sprintf("%s; %d cannot be %s, and for %d it is not known", judged, errors-undecided, verb, undecided)
	case result.Mode == order.Installable:
		return fmt.Sprintf("%s; %d cannot be %s", judged, errors, verb)
	case result.Outcome == order.Stopped:
		return "stopped by " + prose.Count(errors, "error")
	case result.Builds != nil:
		return summarizeBuilds(result)
	}
	var parts []string
	if len(result.Packages) > 0 {
		part := prose.Count(len(result.Packages), "package") + " to install"
		if result.Mode != order.CheckOnly {
			part += " in " + prose.Count(result.Plan.Installments(), "installment")
		}
		if result.Why != nil && result.DownloadSize() > 0 && slices.ContainsFunc(result.Packages, func(p *control.Package) bool { return !p.FromDeb() }) {
			part += ", " + prose.Bytes(result.DownloadSize()) + " to download"
		}
		parts = append(parts, part)
	} else if result.Plan.Installments() > 0 {
		parts = append(parts, prose.Count(configured(result.Plan), "unfinished package")+" to configure")
	}
	for _, count := range []struct {
		n    int
		what string
	}{{renamed, "renamed"}, {len(result.Removed) - renamed, "to remove"}, {len(result.Purged), "to purge"}, {len(result.Marked), "left out"}, {len(result.Skipped), "skipped"}} {
		parts = withCount(parts, count.n, count.what)
	}
	if size := result.InstalledSizeChange(); size > 0 {
		parts = append(parts, prose.Bytes(size)+" more on disk")
	} else if size < 0 {
		parts = append(parts, prose.Bytes(-size)+" less on disk")
	}
	if len(result.Packages)+len(result.Removed)+len(result.Purged)+len(result.Plan.Steps) == 0 {
		parts = slices.Insert(parts, 0, "nothing to do")
	}
	return strings.Join(parts, ", ")
}

func withCount(parts []string, n int, what string) []string {
	if n == 0 {
		return parts
	}
	return append(parts, fmt.Sprintf("%d %s", n, what))
}

func configured(plan *tsort.Plan) (count int) {
	for _, step := range plan.Steps {
		if step.Action == tsort.Configure {
			count += len(step.Packages)
		}
	}
	return count
}
