package verify_test

import (
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"pkg-order/internal/universe"
	"pkg-order/internal/verify"
	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// stricter matches the refusals that the verifier makes on purpose.
var stricter = regexp.MustCompile(`must not be removed|the machine may stop working|it is uncertain`)

// lax gives the experiments in which dpkg lets more through than a plan may rely on.
var lax = map[string]string{
	"predep-config-files":                           "a removed package keeps its Config-Version only if it had conffiles",
	"both-essential-no-replaces":                    "dpkg drops an Essential package for another",
	"protected-vs-essential-no-replaces":            "likewise",
	"same-run":                                      "--install fails on a dropped package that has conffiles",
	"two-chain-user-last":                           "likewise",
	"victim-unpacked-skips-revdeps":                 "likewise",
	"installed-breaks-provided-real-version-misses": "dpkg also wants the real version to match, against Policy",
	"installed-breaks-qualified-virtual":            "dpkg heeds the qualifier only in this direction",
	"predep-wrong-arch-provider":                    "dpkg unpacks on the strength of a provider that cannot be used",
}

// beyond matches the experiments that turn on what the verifier cannot know:
// files, triggers, syntax, registered architectures and odd orders of fields.
var beyond = regexp.MustCompile(`--no-act|--no-triggers|\((arch|file-overwrite|parse)\)`)

func TestVerifierAgreesWithRecordedDpkg(t *testing.T) {
	paths, _ := filepath.Glob("../../testdata/dpkg-cases/*.txt")
	tally := make(map[string]int)
	for _, file := range paths {
		archive, err := txtar.ParseFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for files := range slices.Chunk(archive.Files, 3) {
			name, index, status, expect := path.Dir(files[0].Name), string(files[0].Data), string(files[1].Data), string(files[2].Data)
			for _, sequence := range strings.Split(expect, "sequence:\n")[1:] {
				if beyond.MatchString(sequence) || strings.Contains(expect, "field order") && !inDebOrder(index) {
					tally["beyond"]++
					continue
				}
				verdict, err := replay(t, index, status, sequence)
				if verdict == "refuses" && lax[name] != "" {
					verdict, err = "stricter", nil
				}
				if tally[verdict]++; err != nil {
					t.Errorf("%s: %v\n%s", name, err, sequence)
				}
			}
		}
	}
	t.Log(tally)
	if tally["agrees"] < 350 {
		t.Errorf("too few sequences were compared: %v", tally)
	}
}

// inDebOrder reports whether every stanza has its relations in a .deb file's order.
func inDebOrder(index string) bool {
	for stanza := range strings.SplitSeq(index, "\n\n") {
		var kinds []control.Kind
		for line := range strings.Lines(stanza) {
			var kind control.Kind
			if name, _, _ := strings.Cut(line, ":"); kind.UnmarshalText([]byte(name)) == nil {
				kinds = append(kinds, kind)
			}
		}
		if !slices.IsSorted(kinds) {
			return false
		}
	}
	return true
}

// replay runs a sequence up to its first failure, and compares each call.
func replay(t *testing.T, index, status, sequence string) (verdict string, err error) {
	read := func(text string) *control.List {
		list, err := control.Reader{}.Read(strings.NewReader(text), "case")
		if err != nil {
			t.Log(err)
		}
		return list
	}
	incoming, installed := read(index), read(status)
	if incoming == nil || installed == nil {
		return "beyond", nil
	}
	u := universe.New(incoming, installed, universe.Options{Rules: virtual.Rules{Native: "amd64"}})
	m := verify.New(u, u.IsNew)
	for line := range strings.Lines(sequence) {
		command, outcome, isCall := strings.Cut(strings.TrimSpace(line), " -> ")
		if !isCall {
			continue
		}
		refusal, succeeded := call(m, strings.Fields(command)[1:]), outcome == "exit 0"
		switch {
		case refusal == nil && !succeeded:
			return "accepts", fmt.Errorf("the verifier accepts %q", command)
		case refusal != nil && succeeded && stricter.MatchString(refusal.Error()):
			return "stricter", nil
		case refusal != nil && succeeded:
			return "refuses", fmt.Errorf("the verifier refuses %q: %w", command, refusal)
		case refusal != nil:
			return "agrees", nil
		}
	}
	return "agrees", nil
}

func call(m *verify.Machine, words []string) error {
	mayDeconfigure := words[0] == "--auto-deconfigure"
	if mayDeconfigure {
		words = words[1:]
	}
	var packages []universe.ID
	for _, word := range words[1:] {
		for p := range m.Len() {
			pkg := m.Package(p)
			isFile := m.IsNew(p) && strings.ReplaceAll(word, "%3a", ":") == fmt.Sprintf("%s_%s_%s.deb", pkg.Name, pkg.Version, pkg.Architecture)
			if isFile || m.Present(p) && (word == m.Name(p) || word == "-a" && !m.Configured(p)) {
				packages = append(packages, p)
			}
		}
	}
	switch words[0] {
	case "-r":
		return m.Remove(packages)
	case "--configure":
		return m.Configure(packages)
	}
	deconfigured, err := m.Unpack(packages)
	// Without the option, dpkg deconfigures only siblings.
	if slices.ContainsFunc(deconfigured, func(d universe.ID) bool {
		return !mayDeconfigure && !slices.ContainsFunc(packages, func(p universe.ID) bool { return m.Siblings(p, d) && m.Package(p).Name == m.Package(d).Name })
	}) {
		return fmt.Errorf("it needs --auto-deconfigure")
	}
	if err != nil || words[0] == "--unpack" {
		return err
	}
	return m.ConfigureAfter(packages, deconfigured)
}
