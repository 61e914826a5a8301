package control_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pkg-order/pkg/control"
)

func readSources(text string) ([]*control.Source, error) {
	return control.Reader{}.ReadSourcesFrom(strings.NewReader(text), "in")
}

// describeSource writes all that a source has for a target.
func describeSource(s *control.Source, target control.Target) string {
	text := fmt.Sprintf("%s %s %s %v %v", s.Name, s.Version, s.Filename,
		s.Relations(control.Depends, target), s.Relations(control.Conflicts, target))
	for _, b := range s.Binaries(target) {
		text += fmt.Sprintf("; %s:%s %v %v", b.Package.Name, b.Package.Architecture,
			slices.Collect(b.Package.Relations(control.Depends)), slices.Collect(b.Package.Relations(control.Provides)))
	}
	return text
}

const signedSource = `
-----BEGIN PGP SIGNED MESSAGE-----
Hash: SHA512

Format: 3.0 (quilt)
Source: a
Binary: a, b
Version: 1-1
- Build-Depends: x
-----BEGIN PGP SIGNATURE-----

iQIzBAEBCgAdFiEE
-----END PGP SIGNATURE-----
`

func TestSourcesOfEachKind(t *testing.T) {
	for text, want := range map[string]string{
		`Package: a
Version: 1
Architecture: any all
Binary: a, a-doc, a-udeb, a-hurd, a-test
Build-Depends: x(>=1)[ linux-any ]<!nodoc>, y [i386] | Z:any, gone <!nocheck>, w <stage1> <nocheck !cross>,
Build-Depends-Indep: i:native
Build-Conflicts-Arch: c [!i386]
Package-List:
 a deb libs optional arch=any
 a-doc deb doc optional arch=all profile=!nodoc,!stage1+cross
 a-udeb udeb libs optional arch=any
 a-hurd deb libs optional arch=hurd-any,i386
 a-test deb libs optional arch=any profile=!nocheck
Directory: pool/a
Files:
 00 1 a_1.tar.xz
 00 1 a_1.dsc`: "a 1 pool/a/a_1.dsc [x (>= 1) z:any w i:native] [c]; a:amd64 [] []; a-doc:all [] []",
		"Package: a\nVersion: 1\nArchitecture: all": "a 1  [] []; a:all [] []",
		signedSource: "a 1-1  [x] []; a:amd64 [] []; b:amd64 [] []",
		strings.ReplaceAll(signedSource, "\n", "\r\n"): "a 1-1  [x] []; a:amd64 [] []; b:amd64 [] []",
		`# a comment
Source: a
Version: 1:2-3
Build-Depends:
 x,
# y,
 z,

Package: a
Architecture: any
Depends: ${shlibs:Depends}, b (= ${binary:Version}), c (>= ${c:Version}) | d,
 lib${abi}, e [i386], f (>= ${source:Upstream-Version})
Provides: v

Package: a-test
Architecture: all
Build-Profiles: <!nocheck>

Package: a-udeb
Package-Type: udeb
Architecture: any`: "a 1:2-3  [x z] []; a:amd64 [b (= 1:2-3) c | d f (>= 1:2)] [v]",
	} {
		sources, err := readSources(text)
		if err != nil || len(sources) != 1 {
			t.Errorf("%s\n%v, %v", text, sources, err)
		} else if got := describeSource(sources[0], control.NewTarget("amd64", "nocheck")); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestFaultySources(t *testing.T) {
	const head = "Package: a\nBinary: a\nVersion: 1\n"
	for _, c := range []struct{ text, want string }{
		{
			head + "Build-Depends: x,\n y [amd64",
			`in:5: Build-Depends: cannot read "y [amd64": expected an architecture`,
		},
		{head + "Build-Depends: x <>", `in:4: Build-Depends: cannot read "x <>": expected a build profile`},
		{head + "Build-Depends: x y", `expected "," or "|"`},
		{head + "Build-Conflicts: x | y", "cannot have alternatives"},
		{"Package: a\nBinary: a\n", "in:1: a has no Version field"},
		{"Package: -a\nBinary: a\nVersion: 1", `"-a" is not a package name`},
		{"Package: a\nVersion: 1\nFilename: a.deb\n", "it describes binary packages"},
		{"Origin: Debian\n", "neither a Source nor a Package"},
		{"Source: a\n\nPackage: a\nBuild-Profiles: nocheck\n", "in:4: Build-Profiles: expected a list"},
		{strings.Replace(signedSource, ": x", ": (", 1), "in:9: Build-Depends"},
		{head + "Files: a.dsc\nDirectory: a\n\n" + head + "Build-Depends: lib", "in:10: the file ends in the middle"},
		{signedSource[:120], "ends before its signature"},
	} {
		_, err := readSources(c.text)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %s", c.text, err, c.want)
		}
	}
}

func TestSourcesInADirectory(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	for path, text := range map[string]string{
		"all/pool/a_1.dsc":              signedSource,
		"all/b/debian/control":          "Source: b\n\nPackage: b\nArchitecture: all\n",
		"all/b/debian/changelog":        "\nb (2:1.0-1) unstable; urgency=low\n",
		"all/b/tests/x/debian/control":  "not to be read",
		"all/b/tests/x.dsc":             "not to be read",
		"all/main_source_Sources":       "Package: c\nBinary: c\nVersion: 3\n",
		"unnamed":                       "Package: c\nBinary: c\nVersion: 3\n",
		"binaries":                      "Package: c\nSource: d\nVersion: 3\n",
		"mixed/a.dsc":                   signedSource,
		"mixed/a.deb":                   "",
		"no-heading/b/debian/control":   "Source: b\n",
		"no-heading/b/debian/changelog": "  * a change\n",
	} {
		err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644))
		if err != nil {
			t.Fatal(err)
		}
	}
	sources, err := control.Reader{}.ReadSources("all")
	var got []string
	for _, s := range sources {
		got = append(got, s.Name+" "+string(s.Version)+" "+s.Filename)
	}
	want := []string{"b 2:1.0-1 all/b/debian/control", "c 3 ", "a 1-1 all/pool/a_1.dsc"}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	for path, want := range map[string]bool{
		"all": true, "all/b": true, "unnamed": true,
		"binaries": false, "mixed": false, "absent": false,
	} {
		if control.IsSource(path) != want {
			t.Errorf("IsSource(%s) is not %v", path, want)
		}
	}
	_, err = control.Reader{}.ReadSources("no-heading")
	if err == nil || !strings.Contains(err.Error(), "changelog:1: expected") {
		t.Error(err)
	}
}

