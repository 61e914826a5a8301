package apt_test

import (
	"fmt"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/apt"
)

const unpinned = "a=2 500 candidate, a=3 100"

func pin(names, to string, priority int) string {
	return fmt.Sprintf("Package: %s\nPin: %s\nPin-Priority: %d\n\n", names, to, priority)
}

func TestCandidates(t *testing.T) {
	check(t, ranks, map[string]rootCase{
		"backports stay back":   {want: unpinned},
		"a backport is kept up": {files: files{status: fixture.Status("a 2.5")}, want: "a=2 500, a=3 100 candidate"},
		"experimental is not": {
			files: files{status: fixture.Status("a 2.5"), suites + "backports_Release": "NotAutomatic: yes"},
			want:  "a=2 500, a=3 1",
		},
		"a removed one is no bar": {
			files: files{status: fixture.Status("a 9; Status: deinstall ok config-files")},
			want:  unpinned,
		},
		"a version in two lists": {files: files{backports: fixture.Index("a 2")}, want: "a=2 500 candidate"},
		"a target release": {
			options: apt.Options{TargetRelease: "backports"},
			want:    "a=2 500, a=3 990 candidate",
		},
		"a default release": {
			files: files{config: `APT::Default-Release "back*";`},
			want:  "a=2 500, a=3 990 candidate",
		},
		"the target overrides it": {
			files:   files{config: `APT::Default-Release "sid";`},
			options: apt.Options{TargetRelease: "stable"},
			want:    "a=2 990 candidate, a=3 100",
		},
		"an unknown target": {
			options: apt.Options{TargetRelease: "sid"},
			says:    `error: no list is of the release "sid"; there are lists of stable and backports`,
		},
		"an unknown default": {
			files: files{config: "\nAPT::Default-Release sid;"},
			says:  "error: etc/apt/apt.conf:2: APT::Default-Release: no list",
		},
	})
}

func TestAWildcardInAPinFitsEveryABI(t *testing.T) {
	const kept, taken = "a=2 -1 etc/apt/preferences:1", "a=2 500 candidate"
	cases := make(map[string]rootCase)
	for wildcard, want := range map[string]string{
		"linux-any": kept,
		"any-arm":   kept,
		"any":       kept,
		"arm*":      kept,
		"hurd-any":  taken,
		"any-amd64": taken,
	} {
		cases[wildcard] = rootCase{want: want, files: files{
			status:      fixture.Status("a:armhf 1"),
			sources:     "deb http://h stable main",
			preferences: pin("a:"+wildcard, "version *", -1),
			suites + "stable_main_binary-armhf_Packages": fixture.Index("a:armhf 2"),
		}}
	}
	check(t, ranks, cases)
}

func TestAPinIsNamedForWhatItKeepsBack(t *testing.T) {
	check(t, ranks, map[string]rootCase{
		"to the installed version": {
			files: files{preferences: "# why\n" + pin("a", "version 1", 1001)},
			want:  "a=2 500 etc/apt/preferences:2, a=3 100",
		},
		"below zero": {
			files: files{preferences: pin("a", "release *", -1)},
			want:  "a=2 -1 etc/apt/preferences:1, a=3 -1",
		},
		"a whole suite": {
			files: files{preferences: pin("*", "release a=stable", 50)},
			want:  "a=2 50 etc/apt/preferences:1, a=3 100 candidate",
		},
		"the one that decides": {
			files: files{
				status:      fixture.Status("b 1"),
				stable:      fixture.Index("a 1\na 2"),
				preferences: pin("*", "release stable", 400) + pin("a", "version 1", 900),
			},
			want: "a=1 900 candidate etc/apt/preferences:5, a=2 400 etc/apt/preferences:5, a=3 100",
		},
		"a downgrade": {
			files: files{status: fixture.Status("a 3"), preferences: pin("a", "version 2", 1000)},
			want:  "a=2 1000 candidate etc/apt/preferences:1, a=3 100 etc/apt/preferences:1",
		},
		"no downgrade below 1000": {
			files: files{status: fixture.Status("a 3"), preferences: pin("a", "version 2", 999)},
			want:  "a=2 999, a=3 100 candidate",
		},
		"by source version": {
			files: files{
				backports:   fixture.Index("a 3; Source: s (7)"),
				preferences: pin("src:s", "source-version 7", 600),
			},
			want: "a=2 500 etc/apt/preferences:1, a=3 600 candidate etc/apt/preferences:1",
		},
	})
}

