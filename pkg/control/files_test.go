package control

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/read/filelist"
)

const (
	soundControl = "Package: a\nVersion: 1\nArchitecture: all\n"
	sumOfNothing = "d41d8cd98f00b204e9800998ecf8427e"
)

// readDebOf takes a name and its contents for each file of the control member.
func readDebOf(t *testing.T, payload string, members ...string) *Package {
	t.Helper()
	deb := arOf("debian-binary", "2.0\n", "control.tar", tarOf(t, members...), "data.tar", payload)
	list, err := ReadFile(writeTree(t, map[string]string{"a.deb": deb}))
	must(t, err)
	return list.slice()[0]
}

// described writes for each file its path, a letter for its type, and what else it has.
func described(files []File) (lines []string) {
	letters := map[FileType]string{UnknownType: "?", RegularFile: "f", Symlink: "l", Directory: "d"}
	for _, f := range files {
		line := fmt.Sprintf("%s %s %.4s%s", f.Path, letters[f.Type], f.MD5, f.Target)
		line = strings.TrimSpace(line)
		if f.Conffile {
			line += " conffile"
		}
		if f.Obsolete {
			line += " obsolete"
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return lines
}

func TestRefusalsNameTheirCause(t *testing.T) {
	for text, want := range map[string]string{
		"Package: a\nVersion: 1\n":                     "gives no Architecture",
		"Package: a\nVersion: v1\nArchitecture: all\n": `line 2 of its control file: Version: ..."v1" does not begin`,
		"\ufeff" + soundControl:                        "line 1 ...byte-order mark",
		soundControl + "Status: hold ok installed\n":   "line 4 ...only in dpkg's status file",
		soundControl + "Enhances: b (\n":               "line 4 ...Enhances: cannot read",
		soundControl + "Depends: b,\n":                 "line 4 ...spare comma",
		soundControl + "Description: a\n \n b\n":       "line 5 ...only white space",
		soundControl + "# a comment\n":                 "line 4 ...no comments",
		soundControl + "Section: misc":                 "line 4 ...final newline",
	} {
		wantErrors(t, readDebOf(t, "", "control", text).Refusal(), want)
	}
	must(t, readDebOf(t, "", "control", soundControl+"Size: 12K\n#Depends: b,\n c\n").Refusal())
}

func TestManifests(t *testing.T) {
	payload := tarOf(t, "./etc/a", "", "./bin/a", "")
	staleSums := sumOfNothing + "  ./bin/stale\n"
	p := readDebOf(t, payload, "control", soundControl, "conffiles", "/etc/a\n", "md5sums", staleSums)
	for range 2 { // with the lists kept, and read again
		m, err := p.ReadManifest(false)
		must(t, err)
		wantEqual(t, described(m.Files), "/bin/stale f d41d", "/etc/a f conffile")
		m, err = p.ReadManifest(true)
		must(t, err)
		wantEqual(t, described(m.Files), "/bin/a f d41d", "/etc/a f d41d conffile")
		p.details.deb.ForgetLists()
	}
	m, err := readDebOf(t, payload, "control", soundControl, "md5sums", "nonsense\n").ReadManifest(false)
	must(t, err)
	wantEqual(t, described(m.Files), "/bin/a f d41d", "/etc/a f d41d")
	_, err = new(Package).ReadManifest(false)
	wantErrors(t, err, "not come from a .deb")
}

// The header alone is there, so the limit is seen before anything is unpacked.
func TestPayloadsPastTheLimitsAreRefusedAtOnce(t *testing.T) {
	for want, header := range map[string]*tar.Header{
		"expands to more than": {Name: "bomb", Size: 2 << 30},
		"too long":             {Name: strings.Repeat("a/", filelist.MaxPathLength) + "a"},
		"cut off":              {Name: "short", Size: 1},
	} {
		var payload strings.Builder
		header.Format = tar.FormatGNU
		must(t, tar.NewWriter(&payload).WriteHeader(header))
		_, err := readDebOf(t, payload.String(), "control", soundControl).ReadManifest(true)
		wantErrors(t, err, want)
	}
}

func TestDatabase(t *testing.T) {
	t.Chdir(writeTree(t, map[string]string{
		"var/lib/dpkg/status": "Package: a\nVersion: 1\nArchitecture: i386\nMulti-Arch: same\n" +
			"Status: install ok installed\n" +
			"Conffiles:\n /etc/a b " + sumOfNothing + " obsolete\n /etc/taken newconffile\n",
		"var/lib/dpkg/info/a:i386.list":    "/.\n/etc\n/etc/a b\n/lib/a\n/lib/link\n/lib/lost\n",
		"var/lib/dpkg/info/a:i386.md5sums": sumOfNothing + "  lib/a\n",
		"var/lib/dpkg/diversions":          "/a\n/a.real\nb\n/c\n/c.real\n:\n",
		"etc/a b":                          "", "lib/a": "",
	}))
	must(t, os.Symlink("a", "lib/link"))
	list, err := ReadStatusFile("var/lib/dpkg/status")
	must(t, err)
	p := list.slice()[0]
	files, err := p.Database().Files(p)
	must(t, err)
	wantEqual(t, described(slices.Collect(maps.Values(files))),
		"/etc d", "/etc/a b f d41d conffile obsolete", "/lib d", "/lib/a f d41d", "/lib/link l a", "/lib/lost ?")
	diversions, err := p.Database().Diversions()
	must(t, err)
	wantEqual(t, diversions, Diversion{From: "/a", To: "/a.real", By: "b"}, Diversion{From: "/c", To: "/c.real"})

	files, err = new(Database).Files(p)
	if len(files) > 0 || err != nil {
		t.Errorf("the zero Database has %v, %v", files, err)
	}
}

func TestContents(t *testing.T) {
	const text = "bin/a b \t utils/a,contrib/net/b\r\n\n./bin/c\ta\nbin/d x/other"
	t.Chdir(writeTree(t, map[string]string{
		"plain":  text,
		"old":    "This file maps paths.\n\nFILE   LOCATION\n" + text,
		"packed": compress(t, ".gz", text),
		"cut":    compress(t, ".gz", text)[:30],
		"bad":    "bin/a x/a\nbin/b\n",
	}))
	for _, name := range []string{"plain", "old", "packed"} {
		paths, err := ReadContents(name, map[string]bool{"a": true, "b": true})
		must(t, err)
		wantEqual(t, []string{fmt.Sprintf("%q", paths)}, `map["a":["/bin/a b" "/bin/c"] "b":["/bin/a b"]]`)
	}
	for name, want := range map[string]string{"cut": "cut off", "bad": "bad:2: expected a path and its packages"} {
		_, err := ReadContents(name, nil)
		wantErrors(t, err, want)
	}
}

func TestAPayloadThatOnlyDpkgCanDecompress(t *testing.T) {
	packed := []byte(compress(t, ".xz", tarOf(t, "./bin/a", "")))
	const header, arm64 = 12, 10 // the filter's number takes the place of LZMA2's
	end := header + 4*int(packed[header])
	packed[header+bytes.Index(packed[header:], []byte("\x21\x01"))] = arm64
	binary.LittleEndian.PutUint32(packed[end:], crc32.ChecksumIEEE(packed[header:end]))
	p := readDebOf(t, string(packed), "control", soundControl, "md5sums", sumOfNothing+"  bin/a\n")
	m, err := p.ReadManifest(true)
	wantEqual(t, []bool{errors.Is(err, errors.ErrUnsupported), m.FromPayload}, true, false)
	wantEqual(t, described(m.Files), "/bin/a f d41d")
}
