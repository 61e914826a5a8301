package report

import (
	"fmt"
	"strings"

	"pkg-order/internal/util/prose"
)

// All text from the input comes into a script through one of these.

// quote writes any text as one shell word. What is not printable ASCII is spelt
// in octal, so that the script is safe to look at.
func quote(text string) string {
	isPlain := func(r rune) bool { return r >= ' ' && r <= '~' }
	if !strings.ContainsFunc(text, func(r rune) bool { return !isPlain(r) }) {
		if strings.ContainsAny(text, "$`\\'~") {
			return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "$", `\$`, "`", "\\`").Replace(text) + `"`
		}
		return "'" + text + "'"
	}
	body := strings.TrimRight(text, "\n") // a command substitution would drop these
	octal := prose.Map([]byte(body), func(c byte) string { return fmt.Sprintf(`\%03o`, c) })
	return `"$(printf '` + strings.Join(octal, "") + `')` + text[len(body):] + `"`
}

// word writes a name or a version as one word that means nothing to the shell or
// to awk. It changes none that dpkg accepts.
func word[S ~string](text S) string { return prose.PercentEscape(string(text), "\"'\\$`%*=,|()<>") }

// forPrintf makes one word of a path, from which printf's %b gets it back.
func forPrintf(path string) string {
	return strings.Join(prose.Map([]byte(path), func(c byte) string {
		if c <= ' ' || c > '~' || c == '\'' || c == '\\' {
			return fmt.Sprintf(`\0%03o`, c)
		}
		return string(c)
	}), "")
}
