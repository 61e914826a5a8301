package apt

import (
	"errors"
	"regexp"
	"strings"
)

// posixPart matches a bracket expression, a bound, an escaped character or any other.
var posixPart = regexp.MustCompile(`(?s)\[\^?\]?(?:\[:\w+:\]|\[\..\.\]|\[=.=\]|[^\]])*\]|\{\d*,?\d*\}|\\?.`)

// inBrackets matches the parts of a bracket expression that Go writes otherwise.
var inBrackets = regexp.MustCompile(`\[\.(.)\.\]|\[=(.)=\]|(\\)`)

// fromPOSIX writes an extended regular expression of regcomp(3) in Go's syntax.
// The two differ in that POSIX lets a repetition be repeated, as in "c++", and has
// no escapes within brackets. GNU adds some, such as "\<".
func fromPOSIX(expression string) (string, error) {
	var out string
	var groups []int  // where the open ones begin in out
	atom := -1        // where the last thing that can be repeated begins
	repeated := false // that thing has a repetition already
	for _, part := range posixPart.FindAllString(expression, -1) {
		if strings.IndexByte("*+?{", part[0]) >= 0 {
			if atom < 0 || part == "{" || part == "{}" {
				return "", errors.New("a repetition is misplaced")
			}
			if repeated {
				out = out[:atom] + "(?:" + out[atom:] + ")"
			}
			out += strings.Replace(part, "{,", "{0,", 1)
			repeated = true
			continue
		}
		atom = len(out)
		repeated = false
		escaped, isEscape := strings.CutPrefix(part, `\`)
		switch {
		case part == "(":
			groups = append(groups, atom)
			atom = -1
		case part == ")" && len(groups) > 0:
			atom = groups[len(groups)-1]
			groups = groups[:len(groups)-1]
		case part == ")":
			part = `\)`
		case part == "|" || part == "^" || part == "$":
			atom = -1
		case part[0] == '[':
			part = inBrackets.ReplaceAllStringFunc(part, func(special string) string {
				return regexp.QuoteMeta(inBrackets.ReplaceAllString(special, "$1$2$3"))
			})
		case !isEscape || strings.Contains("wWsS", escaped):
		case escaped >= "1" && escaped <= "9":
			return "", errors.New("back references are not followed")
		case gnuAnchors[escaped] != "":
			part = gnuAnchors[escaped]
			atom = -1
		case escaped >= "a" && escaped <= "z": // such as "\d", which never matches in GNU's library if case is ignored
			part = `[^\s\S]`
		default:
			part = regexp.QuoteMeta(escaped)
		}
		out += part
	}
	return out, nil
}

var gnuAnchors = map[string]string{"<": `\b`, ">": `\b`, "b": `\b`, "B": `\B`, "`": `\A`, "'": `\z`}

// compilePOSIX ignores case, as apt does.
func compilePOSIX(expression string) (*regexp.Regexp, error) {
	translated, err := fromPOSIX(expression)
	if err != nil {
		return nil, err
	}
	return regexp.Compile("(?i)" + translated)
}
