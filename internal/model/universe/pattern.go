package universe

import (
	"slices"
	"strings"

	"pkg-order/pkg/control"
)

// A Pattern names packages as a user does: name[:arch][=version]. A
// version that ends in "*" stands for all that begin so.
type Pattern struct {
	Name    string
	Arch    control.Arch
	Version control.Version
}

// ParsePattern takes a pattern apart.
func ParsePattern(text string) Pattern {
	name, version, _ := strings.Cut(text, "=")
	lower := []byte(name) // as dpkg does it: ASCII only
	for i, c := range lower {
		if 'A' <= c && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	name, arch, _ := strings.Cut(string(lower), ":")
	return Pattern{name, control.Arch(arch), control.Version(version)}
}

// Fits reports whether a package is one that the pattern names.
func (pattern Pattern) Fits(p *control.Package, native control.Arch) bool {
	series, isSeries := strings.CutSuffix(string(pattern.Version), "*")
	return p.Name == pattern.Name &&
		(pattern.Arch == "" || pattern.Arch.On(native) == p.Architecture.On(native)) &&
		(pattern.Version == "" || isSeries && strings.HasPrefix(string(p.Version), series) || !isSeries && p.Version.Compare(pattern.Version) == 0)
}

// Find returns the packages, installed and new, that fit a pattern.
func (u *Universe) Find(pattern Pattern) []ID {
	var found []ID
	for id := range u.Bearers(pattern.Name) {
		if pattern.Fits(u.packages[id], u.Native) {
			found = append(found, id)
		}
	}
	return found
}

// findInstalled returns the installed packages that a user means by a pattern.
// As in apt, a bare name means the native package if there is one.
func (u *Universe) findInstalled(pattern Pattern) []ID {
	var found []ID
	for _, id := range u.Find(pattern) {
		switch {
		case u.IsNew(id):
		case u.IsNative(id):
			return []ID{id}
		default:
			found = append(found, id)
		}
	}
	return found
}

// Named returns the installed packages that a user means by some patterns.
func (u *Universe) Named(patterns ...[]string) map[ID]bool {
	named := make(map[ID]bool)
	for _, text := range slices.Concat(patterns...) {
		for _, id := range u.findInstalled(ParsePattern(text)) {
			named[id] = true
		}
	}
	return named
}

// IsNative reports whether a package has the system's architecture, or "all".
func (u *Universe) IsNative(id ID) bool { return u.packages[id].Architecture.On(u.Native) == u.Native }
