package job

import (
	"pkg-order/internal/util/prose"
)

// Pass is one kind of check.
type Pass uint8

// The passes, in the order in which their findings are listed.
const (
	// PreDependsPass fails when nothing meets a Pre-Depends, or when no sequence
	// of dpkg calls can install a package.
	PreDependsPass Pass = iota
	// ConflictsPass fails when two packages conflict, or have one name and cannot
	// be installed side by side.
	ConflictsPass
	// BreaksPass fails when one package breaks another.
	BreaksPass
	// ReplacesPass fails when an installed package would go without being named.
	ReplacesPass
	// DependsPass fails when nothing meets a Depends, or when an installed package
	// would lose a dependency.
	DependsPass
	// RecommendsPass fails when nothing meets a Recommends of a new package.
	RecommendsPass
	// SuggestsPass fails when nothing meets a Suggests of a new package.
	SuggestsPass
	// LoopsPass fails when new packages depend on each other in a circle.
	LoopsPass
	// InstallablePass labels the findings of choosing packages from a repository.
	// It is not among [Passes].
	InstallablePass
	// FilesPass fails when two packages ship one path, or when dpkg would refuse
	// a .deb file.
	FilesPass
)

var passNames = []string{
	PreDependsPass:  "pre-depends",
	ConflictsPass:   "conflicts",
	BreaksPass:      "breaks",
	ReplacesPass:    "replaces",
	DependsPass:     "depends",
	RecommendsPass:  "recommends",
	SuggestsPass:    "suggests",
	LoopsPass:       "loops",
	InstallablePass: "installable",
	FilesPass:       "files",
}

// Passes returns the passes that judge a change.
func Passes() []Pass {
	return []Pass{
		PreDependsPass, ConflictsPass, BreaksPass, ReplacesPass, DependsPass,
		RecommendsPass, SuggestsPass, LoopsPass, FilesPass,
	}
}

func (p Pass) String() string { return prose.Name(passNames, p) }

// MarshalText writes the pass's name.
func (p Pass) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads a pass's name.
func (p *Pass) UnmarshalText(text []byte) error { return prose.Parse(passNames, text, p) }

// Policy says what a failure in a pass leads to.
type Policy uint8

// The policies. The zero Policy stands for the pass's default.
const (
	Stop    Policy = iota + 1 // report every failure; there must be no order
	Mark                      // report, leave the package out, go on
	Warn                      // report each failure, leave nothing out
	Summary                   // as Warn, but only the count is worth showing
	Ignore                    // do not run the pass
)

var policyNames = []string{"", "stop", "mark", "warn", "summary", "ignore"}

func (p Policy) String() string { return prose.Name(policyNames, p) }

// MarshalText writes the policy's name.
func (p Policy) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads a policy's name.
func (p *Policy) UnmarshalText(text []byte) error { return prose.Parse(policyNames, text, p) }

// Policies gives the passes whose policy is not the default. It may be nil.
type Policies map[Pass]Policy

// Of returns the policy of a pass.
func (p Policies) Of(pass Pass) Policy {
	if policy := p[pass]; policy != 0 {
		return policy
	}
	switch pass {
	case ConflictsPass, BreaksPass, FilesPass:
		return Mark
	case ReplacesPass:
		return Warn
	case RecommendsPass, SuggestsPass:
		return Ignore
	case LoopsPass:
		return Summary
	}
	return Stop
}
