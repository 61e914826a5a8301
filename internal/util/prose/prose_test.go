package prose

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
)

func TestWording(t *testing.T) {
	abc := []string{"a", "b", "c"}
	for _, test := range [][2]string{
		{Count(0, "loop"), "0 loops"},
		{Count(1, "loop"), "1 loop"},
		{Join(nil, 3), ""},
		{Join(abc[:1], 3), "a"},
		{Join(abc, 3), "a, b and c"},
		{Join(abc, 2), "a, b and 1 more"},
		{Join(Map([]int{1, 2}, strconv.Itoa), 3), "1 and 2"},
		{Bytes(999), "999 bytes"},
		{Bytes(1000), "1.0 kB"},
		{Bytes(999_999), "1.0 MB"},
		{Bytes(2e15), "2000.0 TB"},
		{Excerpt([]byte("a\n")), `"a\n"`},
		{Excerpt([]byte(strings.Repeat("x", 61))), `"` + strings.Repeat("x", 60) + `"...`},
		{UTF8("Zo\xeb"), "Zoë"},
		{UTF8("Zoë"), "Zoë"},
		{Printable(`it's "Zoë" $(x)`), `it's "Zoë" $(x)`},
		{Printable("a\n\x1b[2J\x7f\u202e"), `a\n\x1b[2J\x7f\u202e`},
		{Printable("\x9b2J"), `\u009b2J`},
		{Name(abc, uint8(1)), "b"},
		{Name(abc, uint8(3)), "unknown(3)"},
	} {
		if test[0] != test[1] {
			t.Errorf("got %q, want %q", test[0], test[1])
		}
	}
}

func TestParse(t *testing.T) {
	for name, want := range map[string]string{
		"MARK": "2 <nil>",
		"go":   `0 "go" is not one of stop, mark`,
		"":     `0 "" is not one of stop, mark`,
	} {
		var value uint8
		err := Parse([]string{"", "stop", "mark"}, []byte(name), &value)
		if got := fmt.Sprint(value, err); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
