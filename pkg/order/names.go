package order

import (
	"errors"
	"fmt"
	"slices"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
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
		errs = append(errs, fmt.Errorf("?obsolete needs a repository to compare with: use it with %s or %s, or on a root with no new packages",
			options.Spell.Of(job.InstallOption), options.Spell.Of(job.UpgradeOption)))
	}
	return errors.Join(errs...)
}

// forPatterns has the sources read what the options' patterns ask about.
func (s *Sources) forPatterns(options *Options) error {
	patterns := patternsOf(options)
	if slices.ContainsFunc(patterns, universe.Pattern.NeedsSource) {
		s.Reader.Fields = append(slices.Clip(s.Reader.Fields), aptrules.SourceField)
	}
	needsLists := func(pattern universe.Pattern) bool { return pattern.NeedsRepository() || pattern.Suite != "" }
	if options.Request == nil && options.Mode != Installable && s.Root != "" && len(s.Operands) == 0 && slices.ContainsFunc(patterns, needsLists) {
		options.Request = &job.Request{} // only a request reads a root's lists
	}
	return checkPatterns(options)
}

// noteAbsent notes the patterns that fit no package of a list, and none that is purged.
func (n noter) noteAbsent(patterns []string, list *control.List, absence, verb string) {
	if len(patterns) == 0 {
		return
	}
	present := slices.DeleteFunc(slices.Collect(list.All()), func(p *control.Package) bool { return !p.Status.State.Present() })
	present = append(present, n.result.Purged...)
	byName := make(map[string][]*control.Package) // only of the names in question
	for _, text := range patterns {
		byName[universe.ParsePattern(text).Name] = nil
	}
	for _, p := range present {
		if known, wanted := byName[p.Name]; wanted {
			byName[p.Name] = append(known, p)
		}
	}
	scope := universe.Scope{Rules: virtual.Rules{Native: n.options.Arch, Versions: n.options.Versions}, Origins: n.options.Origins, Offered: n.offered.All()}
	for _, text := range slices.Compact(slices.Sorted(slices.Values(patterns))) {
		pattern := universe.ParsePattern(text)
		switch name, isPlain := pattern.PlainName(); {
		case isPlain && !slices.ContainsFunc(byName[name], pattern.Test(scope)):
			names := prose.Map(present, func(p *control.Package) string { return p.Name })
			slices.Sort(names)
			n.note("%s is %s, so there is nothing to %s%s", text, absence, verb, prose.Suggest(name, slices.Values(slices.Compact(names))))
		case !isPlain && !slices.ContainsFunc(present, pattern.Test(scope)):
			n.note("no package fits %s, so there is nothing to %s", text, verb)
		}
	}
}
