package check

import (
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
)

// Pass is one kind of check.
type Pass uint8

// The passes, in the order in which their findings are listed.
const (
	// PreDepends fails when nothing meets a Pre-Depends, or when no sequence
	// of dpkg calls can install a package.
	PreDepends Pass = iota
	// Conflicts fails when two packages conflict, or have one name and cannot
	// be installed side by side.
	Conflicts
	// Breaks fails when one package breaks another.
	Breaks
	// Replaces fails when an installed package would go without being named.
	Replaces
	// Depends fails when nothing meets a Depends, or when an installed package
	// would lose a dependency.
	Depends
	// Recommends fails when nothing meets a Recommends of a new package.
	Recommends
	// Suggests fails when nothing meets a Suggests of a new package.
	Suggests
	// Loops fails when new packages depend on each other in a circle.
	Loops
	// Installable labels the findings of choosing packages from a repository.
	// A [Checker] does not run it.
	Installable
	passCount
)

var passNames = []string{"pre-depends", "conflicts", "breaks", "replaces", "depends", "recommends", "suggests", "loops", "installable"}

// Passes returns the passes that a [Checker] runs.
func Passes() []Pass {
	return []Pass{PreDepends, Conflicts, Breaks, Replaces, Depends, Recommends, Suggests, Loops}
}

func (p Pass) String() string { return prose.Name(passNames, p) }

// MarshalText writes the pass's name.
func (p Pass) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads a pass's name.
func (p *Pass) UnmarshalText(text []byte) error { return prose.Parse(passNames, text, p) }

// passOf returns the pass that judges a field.
func passOf(kind control.Kind) Pass {
	return [...]Pass{
		control.PreDepends: PreDepends, control.Depends: Depends,
		control.Recommends: Recommends, control.Suggests: Suggests,
		control.Conflicts: Conflicts, control.Breaks: Breaks,
	}[kind]
}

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
	case Conflicts, Breaks:
		return Mark
	case Replaces:
		return Warn
	case Recommends, Suggests:
		return Ignore
	case Loops:
		return Summary
	}
	return Stop
}
