package control

import (
	"slices"
	"strings"

	"pault.ag/go/debian/dependency"
)

// ArchNative is the qualifier of a build dependency that asks for the
// architecture of the machine that builds.
const ArchNative Arch = "native"

// A Target is what sources are built for. Make one with [NewTarget].
type Target struct {
	arch     Arch
	tuple    [4]string // ABI, libc, system and processor
	profiles []string
}

// NewTarget returns the target of an architecture and some build profiles.
func NewTarget(arch Arch, profiles ...string) Target {
	t := Target{arch: arch, profiles: slices.Clone(profiles)}
	if tuple, err := dependency.ParseArch(string(arch)); err == nil {
		t.tuple = [...]string{tuple.ABI, tuple.Libc, tuple.OS, tuple.CPU}
	}
	return t
}

// Matches reports whether the architecture has a name, or fits a wildcard such as
// "linux-any".
func (t Target) Matches(pattern string) bool {
	if !strings.Contains(pattern, string(ArchAny)) {
		return strings.TrimPrefix(pattern, "linux-") == string(t.arch)
	}
	// go-debian fills a short wildcard up with "base-gnu", so that its linux-any misses armhf.
	parts := strings.SplitN(pattern, "-", len(t.tuple))
	lastParts := t.tuple[len(t.tuple)-len(parts):]
	fits := func(want, have string) bool { return want == string(ArchAny) || want == have }
	return slices.EqualFunc(parts, lastParts, fits)
}

// archOf returns what an Architecture field comes to: the target's architecture,
// else "all", else nothing. An empty field rules nothing out.
func (t Target) archOf(field string) (arch Arch) {
	if field == "" {
		return t.arch
	}
	for pattern := range strings.FieldsSeq(field) {
		if pattern == string(ArchAll) {
			arch = ArchAll
		} else if t.Matches(pattern) {
			return t.arch
		}
	}
	return arch
}

// inList judges an architecture list, as "amd64 any-arm" or "!hurd-any". As in dpkg,
// the first entry that fits decides. If none does, a list with a negation holds.
func (t Target) inList(list string) bool {
	hasNegation := false
	for entry := range strings.FieldsSeq(list) {
		pattern, negated := strings.CutPrefix(entry, "!")
		if t.Matches(pattern) {
			return !negated
		}
		hasNegation = hasNegation || negated
	}
	return hasNegation
}

// hasProfiles judges a formula, as "<!nocheck !cross> <stage1>": all terms of
// one of its lists must hold. An empty formula holds.
func (t Target) hasProfiles(formula string) bool {
	fails := func(term string) bool {
		name, negated := strings.CutPrefix(term, "!")
		return slices.Contains(t.profiles, name) == negated
	}
	for list := range strings.SplitSeq(strings.Trim(formula, "<> "), "> <") {
		if !slices.ContainsFunc(strings.Fields(list), fails) {
			return true
		}
	}
	return false
}
