package main

import (
	"encoding/json"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/situation"
)

const hostOfNames = `
offered libseal-1 1; Section: libs; Source: seal (0.9); Multi-Arch: same
offered libseal-1 1 i386; Section: libs; Source: seal; Multi-Arch: same
offered libseal-doc 1 all; Section: non-free/doc; Source: seal; Priority: standard
offered libseal-old 1 i386
offered libseal-banned 1
offered walrus 1; Provides: libseal-virtual (= 3), libseal-shared
offered narwhal 1; Provides: libseal-shared; Essential: yes
offered stoat 2; Section: games
offered otter 1
installed stoat 1; Section: games
installed otter 1; Provides: fur (= 2)
installed gone 1
installed libgone 1; Multi-Arch: same
installed libgone 1 i386; Multi-Arch: same
offered fur 3
suite backports; Codename: later; NotAutomatic: yes
offered libseal-1 2; Multi-Arch: same
offered stoat 3; Depends: libseal-1 (>= 2)
offered libseal-new 3; Source: other
offered otter 1
write etc/apt/preferences Package: libseal-banned\nPin: version *\nPin-Priority: -1
`

var (
	aptInstalls = regexp.MustCompile(`(?m)^Inst (\S+) (?:\[\S+\] )?\((\S+)`)
	aptRemoves  = regexp.MustCompile(`(?m)^Remv (\S+)()`)
)

func TestNamesMeanWhatTheyMeanToApt(t *testing.T) {
	t.Parallel()
	host := situation.NewHost(t, hostOfNames)
	for verb, items := range map[string][]string{
		"install": {
			"libseal-*", "libseal-[!o]??", "libseal-*/backports", "libseal-*=1", "libseal-1:*",
			"libseal-*:i386", "libseal-1:native", "seel*",
			"stoat/backports", "stoat/later", "stoat/stable", "otter/backports", "walrus/backports",
			"?essential", "?priority(standard)", "?priority(required)", "?section(doc)",
			`?section("^(libs|games)$")`, "~sGAMES",
			"?source-package(^seal$)", "?source-package(alru)",
			"?section(libs)?architecture(i386)", "?architecture(all)",
		},
		"satisfy": {
			"stoat (>= 1)",
			"stoat (>> 1)",
			"stoat (>= 3)",
			"stoat(<<1)",
			"libseal-virtual (>= 3)",
			"libseal-shared (>= 1)",
			"fur (>= 2)",
			"fur (>= 3)",
		},
		"remove": {
			"?obsolete",
			"~o~ri386",
			"?architecture(any-i386)",
			"?section(games)",
			"*gone",
			"libgone:*",
			"otter/stable",
		},
	} {
		for _, item := range items {
			output, err := host.Command("apt-get", "-s", verb, item).CombinedOutput()
			var want []string
			for _, match := range slices.Concat(aptInstalls.FindAllSubmatch(output, -1),
				aptRemoves.FindAllSubmatch(output, -1)) {
				want = append(want, string(match[1])+"="+string(match[2]))
			}
			got, ok := changes(t, host, "--"+strings.Replace(verb, "satisfy", "install", 1)+"="+item)
			if slices.Sort(want); ok != (err == nil) || !slices.Equal(got, want) {
				t.Errorf("%s %s gives %v, %v; apt gives %v:\n%s", verb, item, got, ok, want, output)
			}
		}
	}
}

// changes returns name=version for what comes, and name= for what goes.
func changes(t *testing.T, host *situation.Host, flag string) (labels []string, ok bool) {
	output, err := exec.Command("pkg-order", "--root", host.Dir+"/root", "--arch=amd64", "--format=json", flag).Output()
	var plan struct {
		Steps []struct {
			Action   string
			Packages []struct{ Name, Version, Architecture string }
		}
	}
	if err := json.Unmarshal(output, &plan); err != nil {
		t.Fatalf("%s: %v", flag, err)
	}
	for _, step := range plan.Steps {
		for _, p := range step.Packages {
			if p.Architecture == "i386" {
				p.Name += ":i386"
			}
			if step.Action == "remove" {
				p.Version = ""
			}
			labels = append(labels, p.Name+"="+p.Version)
		}
	}
	slices.Sort(labels)
	return slices.Compact(labels), err == nil
}
