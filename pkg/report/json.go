package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"pkg-order/pkg/order"
)

func writeJSON(out *bufio.Writer, result *order.Result) {
	encoder := json.NewEncoder(escaper{out})
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(NewDocument(result)) // out keeps the error
}

// An escaper escapes the control characters that encoding/json lets through, such
// as DEL and the C1 set, which some terminals obey. It needs whole runes.
type escaper struct{ out *bufio.Writer }

func (e escaper) Write(data []byte) (int, error) {
	isUnsafe := func(r rune) bool { return r > '~' && !unicode.IsPrint(r) }
	for rest := string(data); rest != ""; {
		at := strings.IndexFunc(rest, isUnsafe)
		if at < 0 {
			e.out.WriteString(rest)
			break
		}
		e.out.WriteString(rest[:at])
		r, size := utf8.DecodeRuneInString(rest[at:])
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(e.out, `\u%04x`, unit)
		}
		rest = rest[at+size:]
	}
	return len(data), nil
}
