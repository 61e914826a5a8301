package control

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/util/prose"
)

func FuzzReader(f *testing.F) {
	f.Add(sample)
	f.Add(generateIndex(2))
	f.Add(utf16Text(tiny, true))
	f.Add("Package: a\nVersion: 1\n \npackage:b\r\n#\nVersion:\n 2\n\n\ufeffPackage: c\nVersion: 3")
	f.Add("Package: b\nPackage: A\nstray\nVersion: 1\nProvides: x\n" +
		"Provides: Y:any (= 1),\n# c\n z\nEssential: true\nSize: x\n")
	f.Add("Package: a b\nVersion: 1\nArchitecture: amd64\n\nPackage: c\nVersion: 1\nArchitecture: amd64")
	for _, test := range refused {
		f.Add(test.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		full, err := readText(text)
		lean, leanErr := Reader{Lean: true}.Read(strings.NewReader(text), "f")
		wantEqual(t, describe(lean), describe(full)...)
		if fmt.Sprint(err) != fmt.Sprint(leanErr) {
			t.Errorf("the full reader says %v, the lean one %v", err, leanErr)
		}
		if err != nil && (!strings.HasPrefix(err.Error(), "f:") || strings.ContainsAny(err.Error(), "\x00\x1b\r")) {
			t.Errorf("the error %q names no file, or can steer a terminal", err)
		}
		for p := range full.All() {
			for kind := range kindCount {
				for relation := range p.Relations(kind) {
					checkSpelling(t, relation)
				}
			}
		}
		checkSplit(t, []byte(text))
		if err == nil && full.recorded == nil {
			names := prose.Map(full.slice(), func(p *Package) string { return p.Name })
			for _, likeApt := range []bool{false, true} {
				skimmed, _, err := readIn(Scope{Names: names}, Reader{Lean: true, LikeApt: likeApt}, text)
				must(t, err)
				wantEqual(t, brief(skimmed), brief(full)...)
				if !likeApt { // which passes over Config-Version
					wantEqual(t, describe(skimmed), describe(full)...)
				}
			}
		}
		checkSkimLikeApt(t, text)
	})
}

// checkSkimLikeApt checks that a scope of one name has each package that a whole read
// finds by that name, also in a text with faults.
func checkSkimLikeApt(t *testing.T, text string) {
	reader := Reader{Lean: true, LikeApt: true}
	full, _ := reader.Read(strings.NewReader(text), "f")
	for _, p := range full.slice()[:min(full.Len(), 3)] {
		names := []string{p.Name}
		for provided := range p.Relations(Provides) {
			names = append(names, splitAlternative(string(provided)).Name)
		}
		for _, name := range names {
			skimmed, _, err := readIn(Scope{Names: []string{name}}, reader, text)
			must(t, err)
			want := describe(&List{packages: []*Package{p}})[0]
			if !slices.Contains(describe(skimmed), want) {
				t.Errorf("the scope of %q has %q, and lacks %q", name, describe(skimmed), want)
			}
		}
	}
}

// checkSplit checks that text means the same in one block as in two.
func checkSplit(t *testing.T, text []byte) {
	parse := func(blocks ...[]byte) []string {
		var s splitter
		for _, block := range blocks {
			s.results = append(s.results, (&parser{shared: &details{}}).parse(block))
		}
		whole, _ := s.merge()
		var errs []error
		for _, e := range whole.errors {
			errs = append(errs, &e)
		}
		if errs != nil {
			return []string{errors.Join(errs[:min(len(errs), maxErrors)]...).Error()}
		}
		return describe(&List{packages: whole.packages})
	}
	at := lastBoundary(text)
	wantEqual(t, parse(text[:at], text[at:]), parse(text)...)
}

func FuzzRelation(f *testing.F) {
	for written := range spellings {
		f.Add(written)
	}
	for written := range brokenRelations {
		f.Add(written)
	}
	f.Fuzz(func(t *testing.T, text string) {
		relation, err := ParseRelation(text)
		if err != nil {
			return
		}
		checkSpelling(t, relation)
		// Only spacing, case, commas and operators may be respelt.
		rest := func(s string) []byte {
			return slices.DeleteFunc(appendLower(nil, []byte(s)), func(c byte) bool {
				return c == ',' || classOf[c]&spaceBytes != 0 || strings.IndexByte("<=>", c) >= 0
			})
		}
		wantEqual(t, rest(string(relation)), rest(text)...)
	})
}

// checkSpelling checks that a relation survives being read again, and being
// taken apart and put together.
func checkSpelling(t *testing.T, relation Relation) {
	var parts []string
	for alt := range relation.Alternatives() {
		parts = append(parts, alt.String())
	}
	again, err := ParseRelation(string(relation))
	must(t, err)
	wantEqual(t, []Relation{again, Relation(strings.Join(parts, " | "))}, relation, relation)
}
