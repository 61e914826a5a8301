// Package prose holds the small pieces from which messages are written.
package prose

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Count writes a number with its noun: "1 package", "2 packages".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}

// Join writes at most limit items as "a, b and c", with a count for the rest.
func Join(items []string, limit int) string {
	if len(items) > limit {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:limit], ", "), len(items)-limit)
	}
	return list(items, " and ")
}

// Either writes items as "a, b or c".
func Either(items []string) string { return list(items, " or ") }

func list(items []string, beforeLast string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	last := len(items) - 1
	return strings.Join(items[:last], ", ") + beforeLast + items[last]
}

// Map returns the form in which each item is written. It never returns nil,
// which JSON would write as null.
func Map[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// Bytes writes a size in decimal units, as apt does.
func Bytes(n int64) string {
	size := float64(n)
	unit := ""
	for _, larger := range []string{"kB", "MB", "GB", "TB"} {
		if size < 999.95 { // more would round to "1000.0"
			break
		}
		size /= 1000
		unit = larger
	}
	if unit == "" {
		return Count(int(n), "byte")
	}
	return fmt.Sprintf("%.1f %s", size, unit)
}

// Excerpt quotes the beginning of a piece of input.
func Excerpt(text []byte) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(text[:most])) + "..."
	}
	return strconv.Quote(string(text))
}

// UTF8 returns s, read as Latin-1 if it is not valid UTF-8.
func UTF8(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	runes := make([]rune, len(s))
	for i := range len(s) {
		runes[i] = rune(s[i])
	}
	return string(runes)
}

// PercentEscape writes as %xx the special bytes, spaces, and all that is not
// printable ASCII.
func PercentEscape(text, special string) string {
	var out strings.Builder
	for _, c := range []byte(text) {
		if c <= ' ' || c > '~' || strings.IndexByte(special, c) >= 0 {
			fmt.Fprintf(&out, "%%%02x", c)
		} else {
			out.WriteByte(c)
		}
	}
	return out.String()
}

var escapedByte = regexp.MustCompile(`%[[:xdigit:]]{2}`)

// PercentUnescape leaves a percent sign as it is if no number follows, as apt does.
func PercentUnescape(text string) string {
	return escapedByte.ReplaceAllStringFunc(text, func(escaped string) string {
		c, _ := strconv.ParseUint(escaped[1:], 16, 8) // the pattern allows nothing else
		return string([]byte{byte(c)})
	})
}

// Printable escapes whatever in s could start a line or steer a terminal.
func Printable(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' }) {
		return s
	}
	var out strings.Builder
	for _, r := range UTF8(s) {
		if unicode.IsPrint(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}
