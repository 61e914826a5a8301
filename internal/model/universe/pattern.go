package universe

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/util/glob"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
)

// A Pattern names packages as a user of apt does:
//
//	name[:arch]
//	name[:arch]=version       a final "*" stands for all versions that begin so
//	name[:arch]/suite
//	name[:arch] (>= version)  with any operator of a relation
//	?term(argument)...        see terms.go
//
// The name and the architecture may be globs, except before a range of versions.
type Pattern struct {
	// Operator is AnyVersion unless the versions are a range.
	control.Alternative
	Suite string
	// Err says why the text cannot be understood. No package fits then.
	Err error

	terms []term
	names glob.Glob // set if Name is a glob
	archs archPattern
}

var (
	rangeForm = regexp.MustCompile(`^\w[\w.+:*?-]*\s*\(`)
	globForm  = regexp.MustCompile(`^[\w.+:*?[\]!^-]+$`)
	// apt also has negations, groups, regular expressions, and tasks as "name^".
	otherForm = regexp.MustCompile(`^[!(^]|^[\w.+*-]+[$^]$`)
)

// ParsePattern takes a pattern apart. What is only an odd name is no error.
func ParsePattern(text string) (pattern Pattern) {
	switch {
	case strings.HasPrefix(text, "?") || strings.HasPrefix(text, "~"):
		pattern.terms, pattern.Err = parseTerms(text)
	case !strings.ContainsAny(text, "(!^$"): // thousands of automatic names pass here
		pattern = parseName(text)
	case otherForm.MatchString(text):
		pattern.Err = errUnknownForm
	case rangeForm.MatchString(text):
		pattern.Alternative, pattern.Err = parseRange(text)
	default:
		pattern = parseName(text)
	}
	pattern.archs = newArchPattern(string(pattern.Arch))
	if pattern.Err != nil {
		pattern.Err = fmt.Errorf("%q: %w", text, pattern.Err)
	}
	return pattern
}

func parseRange(text string) (control.Alternative, error) {
	relation, err := control.ParseRelation(text)
	if err != nil {
		return control.Alternative{}, err
	}
	alternatives := slices.Collect(relation.Alternatives())
	if len(alternatives) > 1 {
		return control.Alternative{}, errors.New("name only one of the alternatives")
	}
	alt := alternatives[0]
	alt.Arch = parseArch(string(alt.Arch))
	return alt, nil
}

func parseName(text string) (pattern Pattern) {
	name, version, hasVersion := strings.Cut(text, "=")
	if !hasVersion {
		name, pattern.Suite = cutSuite(name)
	}
	name, arch, _ := strings.Cut(lowerASCII(name), ":")
	pattern.Name = name
	pattern.Arch = parseArch(arch)
	pattern.Version = control.Version(version)
	if isFaultyGlob(name) || isFaultyGlob(arch) {
		pattern.Err = errors.New(`a "[" is not closed, or holds no class of characters`)
	}
	pattern.names = globOf(name)
	return pattern
}

// cutSuite leaves the path of a missing file whole, to be reported as it was written.
func cutSuite(text string) (name, suite string) {
	name, suite, _ = strings.Cut(text, "/")
	if suite == "" || strings.Trim(name, ".") == "" || !globForm.MatchString(name) {
		return text, ""
	}
	return name, suite
}

