package control

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	logtest "github.com/sirupsen/logrus/hooks/test"

	"pkg-order/internal/util/prose"
)

// readIn returns the packages of an index that are in scope, and the warnings.
func readIn(scope Scope, r Reader, text string) (*List, []string, error) {
	return readFrom(strings.NewReader(text), scope, r)
}

func readFrom(src io.Reader, scope Scope, r Reader) (list *List, warnings []string, err error) {
	logger, hook := logtest.NewNullLogger()
	r.Logger = logger
	r.Skim = true
	list, err = r.Read(src, "f")
	if err != nil {
		return nil, nil, err
	}
	packages, err := scope.Parse(list)
	if err != nil {
		return nil, nil, err
	}
	list.Add(packages[0]...)
	for _, entry := range hook.AllEntries() {
		warnings = append(warnings, entry.Message)
	}
	return list, warnings, nil
}

// indexOf writes a stanza for each line of "NAME; FIELD; ...".
func indexOf(lines string) (text string) {
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		text += "Package: " + strings.ReplaceAll(strings.TrimSpace(line), "; ", "\n") + "\nVersion: 1\n\n"
	}
	return text
}

func namesIn(list *List) string {
	return strings.Join(prose.Map(list.slice(), func(p *Package) string { return p.Name }), " ")
}

func TestScope(t *testing.T) {
	index := indexOf(`
		app; Pre-Depends: early; Depends: one | Two:any (>= 1), mta; Recommends: nice; Suggests: maybe; Conflicts: foe
		early
		one
		TWO
		exim; Provides: other, MTA (= 1)
		exim; Depends: newer
		newer
		nice
		maybe
		foe
		base; Essential: yes
		heir; Replaces: old (<< 2)
		usurper; Replaces: role
		needed
		broken; Depends: a (=> 1)`)
	old, err := ParsePackage("Package: old\nVersion: 1\nProvides: role\nDepends: needed")
	must(t, err)
	for want, scope := range map[string]Scope{
		"base": {},
		"app early one two exim exim newer nice base":       {Names: []string{"app"}},
		"app early one two exim exim newer nice maybe base": {Names: []string{"app"}, Suggests: true},
		"exim exim newer base":                              {Names: []string{"other"}},
		"app base":                                          {Names: []string{"pap"}},
		"base heir usurper needed":                          {Packages: []*Package{old}},
	} {
		list, _, err := readIn(scope, Reader{Lean: true}, index)
		must(t, err)
		wantEqual[any](t, []any{namesIn(list), list.Len() + list.Unparsed()}, want, 15)
	}
}

func TestScopeShowsEveryArchitecture(t *testing.T) {
	index := indexOf("left; Architecture: amd64\nmiddle; Architecture: i386\nright; Architecture: i386")
	for native, want := range map[Arch]string{"amd64": "left middle", "": "left middle right"} {
		list, _, err := readIn(Scope{Names: []string{"left"}, Native: native}, Reader{}, index)
		must(t, err)
		wantEqual(t, []string{namesIn(list)}, want)
	}
}

func TestSkimmingKeepsTheErrorsThatCanMatter(t *testing.T) {
	for name, test := range refused {
		t.Run(name, func(t *testing.T) {
			_, _, err := readIn(Scope{Names: []string{"a"}}, Reader{Lean: true}, test.text)
			// Of these, skimming sees only some of the errors, but at least one.
			isCutOff := strings.Contains(test.want[len(test.want)-1], "...middle")
			mayHaveFewer := isCutOff || name == "several at a time"
			if err == nil || !mayHaveFewer {
				wantErrors(t, err, test.want...)
			}
		})
	}
	for field, want := range map[string]string{
		"Provides: b (": "f:2: Provides", "Replaces: b | c": "f:2: Replaces", "Essential: true": "f:2: Essential",
	} {
		_, _, err := readIn(Scope{}, Reader{Lean: true}, indexOf("a; "+field))
		wantErrors(t, err, want)
	}
	index := generateIndex(2000)
	lastTwoFaulty := strings.NewReplacer("Size: 11999\n", "Size: x\n", "Size: 11998\n", "Size: y\n").Replace(index)
	_, _, err := readIn(Scope{Names: []string{"pkg1999"}}, Reader{Lean: true}, lastTwoFaulty)
	wantErrors(t, err, fmt.Sprintf("f:%d: Size", strings.Count(index, "\n")-3))
}

