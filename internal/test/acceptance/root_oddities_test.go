package acceptance

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

func (h aptHost) aptVersion() control.Version {
	return control.Version(strings.Fields(h.ask("apt-get", "--version"))[1])
}

func TestRootReadsPatternsAsAptDoes(t *testing.T) {
	h := newAptHost(t)
	var offered, pins strings.Builder
	for i, expression := range []string{
		`c++`,
		`c\+\+`,
		`^g+*+-`,
		`a+?b`,
		`ab{,1}c`,
		`a{1}{2}`,
		`(ab)+{2}`,
		`\<wren\>`,
		`wren\'`,
		`\d`,
		`\w\W\w`,
		`[\w]`,
		`[[.-.]]`,
		`[[=a=]]b`,
		`[[:digit:]]$`,
		`[]+]`,
		`[^a-z0-9]`,
		`*-dev`,
		`(?i)wren`,
		`a|*b`,
		`a)|b`,
		`a{`,
		`(a`,
		`[a`,
		`a||b`,
		`()`,
		`WREN`,
		`\pL`,
	} {
		fmt.Fprintf(&pins, "Package: /%s/\nPin: version %d\nPin-Priority: 600\n\n", expression, i)
		for _, name := range []string{
			"c++",
			"cc",
			"g++-12",
			"ab",
			"aab",
			"abab",
			"ac",
			"wren",
			"libwren",
			"wren-dev",
			"pl",
			"x1",
		} {
			fmt.Fprintf(&offered, "%s %d\n", name, i)
		}
	}
	h.write("etc/apt/sources.list", "deb http://h /\n")
	h.write("var/lib/apt/lists/h_Packages", fixture.Index(offered.String()))
	h.write("etc/apt/preferences", pins.String())
	comparePolicy(h, "")
}

func TestRootReadsStrayLinesAsAptDoes(t *testing.T) {
	h := newAptHost(t)
	for _, suite := range []string{"one", "two"} {
		h.write("var/lib/apt/lists/h_"+suite+"_Packages", fixture.Index(suite+" 1"))
	}
	h.write("etc/apt/sources.list.d/a.sources", "Types: deb\nURIs: http://h\nSuites: one/ two/\nstray\nEnabled: no\n")
	h.write("var/lib/apt/lists/h_one_Release", "Description: wrapped\nwithout indent\nOrigin: lost\nLabel: kept\n")
	h.write("var/lib/apt/lists/h_two_Release", "stray\n\nLabel: lost\nOrigin: kept\n")
	pin := func(text string, priority int) string {
		return fmt.Sprintf("Package: *\nPin: release %s\nPin-Priority: %d\n", text, priority)
	}
	for _, pins := range []string{
		pin("o=lost", 1) + "\n" + pin("l=lost", 2) + "\n" + pin("l=kept", 3) + "\n" + pin("o=kept", 4),
		"stray\n# note: this\nExplanation: lost\n" + pin("l=kept", 3),
		pin("l=kept", 3) + "stray\n\n" + pin("o=kept", 4),
	} {
		h.write("etc/apt/preferences", pins)
		comparePolicy(h, "")
	}
}

func TestRootTellsTwoBuildsApartAsAptDoes(t *testing.T) {
	h := newAptHost(t)
	var first, second strings.Builder
	for i, difference := range []string{
		"Recommends: b",
		"Depends: b",
		"Breaks: b",
		"Installed-Size: 9",
		"Multi-Arch: foreign",
	} {
		fmt.Fprintf(&first, "p%d 1; Filename: first%[1]d.deb; Size: 1; SHA256: %064[1]d\n", i)
		fmt.Fprintf(&second, "p%d 1; Filename: second%[1]d.deb; Size: 1; SHA256: %064[1]d; %s\n", i, difference)
	}
	h.write("etc/apt/sources.list", "deb http://one /\ndeb http://two /\n")
	h.write("var/lib/apt/lists/one_Packages", fixture.Index(first.String()))
	h.write("var/lib/apt/lists/two_Packages", fixture.Index(second.String()))
	for _, pins := range []string{"", "Package: *\nPin: origin one\nPin-Priority: -1\n"} {
		h.write("etc/apt/preferences", pins)
		compareAddresses(h)
	}
}

