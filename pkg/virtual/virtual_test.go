package virtual

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pkg-order/pkg/control"
)

// listOf reads packages written as "name version arch; Field: value; ...".
func listOf(t *testing.T, packages ...string) *control.List {
	t.Helper()
	list := &control.List{}
	for _, short := range packages {
		head, fields, _ := strings.Cut(short, "; ")
		words := strings.Fields(head)
		p, err := control.ParsePackage(fmt.Sprintf("Package: %s\nVersion: %s\nArchitecture: %s\n%s",
			words[0], words[1], words[2], strings.ReplaceAll(fields, "; ", "\n")))
		if err != nil {
			t.Fatal(err)
		}
		list.Add(p)
	}
	return list
}

func TestJudge(t *testing.T) {
	const depends, conflicts = control.Depends, control.Conflicts
	for _, test := range []struct {
		owner     control.Arch
		kind      control.Kind
		relation  control.Relation
		candidate string
		want      Verdict
	}{
		{"amd64", depends, "a (>= 2)", "a 1:1 amd64", Match},
		{"amd64", depends, "a (>= 2)", "a 2~rc1 amd64", WrongVersion},

		{"amd64", depends, "v", "a 1 amd64; Provides: v", Match},
		{"amd64", depends, "v (>= 1)", "a 1 amd64; Provides: v", WrongVersion},
		{"amd64", conflicts, "v (<< 9)", "a 1 amd64; Provides: v", WrongVersion},
		{"amd64", depends, "v", "a 1 amd64; Provides: v (= 3)", Match},
		{"amd64", depends, "v (>= 2)", "a 1 amd64; Provides: v (= 3)", Match},
		{"amd64", depends, "v (= 1)", "a 1 amd64; Provides: v (= 3)", WrongVersion},
		{"amd64", depends, "v", "a 1 amd64; Provides: v (>= 1)", WrongVersion},

		{"amd64", depends, "a", "a 1 all", Match},
		{"all", depends, "a", "a 1 amd64", Match},
		{"all", depends, "a", "a 1 i386", WrongArch},
		{"i386", depends, "a", "a 1 all", WrongArch},
		{"i386", depends, "a", "a 1 i386", Match},
		{"i386", depends, "a", "a 1 all; Multi-Arch: foreign", Match},
		{"i386", depends, "a", "a 1 amd64; Multi-Arch: same", WrongArch},
		{"i386", depends, "a", "a 1 amd64; Multi-Arch: allowed", WrongArch},
		{"i386", depends, "v", "a 1 amd64; Provides: v", WrongArch},
		{"i386", depends, "v", "a 1 amd64; Provides: v; Multi-Arch: foreign", Match},
		{"i386", depends, "a:any", "a 1 amd64; Multi-Arch: allowed", Match},
		{"i386", depends, "v:any", "a 1 amd64; Provides: v; Multi-Arch: allowed", Match},
		{"amd64", depends, "a:any", "a 1 amd64", WrongArch},
		{"amd64", depends, "a:any", "a 1 amd64; Multi-Arch: foreign", WrongArch},
		{"amd64", depends, "a:i386", "a 1 i386", Match},
		{"amd64", depends, "a:i386", "a 1 amd64; Multi-Arch: foreign", WrongArch},
		{"amd64", depends, "a:native", "a 1 amd64", WrongArch},

		{"amd64", conflicts, "a", "a 1 i386", Match},
		{"amd64", control.Breaks, "a:any (<< 2)", "a 1 i386", Match},
		{"amd64", control.Replaces, "a:i386", "a 1 amd64", WrongArch},
		{"amd64", conflicts, "v:i386", "a 1 amd64; Provides: v", Match},
	} {
		alt := soleAlternative(test.relation)
		var got []Verdict
		owner := &control.Package{Architecture: test.owner}
		index := NewIndex(slices.Collect(listOf(t, test.candidate).All()))
		for answer := range index.Answers(alt.Name) {
			got = append(got, Rules{Native: "amd64"}.Judge(owner, test.kind, alt, answer))
		}
		if !slices.Equal(got, []Verdict{test.want}) {
			t.Errorf("%s %s: %s against %q: got %v, want %v",
				test.owner, test.kind, test.relation, test.candidate, got, test.want)
		}
	}
}

