package universe

import (
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
)

// ScopeOf returns what patterns need to know, for a job that has no universe yet.
func ScopeOf(options *job.Options, offered *control.List) Scope {
	return Scope{
		Rules:   virtual.Rules{Native: options.Arch, Versions: options.Versions},
		Origins: options.Origins,
		Offered: offered.All(),
	}
}