func TestOddStanzasInAptsLists(t *testing.T) {
	const skipped = ""
	for fields, want := range map[string]struct{ same, warning string }{
		"Depends: b; Depends: c": {
			"Depends: c",
			`f:3: a is read as apt reads it, ..."Depends" is repeated`,
		},
		"Description: x; stray;  more; Size: 1":           {"Size: 1", `f:3: a is read ...found "stray"`},
		"Essential: false":                                {"Essential: no", "f:2: a is read ...Essential"},
		"Essential: True":                                 {"Essential: yes", "f:2: a is read ...Essential"},
		"Multi-Arch: none":                                {"Multi-Arch: no", "f:2: a is read ...Multi-Arch"},
		"Multi-Arch: same; Architecture: all":             {"Architecture: all", "f:1: a is read ...cannot be both"},
		"Size: big":                                       {"Size: 0", "f:2: a is read ...Size"},
		"Status: deinstall ok config-files; Essential: 0": {"Size: 0", "f:3: a is read ...Essential"},
		"Depends: b (=> 1)":                               {skipped, "f:2: a is skipped: Depends"},
		"Depends: b (== 1)":                               {skipped, "f:2: a is skipped: Depends"},
		"Depends: ${shlibs:Depends}":                      {skipped, "f:2: a is skipped: Depends"},
		"Conflicts: b | c":                                {skipped, "f:2: a is skipped: Conflicts"},
		"Provides: b | c":                                 {skipped, "f:2: a is skipped: Provides"},
		"Size: 1; ; Package: z":                           {skipped, "f:1: a is skipped: a has no Version"},
	} {
		t.Run(fields, func(t *testing.T) {
			index := indexOf("a; " + fields)
			reader := Reader{Lean: true, LikeApt: true}
			same := &List{}
			if want.same != skipped {
				same, _ = readText(indexOf("a; " + want.same))
			}
			whole, err := reader.Read(strings.NewReader(index), "f")
			must(t, err)
			asked, warnings, err := readIn(Scope{Names: []string{"a"}}, reader, index)
			must(t, err)
			wantErrors(t, errors.New(strings.Join(warnings, "\n")), want.warning)
			for _, list := range []*List{whole, asked} {
				list.Remove("z")
				wantEqual(t, describe(list), describe(same)...)
			}
			_, warnings, err = readIn(Scope{}, reader, index)
			if err != nil || len(warnings) > 0 && want.same != "Essential: yes" {
				t.Errorf("out of scope, it gives %q and %v", warnings, err)
			}
		})
	}
}

func TestSkimmingAFileInAnyEncoding(t *testing.T) {
	text := generateIndex(600)
	scope := Scope{Names: []string{"pkg599", "pkg300"}}
	want, _, err := readIn(scope, Reader{}, text)
	must(t, err)
	for name, form := range map[string]string{
		"plain": text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "CR": strings.ReplaceAll(text, "\n", "\r"),
		"BOM":             "\ufeff" + text,
		"UTF-16":          utf16Text(text, true),
		"gzip":            compress(t, ".gz", text),
		"no last newline": strings.TrimSpace(text),
	} {
		t.Run(name, func(t *testing.T) {
			file, err := os.Open(filepath.Join(writeTree(t, map[string]string{"f": form}), "f"))
			must(t, err)
			defer file.Close()
			got, _, err := readFrom(file, scope, Reader{Lean: true})
			must(t, err)
			wantEqual(t, describe(got), describe(want)...)
		})
	}
}

func TestAFileThatChangesAfterSkimming(t *testing.T) {
	for want, later := range map[string]string{
		"f:4: ...has changed": indexOf("a\nc"),
		"f:4: ...cut off":     indexOf("a"),
	} {
		path := filepath.Join(writeTree(t, map[string]string{"f": indexOf("a\nb")}), "f")
		list, err := Reader{Skim: true}.ReadFiles(path)
		must(t, errors.Join(err, os.WriteFile(path, []byte(later), 0o644)))
		_, err = Scope{Names: []string{"b"}}.Parse(list)
		wantErrors(t, err, want)
	}
}
