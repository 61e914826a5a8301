package textfile

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func TestReadLines(t *testing.T) {
	long := strings.Repeat("x", headSize-1)
	for text, want := range map[string][]string{
		"":                            nil,
		"a":                           {"a"},
		"a\n\nb\n":                    {"a", "", "b"},
		"\ufeffa\r\nb":                {"a", "b"},
		"a\r\xeb":                     {"a", "\xeb"},
		long + "\r\nb":                {long, "b"},
		"\xff\xfea\x00\n\x00\xeb\x00": {"a", "ë"},
		"\xfe\xff\x00a\x00\n\x00\xeb": {"a", "ë"},
		"a\x00\n\x00b\x00":            {"a", "b"},
		"\x00a\x00\n\x00b":            {"a", "b"},
	} {
		got, err := ReadLines(iotest.OneByteReader(strings.NewReader(text)))
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestAFailedReadIsNotAnEnd(t *testing.T) {
	broken := errors.New("broken")
	for _, before := range []string{"", "a\n", "\xff\xfea\x00", strings.Repeat("a\n", headSize)} {
		_, err := ReadLines(io.MultiReader(strings.NewReader(before), iotest.ErrReader(broken)))
		if !errors.Is(err, broken) {
			t.Errorf("after %d bytes: got %v", len(before), err)
		}
	}
}

func TestSizeLimit(t *testing.T) {
	_, err := ReadLines(strings.NewReader(strings.Repeat("x", maxSmall+1)))
	if err == nil || !strings.Contains(err.Error(), "64 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestUncomment(t *testing.T) {
	if got := Uncomment(" a b # c # d"); got != "a b" {
		t.Errorf("got %q", got)
	}
}
