package apt

import (
	"slices"
	"strings"

	"pkg-order/pkg/job"
)

// An unfollowedSwitch is a setting of apt's that is on or off, whatever a job goes by.
type unfollowedSwitch struct {
	key     string
	ours    bool // the value by which the job goes
	matters bool // to this job
	instead string
}

func unfollowedSwitches(o job.Options) []unfollowedSwitch {
	chooses := o.Request != nil
	sweeps := o.Autoremove != nil
	return []unfollowedSwitch{
		{
			key: "APT::Install-Recommends", matters: chooses && !o.Request.WithRecommends,
			instead: "recommendations come only with " + o.Spell.Of(job.WithRecommendsOption),
		},
		{key: "APT::Install-Suggests", matters: chooses, instead: "suggestions are not installed"},
		{
			key: "APT::Ignore-Hold", matters: chooses && !o.IgnoreHold,
			instead: "holds yield only to " + o.Spell.Of(job.IgnoreHoldOption),
		},
		{key: "APT::Solver::Strict-Pinning", ours: true, matters: chooses, instead: "only candidates are chosen"},
		{
			key: "APT::AutoRemove::RecommendsImportant", ours: true, matters: sweeps,
			instead: "recommended packages stay",
		},
		{key: "APT::AutoRemove::SuggestsImportant", ours: true, matters: sweeps, instead: "suggested packages stay"},
	}
}

// Unfollowed returns a warning for each of apt's settings by which apt would
// choose otherwise than a job with these options.
func (s *System) Unfollowed(o job.Options) (warnings []error) {
	for _, rule := range unfollowedSwitches(o) {
		setting := s.config.get(rule.key)
		value, isSet := truth(setting.value)
		if rule.matters && isSet && value != rule.ours {
			warnings = append(warnings, setting.at.errorf("%s is not followed: %s", rule.key, rule.instead))
		}
	}
	if o.Request == nil {
		return warnings
	}
	for _, setting := range s.config.settings {
		if setting.value != "" && changesChoice(setting) {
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
