// Package virtual knows who answers to a name: the real packages that bear it
// and those that provide it. It holds the one copy of dpkg's matching rule.
//
// A package matches an alternative when its name, version and architecture do:
//
//   - Through Provides, the provided version counts. A name provided without a
//     version matches no versioned relation, and one provided with an operator
//     other than "=" matches nothing.
//   - A plain dependency needs its owner's architecture, or a "Multi-Arch:
//     foreign" package; "all" is the native architecture. ":any" needs
//     "Multi-Arch: allowed". Any other qualifier needs that very architecture.
//   - Plain Conflicts, Breaks and Replaces cover every architecture, and through
//     Provides so do qualified ones.
package virtual

import (
	"cmp"

	"pkg-order/pkg/control"
)

// Rules is what matching depends on besides the packages.
type Rules struct {
	// Native is the system's architecture. See [NativeArch].
	Native control.Arch
	// Versions orders versions. If it is nil, the built-in order is used.
	Versions control.Comparer
}

// Compare orders two versions.
func (r Rules) Compare(a, b control.Version) int {
	if r.Versions != nil {
		return r.Versions.Compare(a, b)
	}
	return a.Compare(b)
}

// Accepts reports whether version is one that alt asks for.
func (r Rules) Accepts(alt control.Alternative, version control.Version) bool {
	return alt.Operator == control.AnyVersion || alt.Operator.Holds(r.Compare(version, alt.Version))
}

// Verdict says whether a package that answers to a name matches, or why not.
type Verdict uint8

// The verdicts.
const (
	Match Verdict = iota
	WrongVersion
	WrongArch
)

// Judge matches an answer against an alternative in one of owner's relations.
func (r Rules) Judge(owner *control.Package, kind control.Kind, alt control.Alternative, answer Answer) Verdict {
	switch {
	case !r.qualifierAllows(owner, kind, alt, answer):
		return WrongArch
	case !r.versionMatches(alt, answer):
		return WrongVersion
	}
	return Match
}

func (r Rules) versionMatches(alt control.Alternative, answer Answer) bool {
	if !answer.IsVirtual() {
		return r.Accepts(alt, answer.Package.Version)
	}
	switch answer.Provided.Operator {
	case control.AnyVersion:
		return alt.Operator == control.AnyVersion
	case control.Equal:
		return r.Accepts(alt, answer.Provided.Version)
	}
	return false
}

// qualifierAllows applies the rules for architectures in the package comment.
func (r Rules) qualifierAllows(owner *control.Package, kind control.Kind, alt control.Alternative, answer Answer) bool {
	multiArch := answer.Package.MultiArch
	isPlain := alt.Arch == ""
	isAny := alt.Arch == control.ArchAny
	switch {
	case !kind.IsDependency() && (isPlain || isAny || answer.IsVirtual()):
		return true
	case isPlain && multiArch == control.MultiArchForeign:
		return true
	case isAny && multiArch == control.MultiArchAllowed:
		return true
	}
	wanted := cmp.Or(alt.Arch, owner.Architecture)
	offered := cmp.Or(answer.Provided.Arch, answer.Package.Architecture)
	return wanted.On(r.Native) == offered.On(r.Native)
}

// NativeArch works out a system's architecture: that of the installed dpkg,
// else the commonest among the installed packages, else among the new ones.
// Where nothing shows one, it returns "all".
func NativeArch(incoming, installed *control.List) control.Arch {
	for p := range installed.All() {
		if p.Name == "dpkg" && showsArch(p) {
			return p.Architecture
		}
	}
	return cmp.Or(commonestArch(installed), commonestArch(incoming), control.ArchAll)
}

// showsArch reports whether a package is there, and is built for one architecture.
func showsArch(p *control.Package) bool {
	return p.Status.State.Present() && p.Architecture.On("") != ""
}

func commonestArch(list *control.List) (commonest control.Arch) {
	counts := make(map[control.Arch]int)
	for p := range list.All() {
		if showsArch(p) {
			counts[p.Architecture]++
		}
	}
	for arch, count := range counts {
		most := counts[commonest]
		if count > most || count == most && arch < commonest {
			commonest = arch
		}
	}
	return commonest
}
