package apt

import (
	"strings"

	"pkg-order/internal/util/glob"
)

// A pattern is a glob, or a regular expression between slashes. Case is ignored.
type pattern func(text string) bool

func isRegexp(text string) bool {
	return len(text) > 1 && text[0] == '/' && text[len(text)-1] == '/'
}

func isPattern(text string) bool { return isRegexp(text) || glob.Is(text) }

// newPattern returns one that matches nothing if text is faulty, as apt does.
func newPattern(text string) (_ pattern, ok bool) {
	if !isPattern(text) {
		return func(other string) bool { return strings.EqualFold(text, other) }, true
	}
	if !isRegexp(text) {
		compiled, err := glob.CompileAnyCase(text)
		return compiled.Matches, err == nil
	}
	compiled, err := compilePOSIX(text[1 : len(text)-1])
	if err != nil {
		return func(string) bool { return false }, false
	}
	return compiled.MatchString, true
}

// newVersionPattern reads a final star as apt does: what precedes it is either a
// plain prefix, or a pattern for the whole version.
func newVersionPattern(text string) (_ pattern, ok bool) {
	stem, isPrefix := strings.CutSuffix(text, "*")
	whole, ok := newPattern(stem)
	return func(version string) bool {
		start := version[:min(len(stem), len(version))]
		return isPrefix && strings.EqualFold(start, stem) || whole(version)
	}, ok
}
