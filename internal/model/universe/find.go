package universe

import (
	"slices"

	"pkg-order/pkg/control"
)

// Scope returns what patterns need to know of the universe.
func (u *Universe) Scope() Scope {
	return Scope{u.Rules, u.origins, slices.Values(u.packages[u.firstNew:])}
}

// Find returns the packages, installed and new, that fit a pattern.
func (u *Universe) Find(pattern Pattern) (found []ID) {
	fits := pattern.Test(u.Scope())
	if name, isPlain := pattern.PlainName(); isPlain {
		return slices.DeleteFunc(slices.Collect(u.Bearers(name)), func(id ID) bool { return !fits(u.packages[id]) })
	}
	for id, p := range u.packages {
		if fits(p) {
			found = append(found, ID(id))
		}
	}
	return found
}

// Providers returns the packages that provide a name as a pattern asks for it.
func (u *Universe) Providers(pattern Pattern) (found []ID) {
	for answer := range u.Index.Answers(pattern.Name) {
		if !answer.IsVirtual() || !pattern.MatchesArch(answer.Package.Architecture, u.Native) {
			continue
		}
		hasVersion := answer.Provided.Operator == control.Equal
		if !pattern.IsRange() || hasVersion && u.Accepts(pattern.Alternative, answer.Provided.Version) {
			found = append(found, ID(answer.Position))
		}
	}
	return found
}

// PreferNative leaves out the foreign packages that have a native namesake among
// the others, if the pattern has a name and no architecture. apt does the same.
func (u *Universe) PreferNative(pattern Pattern, ids []ID) []ID {
	if pattern.Arch != "" || pattern.IsQuery() || len(ids) < 2 {
		return ids
	}
	hasNative := make(map[string]bool)
	for _, id := range ids {
		if u.IsNative(id) {
			hasNative[u.packages[id].Name] = true
		}
	}
	return slices.DeleteFunc(ids, func(id ID) bool { return !u.IsNative(id) && hasNative[u.packages[id].Name] })
}

// Named returns the installed packages that a user means by some patterns.
func (u *Universe) Named(patterns ...[]string) map[ID]bool {
	named := make(map[ID]bool)
	for _, text := range slices.Concat(patterns...) {
		pattern := ParsePattern(text)
		for _, id := range u.PreferNative(pattern, slices.DeleteFunc(u.Find(pattern), u.IsNew)) {
			named[id] = true
		}
	}
	return named
}

// IsNative reports whether a package has the system's architecture, or "all".
func (u *Universe) IsNative(id ID) bool { return u.packages[id].Architecture.On(u.Native) == u.Native }