// TestRootFetchesTheListsThatAptDoes has suites in which lists are empty, missing,
// for "all", and for a variant, which only a later apt takes.
func TestRootFetchesTheListsThatAptDoes(t *testing.T) {
	h := newAptHost(t)
	address := h.serve()
	var sources strings.Builder
	for name, suite := range map[string]struct{ fields, archs string }{
		"plain":     {"Architectures: amd64 i386", "amd64 i386 all"},
		"all":       {"Architectures: all amd64", "amd64 all"},
		"all-again": {"Architectures: all amd64\nNo-Support-for-Architecture-all: Packages", "amd64 all"},
		"empty":     {"Architectures: amd64 i386\nAcquire-By-Hash: yes", "amd64 i386="},
		"other":     {"Architectures: arm64", "arm64"},
		"variant":   {"Architectures: amd64 amd64v2 amd64v3 i386", "amd64 amd64v2 amd64v3 i386"},
		"lower":     {"Architectures: amd64 amd64v2", "amd64 amd64v2"},
		"a+b~c":     {"Architectures: amd64\nAcquire-By-Hash: yes", "amd64"},
	} {
		release := fmt.Sprintf("Suite: %s\nDate: %s\n%s\nSHA256:\n", name, date(-1), suite.fields)
		for arch := range strings.FieldsSeq(suite.archs) {
			arch, isEmpty := strings.CutSuffix(arch, "=")
			list := map[bool]string{false: fixture.Index("a-" + name[:1] + arch + ":all 1")}[isEmpty]
			dir, packed := "main/binary-"+arch, gzipped(list)
			release += fmt.Sprintf(" %x %d %s/Packages\n", sha256.Sum256([]byte(list)), len(list), dir)
			release += fmt.Sprintf(" %x %d %s/Packages.gz\n", sha256.Sum256([]byte(packed)), len(packed), dir)
			file := "Packages.gz"
			if name == "a+b~c" {
				file = fmt.Sprintf("by-hash/SHA256/%x", sha256.Sum256([]byte(packed)))
			}
			h.write(filepath.Join("www/dists", name, dir, file), packed)
		}
		h.write("www/dists/"+name+"/Release", release)
		fmt.Fprintf(&sources, "deb [trusted=yes] %s %s main\n", address, name)
	}
	h.write("etc/apt/sources.list", sources.String())
	h.write("etc/apt/apt.conf", `APT::Architecture-Variants { "amd64v3"; "amd64v2"; };
		Dir::dpkg::varianttable "`+h.dir+`/variants";`+"\n")
	h.write("variants", "amd64v3 amd64 avx2\namd64v2 amd64 ssse3\n")
	h.write("var/lib/dpkg/status", fixture.Status("apt "+string(h.aptVersion())))
	t.Log(h.update(), h.aptUpdate())
	lists := func(dir string) (names []string) {
		entries, _ := os.ReadDir(filepath.Join(h.dir, dir))
		for _, entry := range entries {
			if name, _, isList := strings.Cut(entry.Name(), "_Packages"); isList {
				names = append(names, name)
			}
		}
		return names
	}
	ours, theirs := lists("fetched"), lists("var/lib/apt/lists")
	if !slices.Equal(ours, theirs) || len(ours) < 9 {
		t.Errorf("got %q\napt %q", ours, theirs)
	}
	fetched, err := h.readFetched()
	if _, own := h.read(""); err != nil || fetched.Offered.Len() != own.Offered.Len() {
		t.Errorf("the fetched lists offer other packages than apt's: %v", err)
	}
	comparePolicy(h, "")
}

func TestRootPhasesUpdatesAsAptDoes(t *testing.T) {
	h := newAptHost(t)
	var installed, updates, security strings.Builder
	for i := range 600 {
		source := []string{"", fmt.Sprintf("; Source: s%d", i), fmt.Sprintf("; Source: s%d (1:%[1]d)", i)}[i%3]
		fmt.Fprintf(&installed, "p%d 1\n", i)
		fmt.Fprintf(&updates, "p%d 3; Phased-Update-Percentage: %d; Filename: p; Size: 1%s\n", i, i%101, source)
		switch i % 10 {
		case 0:
			fmt.Fprintf(&security, "p%d %d; Filename: p; Size: 1\n", i, 1+i%30/10)
		case 1: // a later list has the last word
			fmt.Fprintf(&security, "p%d 3; Phased-Update-Percentage: %d; Filename: p; Size: 1%s\n",
				i, 100-i%101, source)
		}
	}
	h.write("var/lib/dpkg/status", fixture.Status(installed.String()+"apt "+string(h.aptVersion())))
	h.write("etc/apt/sources.list",
		"deb [trusted=yes] http://main.example/ updates/\ndeb [trusted=yes] http://main.example/ security/\n")
	h.write("var/lib/apt/lists/main.example_updates_Packages", fixture.Index(updates.String()))
	h.write("var/lib/apt/lists/main.example_security_Packages", fixture.Index(security.String()))
	h.write("var/lib/apt/lists/main.example_security_Release", "Suite: wren-security\n")
	for _, c := range []struct{ machineID, config string }{
		{"0123456789abcdef0123456789abcdef\n", ""},
		{"fedcba9876543210fedcba9876543210", ""},
		{"", ""},
		{"1\n", `APT::Machine-ID "x";`},
		{"1\n", `APT::Get::Phase-Policy "true";`},
		{"1\n", `APT::Get::Always-Include-Phased-Updates "true";`},
		{"", `Update-Manager::Never-Include-Phased-Updates "yes";`},
	} {
		h.write("etc/machine-id", c.machineID)
		h.write("etc/apt/apt.conf", c.config+"\n")
		upgrade := h.ask("apt-get", "-s", "upgrade")
		_, lists := h.read("")
		for p := range lists.Offered.All() {
			theirs := strings.Contains(upgrade, "Inst "+p.Name+" [1] (3 ")
			if ours := lists.Origin(p).Standing == job.Candidate; p.Version == "3" && ours != theirs {
				t.Fatalf("with %+v, %s is taken: %v, and by apt: %v", c, p.Name, ours, theirs)
			}
		}
	}
}
