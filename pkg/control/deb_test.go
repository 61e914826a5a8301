package control

import (
	"archive/tar"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const arMagic = "!<arch>\n"

// tarOf and arOf take a name and its contents for each member.
func tarOf(t *testing.T, members ...string) string {
	var out strings.Builder
	w := tar.NewWriter(&out)
	for i := 0; i < len(members); i += 2 {
		must(t, w.WriteHeader(&tar.Header{Name: members[i], Mode: 0o644, Size: int64(len(members[i+1]))}))
		_, err := w.Write([]byte(members[i+1]))
		must(t, err)
	}
	must(t, w.Close())
	return out.String()
}

func arOf(members ...string) string {
	out := arMagic
	for member := range slices.Chunk(members, 2) {
		name := member[0]
		body := member[1]
		out += fmt.Sprintf("%-16s%-12d%-6d%-6d%-8d%-10d`\n", name, 0, 0, 0, 644, len(body)) + body
		if len(body)%2 == 1 {
			out += "\n"
		}
	}
	return out
}

// debAround's data member is no archive, since nothing may look inside it.
func debAround(suffix, member string) string {
	return arOf("debian-binary", "2.0\n", "_extra", "odd", "control.tar"+suffix, member, "data.tar.xz", "unread")
}

func debOf(t *testing.T, suffix, name string) string {
	control := "Package: " + name + "\nVersion: 1\nArchitecture: all\nFilename: wrong\n"
	return debAround(suffix, compress(t, suffix, tarOf(t, "./md5sums", "", "./control", control)))
}

func TestReadDebs(t *testing.T) {
	files := map[string]string{
		"debs/a b.deb":          debOf(t, "", "plain"),
		"debs/b.deb/deep/b.deb": debOf(t, ".gz", "gzip"),
		"debs/c.udeb":           debOf(t, ".xz", "xz"),
		"debs/._a b.deb":        "\x00\x05\x16\x07",
		"debs/README":           "not a package",
		"other/no-suffix":       debOf(t, ".zst", "zstd"),
		"other/Packages":        stub + "Filename: pool/a.deb\n",
	}
	t.Chdir(writeTree(t, files))
	must(t, os.Symlink("debs", "link"))
	must(t, os.Symlink("../other/no-suffix", "debs/d.deb"))
	must(t, os.Symlink(".", "debs/loop"))

	var progress []string
	reader := Reader{Progress: func(done, total int) { progress = append(progress, fmt.Sprint(done, "/", total)) }}
	list, err := reader.ReadFiles("link", "other/no-suffix", "other/Packages")
	must(t, err)
	var got []string
	for p := range list.All() {
		got = append(got, strings.Join([]string{p.Name, p.Dir(), p.Filename}, "|"))
	}
	wantEqual(t, got, "a|other|pool/a.deb", "plain|link|a b.deb", "gzip|link|b.deb/deep/b.deb",
		"xz|link|c.udeb", "zstd|link|d.deb", "zstd|other|no-suffix")
	wantEqual(t, []int64{list.slice()[1].Size}, int64(len(files["debs/a b.deb"])))
	wantEqual(t, progress, "1/5", "2/5", "3/5", "4/5", "5/5")
}

func TestBadDebsAreAllNamed(t *testing.T) {
	good := debOf(t, ".gz", "a")
	wrongSum := []byte(compress(t, ".gz", tarOf(t, "control", stub)))
	wrongSum[len(wrongSum)-8]++
	t.Chdir(writeTree(t, map[string]string{
		"good.deb":    good,
		"a\n.deb":     "<html>",
		"b.deb":       good[:len(good)-1],
		"c.deb":       arMagic + strings.Repeat("?", 60),
		"d.deb":       arOf("debian-binary", "2.0\n", "data.tar", ""),
		"e.deb":       debAround("", tarOf(t, "md5sums", "")),
		"f.deb":       debAround(".gz", string(wrongSum)),
		"g.deb":       debAround("", tarOf(t, "control", stub+"Depends: (\n")),
		"h.deb":       debAround("", tarOf(t, "control", tiny)),
		"i.deb":       arOf("main.o", "code"),
		"k.deb":       arOf("debian-split", "2.1\n"),
		"l.deb":       "0.939000\n200\n",
		"empty/notes": "",
	}))
	must(t, os.Symlink("gone", "j.deb"))
	_, err := Reader{}.ReadFiles("empty", "missing", ".")
	wantErrors(t, err,
		"empty: the directory holds no .deb", "missing: no such file",
		`a\n.deb: this is not a .deb`, "b.deb: ...cut off", "c.deb: ...damaged", "d.deb: ...no control member",
		"e.deb: ...no control file", "f.deb: ...checksum", "g.deb (control):3: Depends",
		"h.deb (control): expected one package, found 2", "i.deb: this is not a .deb", "j.deb: no such file",
		"k.deb: ...dpkg-split --join", "l.deb: ...before 1995")
}

func TestEveryCutOfADebIsRefused(t *testing.T) {
	whole := debOf(t, ".gz", "a")
	path := filepath.Join(writeTree(t, map[string]string{"a.deb": whole}), "a.deb")
	for size := len(whole) - 1; size >= len(arMagic); size-- {
		must(t, os.Truncate(path, int64(size)))
		_, err := ReadFile(path)
		wantErrors(t, err, "cut off")
	}
}

func needDpkg(t *testing.T) {
	if _, err := exec.LookPath("dpkg"); err != nil {
		t.Skip("dpkg is not installed")
	}
}

func TestWhatDpkgWrites(t *testing.T) {
	needDpkg(t)
	stanza, _, _ := strings.Cut(sample, "Filename:")
	stanza += "Description: a bird\n Package: not a field\n"
	dir := writeTree(t, map[string]string{
		"root/DEBIAN/control": stanza, "root/DEBIAN/md5sums": "",
		"db/status": stanza + "Status: install ok installed\n",
	})
	dpkg := func(args ...string) string {
		cmd := exec.Command("dpkg", args...)
		cmd.Dir = dir
		out, err := cmd.Output()
		must(t, err)
		return string(out)
	}
	dpkg("--build", "root", "wren.deb")
	list, err := ReadFile(filepath.Join(dir, "wren.deb"))
	must(t, err)
	for _, text := range []string{dpkg("--info", "wren.deb"), dpkg("--admindir=db", "-s", "wren")} {
		p, err := ParsePackage(text)
		must(t, err)
		list.packages = append(list.packages, p)
	}
	wantEqual(t, brief(list), "wren:amd64=1:2.0-1", "wren:amd64=1:2.0-1", "wren:amd64=1:2.0-1 installed")
	for p := range list.All() {
		wantEqual(t, relationsOf(p, Depends), "mawk | gawk:any (<= 5)", "libc6 (= 2.36)")
		wantEqual(t, []string{p.Field("Description")}, "a bird\nPackage: not a field")
	}
}

func TestParsePackageRefusals(t *testing.T) {
	const header = " new Debian package, version 2.0.\n size 600 bytes: control archive=300 bytes.\n"
	for text, want := range map[string]string{
		"":                                    "found 0",
		tiny:                                  "found 2",
		header + " Package: a\n Version: :\n": "package text:4: Version",
	} {
		_, err := ParsePackage(text)
		wantErrors(t, err, want)
	}
}