type backwards struct{}

func (backwards) Compare(a, b control.Version) int { return b.Compare(a) }
func (backwards) Err() error                       { return nil }

func TestRulesUseTheGivenComparer(t *testing.T) {
	if !(Rules{Versions: backwards{}}).Accepts(soleAlternative("a (>> 2)"), "1") {
		t.Error("the built-in order was used")
	}
}

func TestAnswersPutRealPackagesFirst(t *testing.T) {
	list := listOf(t, "b 1 all; Provides: a (= 5), v", "a 1 all", "c 1 all", "a 2 all; Provides: a (= 6)")
	index := NewIndex(slices.Collect(list.All()))
	for name, want := range map[string][]string{"a": {"1 a ", "3 a ", "0 b 5", "3 a 6"}, "v": {"0 b "}, "absent": nil} {
		var got []string
		for answer := range index.Answers(name) {
			got = append(got, fmt.Sprintf("%d %s %s", answer.Position, answer.Package.Name, answer.Provided.Version))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestNativeArch(t *testing.T) {
	const gone = "; Status: deinstall ok config-files"
	for name, test := range map[string]struct {
		incoming, installed []string
		want                control.Arch
	}{
		"dpkg's":              {nil, []string{"a 1 i386", "b 1 i386", "dpkg 1 amd64"}, "amd64"},
		"not a removed one's": {nil, []string{"dpkg 1 amd64" + gone, "b 1 amd64" + gone, "a 1 i386"}, "i386"},
		"commonest installed": {[]string{"dpkg 1 s390x"}, []string{"a 1 i386", "b 1 i386", "c 1 amd64"}, "i386"},
		"commonest new":       {[]string{"a 1 all", "b 1 all", "c 1 armhf"}, []string{"d 1 all"}, "armhf"},
		"a tie goes by name":  {[]string{"a 1 i386", "b 1 amd64", "c 1 s390x"}, nil, "amd64"},
		"nothing shows one":   {nil, nil, control.ArchAll},
	} {
		if got := NativeArch(listOf(t, test.incoming...), listOf(t, test.installed...)); got != test.want {
			t.Errorf("%s: got %s, want %s", name, got, test.want)
		}
	}
}

func TestPolicyNames(t *testing.T) {
	var policy *Names
	for name, want := range map[string]bool{
		"awk": true, "mail-transport-agent": true, "gawk": false, "mail": false, "": false,
	} {
		if policy.Contains(name) != want {
			t.Errorf("%q: want %v", name, want)
		}
	}
}

func TestReadNames(t *testing.T) {
	for _, text := range []string{
		"bird\nfish\n",
		"\ufeff# ours\r\n\r\n Bird # sings\r\nfish",
		"# ours\n---\nvirtualPackages:\n - name: bird\n   description: awk\n" +
			"   alternatives:\n    - /usr/bin/awk\n - name: 'fish'\n",
		"virtualPackages: [{name: bird}, {name: fish}]",
	} {
		names, err := ReadNames(strings.NewReader(text), "f")
		if err != nil || !names.Contains("bird") || !names.Contains("fish") || names.Contains("awk") {
			t.Errorf("%q: got %v, %v", text, names, err)
		}
	}
	for text, want := range map[string]string{
		"bird\n\nbird fish\n":                    `f:3: "bird fish" is not a package name`,
		"bird (= 1)\n":                           "f:1: ",
		"bird|fish\n":                            "f:1: ",
		"# ours\nvirtualPackages:\n - name: a b": `f:3: "a b" is not`,
		"virtualPackages:\n - description: x\n":  "f: entry 1 of virtualPackages has no name",
		"virtualPackages: [\n":                   "f: yaml: ",
	} {
		_, err := ReadNames(strings.NewReader(text), "f")
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
