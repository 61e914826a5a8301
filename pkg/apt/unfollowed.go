package apt

import (
	"slices"
	"strings"

	"pkg-order/pkg/job"
)

// Unfollowed returns a warning for each of apt's settings by which apt would
// choose otherwise than a job with these options.
func (s *System) Unfollowed(o job.Options) (warnings []error) {
	chooses, sweeps := o.Request != nil, o.Autoremove != nil
	for _, rule := range []struct {
		key     string
		ours    bool // the value by which the job goes
		matters bool
		instead string
	}{
		{"APT::Install-Recommends", false, chooses && !o.Request.WithRecommends, "recommendations come only with " + o.Spell.Of(job.WithRecommendsOption)},
		{"APT::Install-Suggests", false, chooses, "suggestions are not installed"},
		{"APT::Ignore-Hold", false, chooses && !o.IgnoreHold, "holds yield only to " + o.Spell.Of(job.IgnoreHoldOption)},
		{"APT::Solver::Strict-Pinning", true, chooses, "only candidates are chosen"},
		{"APT::AutoRemove::RecommendsImportant", true, sweeps, "recommended packages stay"},
		{"APT::AutoRemove::SuggestsImportant", true, sweeps, "suggested packages stay"},
	} {
		setting := s.config.get(rule.key)
		if value, ok := truth(setting.value); ok && value != rule.ours && rule.matters {
			warnings = append(warnings, setting.at.errorf("%s is not followed: %s", rule.key, rule.instead))
		}
	}
	for _, setting := range s.config.settings {
		if chooses && setting.value != "" && changesChoice(setting) {
			warnings = append(warnings, setting.at.errorf("this setting is not followed, so apt may choose otherwise"))
		}
	}
	return warnings
}

func changesChoice(s setting) bool {
	if s.key == "apt::solver" {
		return s.value != "internal"
	}
	// Under Binary, a setting holds for only one of apt's commands.
	if rest, ok := strings.CutPrefix(s.key, "binary::"); ok {
		_, key, _ := strings.Cut(rest, "::")
		return key == "apt::default-release" || strings.HasSuffix(key, "-include-phased-updates")
	}
	return slices.Contains([]string{"rootdir", "apt::snapshot"}, s.key)
}
