package apt_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/apt"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

func TestLinksResolveInsideTheRoot(t *testing.T) {
	// Each link, followed as this machine would, leads to a file that is there.
	outside := t.TempDir()
	for name, text := range map[string]string{
		"list": fixture.Index("outsider 1"),
		"arch": "arm64\n",
		"0000": fixture.Status("outsider 1"),
		"pin":  pin("a", "version 2", -1),
	} {
		if err := os.WriteFile(filepath.Join(outside, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	r := read(t, files{
		stable: "-> " + outside + "/list", outside + "/list": fixture.Index("a 2"),
		backports: "-> " + strings.Repeat("../", 30) + "kept", "kept": fixture.Index("a 3"),
		status: "-> /moved/status", "moved": "-> elsewhere", "elsewhere/status": fixture.Status("a 1"),
		"var/lib/dpkg/arch":         "-> " + outside + "/arch",
		"var/lib/dpkg/updates/0000": "-> " + outside + "/0000",
		outside + "/0000":           fixture.Status("b 1"),
		"etc/apt/preferences.d/a":   "-> " + outside + "/pin", preferences: "-> preferences",
	}, apt.Options{})
	if r.err != nil {
		t.Fatal(r.err)
	}
	got := fmt.Sprintf("%s; %s; %s", r.offers(ranks), fixture.Names(slices.Collect(r.Installed.All())), r.Arch)
	if want := unpinned + "; a b; amd64"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	check(t, ranks, map[string]rootCase{
		"to this machine's status": {
			files: files{status: "-> /var/lib/dpkg/status"},
			says:  "error: var/lib/dpkg/status: there is no such file",
		},
	})
}

func TestArchitectures(t *testing.T) {
	for name, c := range map[string]struct {
		files   files
		options apt.Options
		want    string
	}{
		"dpkg's own": {files: files{status: fixture.Status("dpkg 1\na:i386 1\nb:i386 1")}, want: "amd64 [i386]"},
		"dpkg's record": {
			files: files{status: fixture.Status("a:i386 1"), "var/lib/dpkg/arch": "amd64\narmhf\n"},
			want:  "amd64 [armhf]",
		},
		"only the lists": {files: files{status: ""}, want: "amd64 []"},
		"apt's settings": {
			files: files{config: `APT { Architecture "i386"; Architectures { "i386"; "amd64"; }; };`},
			want:  "i386 [amd64]",
		},
		"the options' one": {
			files:   files{config: `APT::Architecture "i386";`},
			options: apt.Options{Arch: "amd64"},
			want:    "amd64 []",
		},
	} {
		if r := read(t, c.files, c.options); r.err != nil || fmt.Sprint(r.Arch, " ", r.Foreign) != c.want {
			t.Errorf("%s: got %+v, %v", name, r.System, r.err)
		}
	}
}

func TestARootShowsItsArchitectureThoughItsStatusIsOverridden(t *testing.T) {
	const foreign, flat = suites + "stable_main_binary-i386_Packages", "var/lib/apt/lists/h_._Packages"
	twoLists := files{foreign: fixture.Index("a:i386 2")}
	flatList := files{sources: "deb http://h ./", stable: "none", backports: "none", flat: fixture.Index("a 2")}
	for name, changes := range map[string]files{"lists of two architectures": twoLists, "a flat repository": flatList} {
		r := read(t, changes, apt.Options{Installed: &control.List{}})
		if got := r.offers(ranks); r.said != "" || r.Arch != "amd64" || !strings.HasPrefix(got, "a=2 500 candidate") {
			t.Errorf("%s: got %q, and said %q", name, got, r.said)
		}
		changes[status] = ""
		r = read(t, changes, apt.Options{})
		if !strings.HasSuffix(r.said, "shows the native architecture, so it must be named") {
			t.Errorf("%s, and an empty status: said %q", name, r.said)
		}
	}
}

func TestSettings(t *testing.T) {
	r := read(t, files{
		"etc/apt/apt.conf.d/10a": `APT::NeverAutoRemove { "gone"; }; #clear apt::neverautoremove;`,
		"etc/apt/apt.conf.d/20b.conf": "APT\n{\n NeverAutoRemove // why\n {\n" +
			"  \"^one#//\"; /* \"no\";\n \"nor\"; */ \"two\" };\n};\n#include \"/more\";",
		"etc/apt/apt.conf.d/30c.old": `APT::NeverAutoRemove:: "no";`,
		"more":                       `apt::neverautoremove:: "three"; # APT::NeverAutoRemove:: "no";`,
		config:                       `APT::NeverAutoRemove::named "four"; Dir::State::extended_states "/marks";`,
		"marks":                      "Package: a\nArchitecture: amd64\nAuto-Installed: 1\n",
	}, apt.Options{})
	if r.said != "" {
		t.Fatal(r.said)
	}
	const want = "[(?i)^one#// (?i)two (?i)three (?i)four] [a:amd64]"
	if got := fmt.Sprint(r.NeverAutoRemove, r.Automatic); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestKernelsAreNeverRemovedAutomatically(t *testing.T) {
	r := read(t, files{config: `APT::VersionedKernelPackages { "linux-.*"; };`}, apt.Options{})
	for name, want := range map[string]bool{
		"linux-image-6.1.0-18-amd64": true,
		"linux-base":                 false,
		"util-linux-2.1":             false,
	} {
		if got := r.NeverAutoRemove[0].MatchString(name); got != want {
			t.Errorf("%s stays: %v", name, got)
		}
	}
}

func TestFaultySettings(t *testing.T) {
	cases := make(map[string]rootCase)
	for text, says := range map[string]string{
		`A "secret;`:                    "a quote is not closed",
		`A "secret"`:                    "the setting does not end",
		"A \"secret\"\nB \"c\";":        "more follows the value",
		`{ A "b"; };`:                   "the block has no name",
		`#include "/etc/apt/apt.conf";`: "#include has read more",
	} {
		cases[text] = rootCase{files: files{config: "\n" + text}, says: "error: etc/apt/apt.conf:2: " + says}
	}
	cases["a bad pattern"] = rootCase{
		files: files{config: `APT::NeverAutoRemove:: "*-dev";`},
		want:  unpinned,
		says:  "warning: etc/apt/apt.conf:1: APT::NeverAutoRemove",
	}
	check(t, ranks, cases)
}

func TestOnlySettingsThatWouldChangeTheChoiceAreWarnedOf(t *testing.T) {
	r := read(t, files{config: `APT::Install-Recommends "true";
		APT::Install-Suggests "false";
		Apt::AutoRemove::SuggestsImportant "false";
		Binary::apt::APT::Default-Release "backports";
		APT::Solver "internal"; Acquire::Retries "3";`}, apt.Options{})
	for want, options := range map[string]job.Options{
		"":    {},
		"1 4": {Request: &job.Request{}},
		"4":   {Request: &job.Request{WithRecommends: true}},
		"3":   {Autoremove: &job.Implicit{}},
	} {
		var lines []string
		for _, warning := range r.Unfollowed(options) {
			lines = append(lines, strings.Split(r.relative(warning.Error()), ":")[1])
		}
		if got := strings.Join(lines, " "); got != want {
			t.Errorf("with %+v, got the lines %q, want %q", options, got, want)
		}
	}
}

func TestZeroValuesOfferNothing(t *testing.T) {
	var system apt.System
	lists, err := system.ReadLists()
	if err != nil || lists.Offered.Len() > 0 || new(apt.Lists).Origin(nil) != (job.Origin{}) {
		t.Errorf("got %+v, %v", lists, err)
	}
}

// Whatever one of apt's files holds, a package has at most one candidate.
func FuzzFiles(f *testing.F) {
	names := []string{sources, deb822, preferences, config, suites + "stable_InRelease"}
	for i, text := range []string{
		"deb [arch=amd64] http://h stable main",
		"Types: deb\nURIs: a:b\nSuites: /",
		pin("[!b]:any", "release v=1*", 9),
		`A { B "c"; };`,
		"Suite: a",
	} {
		f.Add(uint8(i), text)
	}
	f.Fuzz(func(t *testing.T, file uint8, text string) {
		r := read(t, files{names[int(file)%len(names)]: "\n" + text}, apt.Options{})
		if strings.Count(r.offers(ranks), " candidate") > 1 {
			t.Error(r.offers(ranks))
		}
	})
}

func TestAVariantsListStandsInForThatOfItsArchitecture(t *testing.T) {
	host := func(setting, installed string) files {
		return files{
			config:  `APT::Architecture-Variants "` + setting + `";`,
			status:  fixture.Status(installed),
			sources: "deb http://h stable main",
			suites + "stable_main_binary-amd64v3_Packages": fixture.Index("a 4; Architecture-Variant: amd64v3"),
		}
	}
	check(t, ranks, map[string]rootCase{
		"by name":     {files: host("amd64v4,amd64v3", "a 1"), want: "a=4 500 candidate"},
		"automatic":   {files: host("auto", "apt 3.3.5"), want: "a=4 500 candidate"},
		"not offered": {files: host("amd64v2", "a 1"), want: "a=2 500 candidate"},
		"an old apt":  {files: host("amd64v3", "apt 3.0.3"), want: "a=2 500 candidate"},
	})
}

func TestRecommendationsAreTakenUnlessSwitchedOff(t *testing.T) {
	for text, want := range map[string]job.RecommendsSetting{
		``:                                   job.RecommendsTaken,
		`APT::Install-Recommends "perhaps";`: job.RecommendsTaken,
		`APT { Install-Recommends "0"; };`:   job.RecommendsNotTaken,
	} {
		if got := read(t, files{config: text}, apt.Options{}).Recommends; got != want {
			t.Errorf("%s gives %d, want %d", text, got, want)
		}
	}
}
