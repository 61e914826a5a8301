package apt_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"strings"
	"testing"

	"pkg-order/internal/test/fixture"
	"pkg-order/pkg/apt"
)

const (
	onlyStable = "a=2 http://h/ stable"
	bothSuites = onlyStable + ", a=3 http://h/ backports"
)

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out) // writing to memory cannot fail
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

func TestSources(t *testing.T) {
	i386 := strings.Replace(stable, "amd64", "i386", 1)
	check(t, places, map[string]rootCase{
		"a list that none names": {
			files: files{
				sources: "deb http://h/ stable main # deb http://h backports main\ndeb-src http://h backports main",
			},
			want: onlyStable,
		},
		"named twice": {
			files: files{"etc/apt/sources.list.d/b.list": "deb http://h stable main"},
			want:  bothSuites,
		},
		"a password": {
			files: files{sources: "deb [trusted=yes] http://me:secret@x@h stable main"},
			want:  onlyStable,
		},
		"a compressed list": {
			files: files{stable: "none", stable + ".gz": gzipped(fixture.Index("a 2"))},
			want:  bothSuites,
		},
		"stanzas": {
			files: files{
				sources: "none",
				deb822: "Types: deb deb-src\n# why\nURIs: http://h\nSuites: stable\n backports\nComponents: main\n" +
					"Signed-By:\n key\n .\n",
			},
			want: bothSuites,
		},
		"a disabled stanza": {
			files: files{
				sources: "deb http://h stable main",
				deb822:  "Enabled: no\nTypes: deb\nURIs: http://h\nSuites: backports\nComponents: main\n",
			},
			want: onlyStable,
		},
		"other targets": {
			files: files{sources: "deb http://h stable main\ndeb [target=Contents-deb] http://h backports main"},
			want:  onlyStable,
		},
		"an option that is not followed": {
			files: files{sources: "deb [exclude=a] http://h stable main"},
			want:  onlyStable,
			says:  "warning: etc/apt/sources.list:1: the option Exclude is not",
		},
		"a foreign architecture": {
			files: files{
				sources:             "deb http://h stable main",
				"var/lib/dpkg/arch": "amd64\ni386\n",
				i386:                fixture.Index("a:i386 2"),
			},
			want: "a:i386=2 http://h/ stable, " + onlyStable,
		},
		"one that is not set up": {files: files{i386: fixture.Index("a:i386 2")}, want: bothSuites},
		"a flat repository": {
			files: files{
				sources:                             "deb file:///srv ./",
				"var/lib/apt/lists/_srv_._Packages": fixture.Index("a 2\nb:all 1\nc:arm64 1"),
			},
			want: "a=2 file:/srv/ ./, b=1 file:/srv/ ./",
		},
		"a disc": {
			files: files{
				sources: "deb cdrom:[Wren/12 #1]/ s main",
				"var/lib/apt/lists/Wren_12%20%231_dists_s_main_binary-amd64_Packages": fixture.Index("a 2"),
			},
			want: "a=2 cdrom://[Wren/12 #1]/ s",
		},
		"a list of mirrors": {
			files: files{
				sources: "deb mirror+file:/etc/m s main",
				"var/lib/apt/lists/_etc_m_dists_s_main_binary-amd64_Packages": fixture.Index("a 2"),
				"etc/m": "# http://no\nhttp://last\nhttp://indexes\tpriority:1 type:index\n" +
					"https://me:secret@best/d\tpriority:2\n",
			},
			want: "a=2 https://best/d/ s",
		},
	})
}

func TestMissingLists(t *testing.T) {
	signed := func(size string) string {
		return "-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\nSuite: backports\nSHA256:\n 00 " + size +
			" main/binary-amd64/Packages\n 00 20 main/binary-amd64/Packages.gz\n-----BEGIN PGP SIGNATURE-----\n\nabc\n"
	}
	missing := `warning: etc/apt/sources.list:2: backports has no list for main/binary-amd64/Packages; run "apt update"`
	check(t, places, map[string]rootCase{
		"one": {files: files{backports: "none"}, want: onlyStable, says: missing},
		"one that is promised": {
			files: files{backports: "none", suites + "backports_InRelease": signed("9")},
			want:  onlyStable,
			says:  missing,
		},
		"one that would be void": {
			files: files{backports: "none", suites + "backports_InRelease": signed("0")},
			want:  onlyStable,
		},
		"all": {
			files: files{stable: "none", backports: "none"},
			says:  `error: var/lib/apt/lists has no list of packages from any source; run "apt update"`,
		},
		"no sources": {files: files{sources: "none"}, says: "warning: etc/apt names no source"},
	})
	if err := read(t, files{stable: "none", backports: "none"}, apt.Options{}).err; !errors.Is(err, apt.ErrNoLists) {
		t.Errorf("got %v", err)
	}
}

func TestFaultySources(t *testing.T) {
	cases := map[string]rootCase{
		"a stanza without suites": {
			files: files{deb822: "\nTypes: deb\nURIs: http://me:secret@h\n"},
			says:  "error: " + deb822 + ":2: a source needs",
		},
		"a damaged list": {files: files{stable: "<html>\n"}, says: "error: " + stable + ":1: "},
	}
	for line, says := range map[string]string{
		"rpm http://me:secret@h stable main":       "the type",
		"http://me:secret@h":                       "the type",
		"deb http://me:secret@h":                   "a source needs",
		"deb http://me:secret@h stable":            "a suite needs",
		"deb http://me:secret@h ./ main":           "a suite needs",
		"deb /secret stable main":                  "the address",
		"deb http://me:secret/x@h stable main":     "the address",
		"deb [amd64] http://me:secret@h stable ma": "an option",
	} {
		cases[line] = rootCase{files: files{sources: "\n" + line}, says: "error: etc/apt/sources.list:2: " + says}
	}
	check(t, places, cases)
}
