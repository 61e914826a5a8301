package control

import (
	"slices"
	"testing"
)

var spellings = map[string]Relation{
	"a":                            "a",
	" LibFoo++ ,":                  "libfoo++",
	"a(>=1)|b:any(<<2:1.0~RC1-1)":  "a (>= 1) | b:any (<< 2:1.0~RC1-1)",
	"a\n (\t=\r\n 1 )\n | b":       "a (= 1) | b",
	"a (< 1)":                      "a (<= 1)",
	"a (> 1)":                      "a (>= 1)",
	"a (>> 1)":                     "a (>> 1)",
	"a (1.0)":                      "a (= 1.0)",
	"kmod_x:x86_64 (= git_1-r0.1)": "kmod_x:x86_64 (= git_1-r0.1)",
}

var brokenRelations = map[string]string{
	"":                   "not exactly one relation",
	"a, b":               "not exactly one relation",
	"a b":                `expected "," or "|"`,
	"a |":                "expected a package name",
	"-a":                 "expected a package name",
	"${shlibs:Depends}":  "expected a package name",
	"a:":                 "expected an architecture",
	"a (== 1)":           `"==" is not one of`,
	"a (=> 1)":           `"=>" is not one of`,
	"a (!= 1)":           `"!=" is not one of`,
	"a (>= )":            "version is missing",
	"a (>= 1:)":          "version is missing",
	"a (>= x:1)":         "epoch",
	"a (= 9999999999:1)": "epoch",
	"a (>= 1":            `expected ")"`,
	"a (>= 1 2)":         `expected ")"`,
	"a [amd64]":          "belong in source packages",
	"a <!nocheck>":       "belong in source packages",
}

func TestParseRelation(t *testing.T) {
	for written, want := range spellings {
		got, err := ParseRelation(written)
		if got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", written, got, err, want)
		}
	}
	for written, want := range brokenRelations {
		t.Run(written, func(t *testing.T) {
			_, err := ParseRelation(written)
			wantErrors(t, err, want)
		})
	}
}

func TestAlternatives(t *testing.T) {
	wantEqual(t, slices.Collect(Relation("a | b:any (<< 1:2) | c:i386").Alternatives()),
		Alternative{Name: "a"}, Alternative{"b", ArchAny, Earlier, "1:2"}, Alternative{Name: "c", Arch: "i386"})
}

func TestOperatorHolds(t *testing.T) {
	for op, want := range map[Operator][]bool{
		AnyVersion:     {true, true, true},
		Earlier:        {true, false, false},
		EarlierOrEqual: {true, true, false},
		Equal:          {false, true, false},
		LaterOrEqual:   {false, true, true},
		Later:          {false, false, true},
	} {
		wantEqual(t, []bool{op.Holds(-5), op.Holds(0), op.Holds(5)}, want...)
	}
}

func TestAnErrorShowsANoBreakSpace(t *testing.T) {
	_, err := ParseRelation("\u00a0wren")
	wantErrors(t, err, `cannot read "\u00a0wren"`)
}