func TestFaultyPreferences(t *testing.T) {
	check(t, ranks, map[string]rootCase{
		"a name that apt passes over": {
			files: files{"etc/apt/preferences.d/a.conf": pin("a", "version 2", -1)},
			want:  unpinned,
			says:  "warning: etc/apt/preferences.d/a.conf: apt passes over",
		},
		"a backup": {
			files: files{"etc/apt/preferences.d/a.dpkg-old": pin("a", "version 2", -1)},
			want:  unpinned,
		},
		"a version for all": {
			files: files{preferences: pin("*", "version 2", -1)},
			want:  unpinned,
			says:  "warning: etc/apt/preferences:1: apt passes over",
		},
		"a bad pattern": {
			files: files{preferences: pin("/(/", "version 2", -1)},
			want:  unpinned,
			says:  `warning: etc/apt/preferences:1: "/(/" is not`,
		},
		"no condition": {
			files: files{preferences: pin("b", "release x=y", -1)},
			want:  unpinned,
			says:  `warning: etc/apt/preferences:1: "x=y" sets no`,
		},
		"a priority of zero": {
			files: files{preferences: pin("a", "version 2", 0)},
			says:  "error: etc/apt/preferences:1: Pin-Priority must",
		},
		"a huge priority": {
			files: files{preferences: pin("a", "version 2", 40000)},
			says:  "error: etc/apt/preferences:1: Pin-Priority must",
		},
		"no package": {
			files: files{preferences: "\nPin: version 2\n"},
			says:  "error: etc/apt/preferences:2: the pin has no Package",
		},
		"no field": {
			files: files{preferences: "Package: a\nPin version 2\n"},
			want:  unpinned,
			says:  "warning: etc/apt/preferences:2: this line is not",
		},
		"no empty line": {
			files: files{preferences: "Package: a\nPin: version 2\nPin-Priority: -1\n \n" + pin("b", "version 2", -1)},
			want:  unpinned, says: "warning: etc/apt/preferences:1: an empty line is missing",
		},
	})
}

func TestPhasing(t *testing.T) {
	stopped, id := fixture.Index("a 2; Phased-Update-Percentage: 0"), "0123456789abcdef0123456789abcdef\n"
	check(t, ranks, map[string]rootCase{
		"held back": {files: files{stable: stopped, "etc/machine-id": id}, want: "a=2 500 phased, a=3 100"},
		"no machine-id": {
			files: files{stable: stopped},
			want:  unpinned,
			says:  "warning: etc/machine-id: there is no machine-id",
		},
		"not yet installed": {
			files: files{stable: stopped, "etc/machine-id": id, status: fixture.Status("b 1")},
			want:  unpinned,
		},
		"an apt that lowers it": {
			files: files{stable: stopped, "etc/machine-id": id, status: fixture.Status("a 1\napt 2.2.4")},
			want:  "a=2 1, a=3 100 candidate",
		},
		"an old apt": {
			files: files{stable: stopped, "etc/machine-id": id, status: fixture.Status("a 1\napt 2.0.10")},
			want:  unpinned,
		},
	})
}

func TestOfTwoBuildsOfAVersionThePreferredOneIsOffered(t *testing.T) {
	builds := files{stable: fixture.Index("a 2; Size: 1"), backports: fixture.Index("a 2; Size: 2")}
	check(t, places, map[string]rootCase{
		"the first": {files: builds, want: "a=2 http://h/ stable"},
		"the target": {
			files:   builds,
			options: apt.Options{TargetRelease: "backports"},
			want:    "a=2 http://h/ backports",
		},
	})
}
