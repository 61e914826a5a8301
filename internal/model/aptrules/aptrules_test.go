package aptrules_test

import (
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
)

func binary(t *testing.T, fields string) *control.Package {
	t.Helper()
	text := fixture.Index("binary 1; " + fields)
	list, err := control.Reader{}.Read(strings.NewReader(text), "test")
	if err != nil {
		t.Fatal(err)
	}
	return slices.Collect(list.All())[0]
}

func TestSourceOf(t *testing.T) {
	for field, want := range map[string]string{
		"Section: misc":         "binary 1",
		"Source: src":           "src 1",
		"Source: src (2:3-4)":   "src 2:3-4",
		"Source: src  (2) more": "src 2",
		"Source: src more":      "src 1",
		"Source: src (2":        "src 1",
	} {
		name, version := aptrules.SourceOf(binary(t, field))
		if got := name + " " + string(version); got != want {
			t.Errorf("%s: got %q, want %q", field, got, want)
		}
	}
}

// The verdicts are apt 2.6's: "apt-cache policy" lists another build as a version of its own.
func TestSameRelations(t *testing.T) {
	for _, c := range []struct {
		offered, installed string
		same               bool
	}{
		{"Depends: l (>=0:1)", "Depends: l (>= 1)", true},
		{"Depends: L", "Depends: l", true},
		{"Recommends: l", "Recommends: m", true},
		{"Depends: l, m", "Depends: m, l", false},
		{"Depends: l, l", "Depends: l", false},
		{"Depends: l (>= 01)", "Depends: l (>= 1)", false},
		{"Breaks: l (<< 10:1)", "Breaks: l (<< 11)", false},
		{"Replaces: l", "Replaces: m", false},
	} {
		if aptrules.SameRelations(binary(t, c.offered), binary(t, c.installed)) != c.same {
			t.Errorf("%q and %q: want %v", c.offered, c.installed, c.same)
		}
	}
}

// The answers are those of "apt-cache show '?architecture(PATTERN)'" in apt 2.6.
func TestArchPatterns(t *testing.T) {
	const all = "amd64 arm64 armhf hurd-i386 i386 musl-linux-amd64 odd x32"
	const linux = "amd64 arm64 armhf i386 musl-linux-amd64 odd x32"
	for text, want := range map[string]string{
		"any":             all,
		"*":               all,
		"linux-any":       linux,
		"linux-*":         linux,
		"any-i386":        "hurd-i386 i386",
		"any-arm":         "armhf",
		"arm*":            "arm64 armhf",
		"armh*":           "",
		"amd*":            "amd64 musl-linux-amd64 x32",
		"*64":             "amd64 arm64 musl-linux-amd64 x32",
		"musl-*-*":        "musl-linux-amd64",
		"i?86":            "i386",
		"arm??":           "arm64",
		"[!a]386":         "i386",
		"linux-amd64":     "amd64",
		"gnu-linux-amd64": "amd64",
		"AMD64":           "",
		"odd":             "odd",
		"o*":              "odd",
		"company":         "",
	} {
		pattern := aptrules.NewArchPattern(text)
		fitting := slices.DeleteFunc(strings.Fields(all), func(arch string) bool {
			return !pattern.Matches(control.Arch(arch))
		})
		if got := strings.Join(fitting, " "); got != want {
			t.Errorf("%s fits %q, want %q", text, got, want)
		}
	}
}
