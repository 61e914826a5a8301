package main

import (
	"strings"
	"testing"

	"pkg-order/pkg/report"
)

func TestRulesSpeakOfFlagsThatExist(t *testing.T) {
	flags := new(config).flags()
	for _, r := range rules {
		for word := range strings.FieldsSeq(strings.Join([]string{r.of, r.excludes, r.only, r.needs}, " ")) {
			format, isFormat := strings.CutPrefix(word, "format=")
			isFormat = isFormat && (format == "*" || new(report.Format).UnmarshalText([]byte(format)) == nil)
			if !isFormat && flags.Lookup(word) == nil && word != operands && word != sources {
				t.Errorf("a rule names %q", word)
			}
		}
	}
}

func TestRulesNameBothSides(t *testing.T) {
	for line, want := range map[string]string{
		"P -q -v":                     "--quiet cannot be used with --verbose",
		"P --commands=x":              "--commands cannot be used with operands",
		"P --bootstrap --fix-broken":  "--bootstrap cannot be used with --fix-broken",
		"P --bootstrap --installable": "--installable cannot be used with --bootstrap",
		"S --build-order --purge":     "--purge is for installing, and cannot be used with source packages",
		"P -c -f dot": "--format=dot shows a plan, and a check makes none; " +
			"use text or json",
		"P --what-breaks":             "--what-breaks needs --installed or --root or --status",
		"--root=r --lists=l --update": "--update needs --format=fetch",
		"--root=r --lists=l --update -f fetch ./": "--update cannot be used with operands; " +
			"fetch the lists first, and plan in a second run",
	} {
		if _, err := parseArguments(strings.Fields(line)); err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", line, err, want)
		}
	}
}
