// Package glob matches text as fnmatch(3) does without flags, which is how apt
// reads a glob. [path.Match] will not do: it lacks "[!a]" and named classes, and
// its star stops at a slash.
package glob

import (
	"errors"
	"regexp"
	"strings"
)

// A Glob is a compiled pattern. The zero Glob matches nothing.
type Glob struct{ expression *regexp.Regexp }

// Is reports whether text has a wildcard, and so stands for more than itself.
func Is(text string) bool { return strings.ContainsAny(text, "*?[") }

// Compile returns the glob for a pattern. With an error, the glob matches nothing.
func Compile(pattern string) (Glob, error) { return compile("", pattern) }

// CompileAnyCase is like [Compile], but the glob ignores case.
func CompileAnyCase(pattern string) (Glob, error) { return compile("(?i)", pattern) }

// Matches reports whether the whole of text fits the glob.
func (g Glob) Matches(text string) bool {
	return g.expression != nil && g.expression.MatchString(text)
}

// HasOpenClass reports whether a "[" in a pattern begins no class. It then stands
// for itself, which a person who names a package cannot have meant.
func HasOpenClass(pattern string) bool {
	for _, part := range parts.FindAllString(pattern, -1) {
		if part == "[" {
			return true
		}
	}
	return false
}

// parts matches a class, an escaped character or any other. A "]" that comes first
// in a class is a member of it.
var parts = regexp.MustCompile(`(?s)\[[!^](?:\[:\w+:\]|.)(?:\[:\w+:\]|[^\]])*\]` +
	`|\[(?:\[:\w+:\]|[^!^])(?:\[:\w+:\]|[^\]])*\]` +
	`|\\?.`)

func compile(flags, pattern string) (Glob, error) {
	expression, err := regexp.Compile(flags + "(?s)^" + parts.ReplaceAllStringFunc(pattern, translate) + "$")
	if err != nil {
		return Glob{}, errors.New("a class of characters is not valid")
	}
	return Glob{expression}, nil
}

// translate writes one part of a glob as a regular expression.
func translate(part string) string {
	isClass := len(part) > 1 && part[0] == '['
	switch {
	case part == "*":
		return ".*"
	case part == "?":
		return "."
	case isClass && part[1] == '!':
		return "[^" + part[2:]
	case isClass:
		return part
	}
	return regexp.QuoteMeta(strings.TrimPrefix(part, `\`))
}
