package check

import (
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// These are described in package job, which all stages share.
type (
	Options  = job.Options
	Finding  = job.Finding
	Skip     = job.Skip
	Pass     = job.Pass
	Policy   = job.Policy
	Policies = job.Policies
)

// The passes, as described at [job.Pass].
const (
	PreDepends  = job.PreDependsPass
	Conflicts   = job.ConflictsPass
	Breaks      = job.BreaksPass
	Replaces    = job.ReplacesPass
	Depends     = job.DependsPass
	Recommends  = job.RecommendsPass
	Suggests    = job.SuggestsPass
	Loops       = job.LoopsPass
	Installable = job.InstallablePass
	Files       = job.FilesPass
)

// The policies, as described at [job.Policy].
const (
	Stop    = job.Stop
	Mark    = job.Mark
	Warn    = job.Warn
	Summary = job.Summary
	Ignore  = job.Ignore
)

// Passes returns the passes that a [Checker] runs.
func Passes() []Pass { return job.Passes() }

// passOf returns the pass that judges a field.
func passOf(kind control.Kind) Pass {
	return [...]Pass{
		control.PreDepends: PreDepends, control.Depends: Depends,
		control.Recommends: Recommends, control.Suggests: Suggests,
		control.Conflicts: Conflicts, control.Breaks: Breaks,
	}[kind]
}