// lowerASCII makes a name lower case as dpkg does, which leaves all other letters alone.
func lowerASCII(name string) string {
	lower := []byte(name)
	for i, c := range lower {
		if 'A' <= c && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	return string(lower)
}

func parseArch(text string) control.Arch {
	if text == "native" {
		return control.ArchAll // which counts as the native one
	}
	return control.Arch(text)
}

func isGlob(text string) bool {
	return glob.Is(text) && globForm.MatchString(text)
}

func isFaultyGlob(text string) bool {
	if !isGlob(text) {
		return false
	}
	_, err := glob.Compile(text)
	return err != nil || glob.HasOpenClass(text)
}

// globOf returns one that matches nothing if text is a plain name, or is faulty.
func globOf(text string) (compiled glob.Glob) {
	if isGlob(text) {
		compiled, _ = glob.Compile(text)
	}
	return compiled
}

// PlainName returns the one name that a package must have or provide to fit.
// If there is none, any package may fit.
func (pattern Pattern) PlainName() (name string, ok bool) {
	return pattern.Name, pattern.terms == nil && !isGlob(pattern.Name)
}

// IsQuery reports whether the pattern consists of terms, and so has no name.
func (pattern Pattern) IsQuery() bool { return pattern.terms != nil }

// IsRange reports whether the pattern has the form of a relation.
func (pattern Pattern) IsRange() bool { return pattern.Operator != control.AnyVersion }

// IsExact reports whether the pattern names its version, or the suite of it.
func (pattern Pattern) IsExact() bool {
	return pattern.Suite != "" || pattern.Version != "" && !pattern.IsRange()
}

// IsPlural reports whether the pattern stands for all the packages that fit, and
// not for one of them.
func (pattern Pattern) IsPlural() bool {
	_, isPlain := pattern.PlainName()
	return !isPlain || isGlob(string(pattern.Arch))
}

// MatchesName reports whether a name is the pattern's, or fits its glob.
func (pattern Pattern) MatchesName(name string) bool {
	if isGlob(pattern.Name) {
		return pattern.names.Matches(name)
	}
	return pattern.Name == name
}

// MatchesArch reports whether the pattern allows an architecture on a system.
func (pattern Pattern) MatchesArch(arch, native control.Arch) bool {
	arch = arch.On(native)
	return pattern.Arch == "" || pattern.Arch.On(native) == arch || pattern.archs.matches(arch)
}

// An archPattern takes what apt takes, and also a glob that fits only the short name, as "armh*".
type archPattern struct {
	asInApt   aptrules.ArchPattern
	shortName glob.Glob
}

func newArchPattern(text string) archPattern {
	return archPattern{aptrules.NewArchPattern(text), globOf(text)}
}

func (p archPattern) matches(arch control.Arch) bool {
	return p.shortName.Matches(string(arch)) || p.asInApt.Matches(arch)
}

// A Scope is what a pattern needs to know beyond the package itself.
type Scope struct {
	virtual.Rules
	Origins job.Origins                // may be nil
	Offered iter.Seq[*control.Package] // may be nil, if nothing is
}

// Test returns the test for the packages that fit the pattern.
func (pattern Pattern) Test(scope Scope) func(*control.Package) bool {
	if pattern.IsQuery() {
		return testOfTerms(pattern.terms, scope)
	}
	return func(p *control.Package) bool {
		if pattern.Err != nil || !pattern.MatchesName(p.Name) {
			return false
		}
		return pattern.MatchesArch(p.Architecture, scope.Native) && pattern.acceptsVersion(p, scope)
	}
}

// FitsAny returns the test for the packages that fit one of some patterns.
func (scope Scope) FitsAny(patterns ...string) func(*control.Package) bool {
	var tests []func(*control.Package) bool
	for _, text := range patterns {
		tests = append(tests, ParsePattern(text).Test(scope))
	}
	return func(p *control.Package) bool {
		return slices.ContainsFunc(tests, func(fits func(*control.Package) bool) bool { return fits(p) })
	}
}

func (pattern Pattern) acceptsVersion(p *control.Package, scope Scope) bool {
	switch series, isSeries := strings.CutSuffix(string(pattern.Version), "*"); {
	case pattern.Suite != "":
		return InSuite(scope.Origins, p, pattern.Suite)
	case !pattern.IsExact():
		return scope.Accepts(pattern.Alternative, p.Version)
	case isSeries:
		return strings.HasPrefix(string(p.Version), series)
	}
	return p.Version.Compare(pattern.Version) == 0
}
