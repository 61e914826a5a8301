package control

import (
	"iter"
	"strings"

	"pkg-order/internal/util/prose"
)

// Kind names a relation field.
type Kind uint8

// The relation fields.
const (
	PreDepends Kind = iota
	Depends
	Recommends
	Suggests
	Conflicts
	Breaks
	Replaces
	Provides
	kindCount
)

var kindNames = []string{
	"Pre-Depends", "Depends", "Recommends", "Suggests", "Conflicts", "Breaks", "Replaces", "Provides",
}

// String returns the field's name.
func (k Kind) String() string { return prose.Name(kindNames, k) }

// UnmarshalText reads a field's name, in any case.
func (k *Kind) UnmarshalText(text []byte) error { return prose.Parse(kindNames, text, k) }

// IsDependency reports whether a relation of this kind asks for a package,
// however weakly. Only such a relation can have several alternatives.
func (k Kind) IsDependency() bool { return k <= Suggests }

// Operator compares a version with the one in a relation.
type Operator uint8

// The operators.
const (
	AnyVersion     Operator = iota // the relation names no version
	Earlier                        // <<
	EarlierOrEqual                 // <=
	Equal                          // =
	LaterOrEqual                   // >=
	Later                          // >>
)

var operatorNames = []string{"", "<<", "<=", "=", ">=", ">>"}

func (o Operator) String() string { return prose.Name(operatorNames, o) }

// Holds reports whether the operator accepts the result of comparing a
// package's version with the relation's.
func (o Operator) Holds(comparison int) bool {
	switch o {
	case Earlier:
		return comparison < 0
	case EarlierOrEqual:
		return comparison <= 0
	case Equal:
		return comparison == 0
	case LaterOrEqual:
		return comparison >= 0
	case Later:
		return comparison > 0
	}
	return true
}

// operatorOf returns AnyVersion for text that is no operator.
func operatorOf(text string) Operator {
	switch text {
	case "<<":
		return Earlier
	case "<=", "<":
		return EarlierOrEqual
	case "=", "":
		return Equal
	case ">=", ">":
		return LaterOrEqual
	case ">>":
		return Later
	}
	return AnyVersion
}

// Relation is one entry of a relation field in the standard spelling, such as
// "mawk | gawk:any (>= 1:5)". [Package.Relations] and [ParseRelation] make them.
type Relation string

// Alternative is one of the choices in a relation.
type Alternative struct {
	Name     string
	Arch     Arch // the qualifier after a colon, if any
	Operator Operator
	Version  Version
}

// Alternatives yields the relation's choices in the order written.
func (r Relation) Alternatives() iter.Seq[Alternative] {
	return func(yield func(Alternative) bool) {
		rest := string(r)
		for {
			bar := strings.IndexByte(rest, '|')
			if bar < 0 {
				yield(splitAlternative(rest))
				return
			}
			if !yield(splitAlternative(strings.TrimSuffix(rest[:bar], " "))) {
				return
			}
			rest = strings.TrimPrefix(rest[bar+1:], " ")
		}
	}
}

// splitAlternative takes apart "name[:arch][ (operator version)]".
func splitAlternative(text string) (alt Alternative) {
	name, constraint := cutByte(text, ' ')
	name, arch := cutByte(name, ':')
	alt.Name = name
	alt.Arch = Arch(arch)
	if len(constraint) > len("()") {
		operator, version := cutByte(constraint[1:len(constraint)-1], ' ')
		alt.Operator = operatorOf(operator)
		alt.Version = Version(version)
	}
	return alt
}

// cutByte is [strings.Cut] for one byte, which is faster.
func cutByte(text string, at byte) (before, after string) {
	if i := strings.IndexByte(text, at); i >= 0 {
		return text[:i], text[i+1:]
	}
	return text, ""
}
