package order

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// patternsOf returns every pattern by which the options name packages.
func patternsOf(options *Options) []universe.Pattern {
	texts := slices.Concat(options.Remove, options.Keep, options.Exclude)
	if options.Request != nil {
		texts = append(texts, options.Request.Install...)
	}
	return prose.Map(texts, universe.ParsePattern)
}

// checkPatterns refuses the patterns that cannot be understood or answered.
func checkPatterns(options *Options) error {
	patterns := patternsOf(options)
	errs := prose.Map(patterns, func(pattern universe.Pattern) error { return pattern.Err })
	if options.Request == nil && slices.ContainsFunc(patterns, universe.Pattern.NeedsRepository) {
		errs = append(errs, fmt.Errorf(
			"?obsolete needs a repository to compare with: use it with %s or %s, or on a root with no new packages",
			options.Spell.Of(job.InstallOption), options.Spell.Of(job.UpgradeOption)))
	}
	return errors.Join(errs...)
}

// noteAbsent notes the patterns that fit no package of a list, and none that is purged.
func (n noter) noteAbsent(patterns []string, list *control.List, absence, verb string) {
	if len(patterns) == 0 {
		return
	}
	present := slices.Clone(n.result.Purged)
	for p := range list.All() {
		if p.Status.State.Present() {
			present = append(present, p)
		}
	}
	byName := make(map[string][]*control.Package)
	for _, p := range present {
		byName[p.Name] = append(byName[p.Name], p)
	}
	scope := universe.ScopeOf(&n.options, n.incoming)
	for _, text := range slices.Compact(slices.Sorted(slices.Values(patterns))) {
		pattern := universe.ParsePattern(text)
		fits := pattern.Test(scope)
		name, isPlain := pattern.PlainName()
		switch {
		case isPlain && !slices.ContainsFunc(byName[name], fits):
			suggestion := prose.Suggest(name, slices.Values(slices.Sorted(maps.Keys(byName))))
			n.note("%s is %s, so there is nothing to %s%s", text, absence, verb, suggestion)
		case !isPlain && !slices.ContainsFunc(present, fits):
			n.note("no package fits %s, so there is nothing to %s", text, verb)
		}
	}
}

// countExcluded returns how many of the new packages the options do without.
func (in *input) countExcluded() (count int) {
	isExcluded := universe.ScopeOf(&in.options, in.incoming).FitsAny(in.options.Exclude...)
	for p := range in.incoming.All() {
		if isExcluded(p) {
			count++
		}
	}
	return count
}
