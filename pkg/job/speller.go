package job

import (
	"strings"
)

// An Option is a choice that is the user's to make. Its value is its name in JSON.
type Option string

// The options that messages speak of. Most are fields of [Options] or [Request].
const (
	AllowDowngradeOption Option = "allow-downgrade"
	AllowRemovalsOption  Option = "allow-removals"
	BootstrapOption      Option = "bootstrap"
	ExcludeOption        Option = "exclude"
	FixBrokenOption      Option = "fix-broken"
	IgnoreHoldOption     Option = "ignore-hold"
	InstallOption        Option = "install"
	KeepOption           Option = "keep"
	ReinstallOption      Option = "reinstall"
	RemoveOption         Option = "remove"
	UpgradeOption        Option = "upgrade"
	WithRecommendsOption Option = "with-recommends"

	BuildOrderOption    Option = "build-order"
	BuildProfilesOption Option = "build-profiles"
	ForecastOption      Option = "forecast"
	HostArchOption      Option = "host-arch"

	InstallableOption    Option = "installable" // the mode Installable
	OrderOnlyOption      Option = "order-only"  // the mode OrderOnly
	VerboseOption        Option = "verbose"
	StatusOption         Option = "status"
	InstalledOption      Option = "installed"
	ExtendedStatesOption Option = "extended-states"
	ListsOption          Option = "lists"
	UpdateOption         Option = "update"
	MirrorOption         Option = "mirror"
)

// Option returns the option that sets the pass's policy.
func (p Pass) Option() Option { return Option(p.String()) }

// A Speller writes an option, with its values if it has any, as the user of a
// front end would set it.
type Speller func(option Option, values ...string) string

// Of calls the Speller. A nil one writes "the option remove (a, b)".
func (s Speller) Of(option Option, values ...string) string {
	switch {
	case s != nil:
		return s(option, values...)
	case len(values) == 0:
		return "the option " + string(option)
	}
	return "the option " + string(option) + " (" + strings.Join(values, ", ") + ")"
}
