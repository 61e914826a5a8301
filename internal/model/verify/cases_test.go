package verify_test

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"pkg-order/internal/model/universe"
	"pkg-order/internal/model/verify"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// stricter matches the refusals that the verifier makes on purpose.
var stricter = regexp.MustCompile(`must not be removed|the machine may stop working|it is uncertain`)

// lax gives the experiments in which dpkg lets more through than a plan may rely on.
var lax = map[string]string{
	"predep-config-files":                           "a removed package keeps its Config-Version only with conffiles",
	"both-essential-no-replaces":                    "dpkg drops an Essential package for another",
	"protected-vs-essential-no-replaces":            "likewise",
	"same-run":                                      "--install fails on a dropped package that has conffiles",
	"breaks-then-conflicts-field":                   "likewise",
	"two-chain-user-last":                           "likewise",
	"victim-unpacked-skips-revdeps":                 "likewise",
	"installed-breaks-provided-real-version-misses": "dpkg also wants the real version to match, against Policy",
	"installed-breaks-qualified-virtual":            "dpkg heeds the qualifier only in this direction",
	"predep-wrong-arch-provider":                    "dpkg unpacks on the strength of a provider that cannot be used",
}

// beyond matches the experiments that turn on what the verifier cannot know:
// files, triggers, syntax and registered architectures.
var beyond = regexp.MustCompile(`--no-act|--no-triggers|\((arch|file-overwrite|parse)\)`)

func TestVerifierAgreesWithRecordedDpkg(t *testing.T) {
	paths, _ := filepath.Glob("../../../testdata/dpkg-cases/*.txt")
	tally := make(map[string]int)
	for _, file := range paths {
		archive, err := txtar.ParseFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for files := range slices.Chunk(archive.Files, 3) {
			name := path.Dir(files[0].Name)
			index, status, expect := string(files[0].Data), string(files[1].Data), string(files[2].Data)
			for _, sequence := range strings.Split(expect, "sequence:\n")[1:] {
				if beyond.MatchString(sequence) {
					tally["beyond"]++
					continue
				}
				verdict, err := replay(t, index, status, sequence, strings.Contains(expect, "field order"))
				if verdict == "refuses" && lax[name] != "" {
					verdict, err = "stricter", nil
				}
				tally[verdict]++
				if err != nil {
					t.Errorf("%s: %v\n%s", name, err, sequence)
				}
			}
		}
	}
	if want := map[string]int{"agrees": 389, "stricter": 14, "beyond": 13}; !maps.Equal(tally, want) {
		t.Errorf("the verdicts are %v, want %v", tally, want)
	}
}

// replay runs a sequence up to its first failure, and compares each call.
func replay(t *testing.T, index, status, sequence string, keepOrder bool) (verdict string, err error) {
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
	if keepOrder {
		incoming = &control.List{}
		for stanza := range strings.SplitSeq(index, "\n\n") {
			p, err := control.ParsePackage(stanza)
			if err != nil {
				t.Fatal(err)
			}
			incoming.Add(p)
		}
	}
	u := universe.New(incoming, installed, &job.Options{Arch: "amd64"})
	m := verify.New(u, u.IsNew)
	for line := range strings.Lines(sequence) {
		command, outcome, isCall := strings.Cut(strings.TrimSpace(line), " -> ")
		if !isCall {
			continue
		}
		refusal := call(m, strings.Fields(command)[1:])
		succeeded := outcome == "exit 0"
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
		packages = append(packages, meantBy(m, word)...)
	}
	unpack := m.Install
	switch words[0] {
	case "-r":
		return m.Remove(packages)
	case "--configure":
		return m.Configure(packages)
	case "--unpack":
		unpack = m.Unpack
	}
	deconfigured, err := unpack(packages)
	for _, d := range deconfigured {
		// Without the option, dpkg deconfigures only siblings.
		if !mayDeconfigure && !hasSibling(m.Universe(), d, packages) {
			return errors.New("it needs --auto-deconfigure")
		}
	}
	return err
}

// meantBy returns the packages that an operand of dpkg stands for.
func meantBy(m *verify.Machine, word string) (packages []universe.ID) {
	u := m.Universe()
	for p := range u.Len() {
		pkg := u.Package(p)
		file := fmt.Sprintf("%s_%s_%s.deb", pkg.Name, pkg.Version, pkg.Architecture)
		isFile := u.IsNew(p) && strings.ReplaceAll(word, "%3a", ":") == file
		isNamed := word == u.Name(p) || word == "-a" && !m.Configured(p)
		if isFile || isNamed && m.Present(p) {
			packages = append(packages, p)
		}
	}
	return packages
}

func hasSibling(u *universe.Universe, p universe.ID, among []universe.ID) bool {
	return slices.ContainsFunc(among, func(other universe.ID) bool {
		return u.Package(other).Name == u.Package(p).Name && u.Siblings(p, other)
	})
}