func TestArchitectureListsAsInDpkg(t *testing.T) {
	const arches = "amd64 i386 arm64 armel armhf x32 mips64el ppc64el riscv64 loong64 " +
		"hurd-i386 hurd-amd64 kfreebsd-amd64 musl-linux-amd64 musl-linux-armhf"
	lists := []string{
		"any", "linux-any", "any-amd64", "any-arm", "any-i386", "hurd-any",
		"gnu-any-any", "musl-linux-any", "eabihf-any-any-any", "linux-amd64", "armhf",
		"!armel !any-amd64", "!linux-any", "amd64 !amd64", "any-mips64el i386",
	}
	// It prints a line for each list, with the architectures that the list concerns.
	const script = `
		my @arches = split ' ', shift;
		for my $list (@ARGV) {
			say join ' ', grep { debarch_is_concerned($_, split ' ', $list) } @arches;
		}`
	args := append([]string{"-MDpkg::Arch=debarch_is_concerned", "-E", script, arches}, lists...)
	output, err := exec.Command("perl", args...).Output()
	if err != nil {
		t.Skip("this test needs libdpkg-perl")
	}
	verdicts := strings.Split(string(output), "\n")
	for i, list := range lists {
		sources, err := readSources("Package: a\nVersion: 1\nBuild-Depends: x [" + list + "]")
		if err != nil {
			t.Fatal(err)
		}
		concerned := slices.DeleteFunc(strings.Fields(arches), func(arch string) bool {
			return sources[0].Relations(control.Depends, control.NewTarget(control.Arch(arch))) == nil
		})
		if got := strings.Join(concerned, " "); got != verdicts[i] {
			t.Errorf("[%s] concerns %q, and for dpkg %q", list, got, verdicts[i])
		}
	}
}

func FuzzSources(f *testing.F) {
	f.Add(signedSource)
	f.Add("Source: a\nBuild-Depends: x [!i386] <a !b> <c> | y\n\n" +
		"Package: a\nDepends: ${a}, b (= ${binary:Version})\nBuild-Profiles: <!a>\n")
	f.Fuzz(func(t *testing.T, text string) {
		sources, _ := readSources(text)
		for _, s := range sources {
			target := control.NewTarget("amd64", s.Profiles()...)
			describeSource(s, target)
			for _, relation := range s.Relations(control.Depends, target) {
				again, err := control.ParseRelation(string(relation))
				if err != nil || again != relation {
					t.Errorf("%q is not in the standard spelling: %q, %v", relation, again, err)
				}
			}
		}
	})
}
