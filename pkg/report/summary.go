package report

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

// Summary says in one line how a run came out.
func Summary(result *order.Result) string {
	result = whole(result)
	errors := countOf(result.Findings, func(f job.Finding) bool { return f.Policy == job.Stop })
	undecided := countOf(result.Findings, func(f job.Finding) bool { return f.Err != nil })
	switch {
	case result.WhatBreaks:
		return summarizeBreakage(errors, undecided)
	case result.Mode == order.Installable:
		return summarizeJudged(result, errors, undecided)
	case result.Outcome == order.Stopped:
		return "stopped by " + prose.Count(errors, "error")
	case result.Builds != nil:
		return summarizeBuilds(result)
	}
	return summarizePlan(result)
}

func summarizeBreakage(errors, undecided int) string {
	if errors == 0 {
		return "the change breaks nothing"
	}
	return prose.Count(errors-undecided, "package") + " cannot be installed after the change" + andUnknown(undecided)
}

func summarizeJudged(result *order.Result, errors, undecided int) string {
	noun, verb := "package", "installed"
	if result.Builds != nil {
		noun, verb = "source", "built"
	}
	judged := prose.Count(result.Offered, noun) + " judged"
	if errors == 0 {
		return judged + "; all can be " + verb
	}
	return fmt.Sprintf("%s; %d cannot be %s%s", judged, errors-undecided, verb, andUnknown(undecided))
}

func andUnknown(undecided int) string {
	if undecided == 0 {
		return ""
	}
	return fmt.Sprintf(", and for %d it is not known", undecided)
}

func summarizePlan(result *order.Result) string {
	var parts []string
	if len(result.Packages)+len(result.Removed)+len(result.Purged)+len(result.Plan.Steps) == 0 {
		parts = append(parts, "nothing to do")
	}
	if len(result.Packages) > 0 {
		parts = append(parts, summarizeIncoming(result))
	} else if result.Plan.Installments() > 0 {
		parts = append(parts, prose.Count(configured(result.Plan), "unfinished package")+" to configure")
	}

	renamed := countOf(result.Removals, func(r job.Removal) bool { return r.Kind == job.Renamed })
	parts = withCount(parts, renamed, "renamed")
	parts = withCount(parts, len(result.Removed)-renamed, "to remove")
	parts = withCount(parts, len(result.Purged), "to purge")
	parts = withCount(parts, len(result.Marked), "left out")
	parts = withCount(parts, len(result.Skipped), "skipped")

	if size := result.InstalledSizeChange(); size > 0 {
		parts = append(parts, prose.Bytes(size)+" more on disk")
	} else if size < 0 {
		parts = append(parts, prose.Bytes(-size)+" less on disk")
	}
	return strings.Join(parts, ", ")
}

func summarizeIncoming(result *order.Result) string {
	part := prose.Count(len(result.Packages), "package") + " to install"
	if result.Mode != order.CheckOnly {
		part += " in " + prose.Count(result.Plan.Installments(), "installment")
	}
	wereChosen := result.Why != nil
	isFromIndex := func(p *control.Package) bool { return !p.FromDeb() }
	if wereChosen && result.DownloadSize() > 0 && slices.ContainsFunc(result.Packages, isFromIndex) {
		part += ", " + prose.Bytes(result.DownloadSize()) + " to download"
	}
	return part
}

func countOf[T any](items []T, counts func(T) bool) (count int) {
	for _, item := range items {
		if counts(item) {
			count++
		}
	}
	return count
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
