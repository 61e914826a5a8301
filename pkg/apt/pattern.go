package apt

import (
	"regexp"
	"strings"

	"pkg-order/pkg/control"
)

// A pattern is a glob, or a regular expression between slashes. Case is ignored.
type pattern func(text string) bool

func isRegexp(text string) bool {
	return len(text) > 1 && text[0] == '/' && text[len(text)-1] == '/'
}

func isPattern(text string) bool { return isRegexp(text) || strings.ContainsAny(text, "*?[") }

// newPattern returns one that matches nothing if text is faulty, as apt does.
func newPattern(text string) (_ pattern, ok bool) {
	if !isPattern(text) {
		return func(other string) bool { return strings.EqualFold(text, other) }, true
	}
	compiled, err := regexp.Compile("(?i)^" + globPart.ReplaceAllStringFunc(text, translateGlob) + "$")
	if isRegexp(text) {
		compiled, err = compilePOSIX(text[1 : len(text)-1])
	}
	if err != nil {
		return func(string) bool { return false }, false
	}
	return compiled.MatchString, true
}

// globPart matches a class, an escaped character or any other. [path.Match] will
// not do: it lacks "[!a]" and named classes, and its star stops at a slash.
var globPart = regexp.MustCompile(`\[[!^]?\]?(?:\[:\w+:\]|[^\]])*\]|\\?.`)

func translateGlob(part string) string {
	switch {
	case part == "*":
		return ".*"
	case part == "?":
		return "."
	case strings.HasPrefix(part, "[!"):
		return "[^" + part[2:]
	case len(part) > 1 && part[0] == '[':
		return part
	}
	return regexp.QuoteMeta(strings.TrimPrefix(part, `\`))
}

// newVersionPattern reads a final star as apt does: what precedes it is either a
// plain prefix, or a pattern for the whole version.
func newVersionPattern(text string) (_ pattern, ok bool) {
	stem, isPrefix := strings.CutSuffix(text, "*")
	whole, ok := newPattern(stem)
	return func(version string) bool {
		return isPrefix && len(version) >= len(stem) && strings.EqualFold(version[:len(stem)], stem) || whole(version)
	}, ok
}

// archMatches reports whether arch answers to a name, a glob or a wildcard such
// as "linux-any".
func archMatches(wanted string, arch control.Arch) bool {
	matches, _ := newPattern(wanted)
	return matches(string(arch)) || control.NewTarget(arch).Matches(wanted)
}
