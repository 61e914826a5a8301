package situation

import (
	"cmp"
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/dpkgtest"
	"pkg-order/pkg/control"
)

// controlFields are in the order in which Debian's tools write them.
var controlFields = strings.Fields(`
	Package Source Version Architecture Multi-Arch Essential Protected Priority Section Installed-Size
	Pre-Depends Depends Recommends Suggests Conflicts Breaks Replaces Provides Maintainer Description`)

// fields is a package or a suite, as its line describes it.
type fields map[string]string

// parseLine reads "WORD...[; Field: value]...".
func parseLine(line string) (words []string, f fields) {
	parts := strings.Split(line, "; ")
	f = make(fields)
	for _, part := range parts[1:] {
		name, value, _ := strings.Cut(part, ": ")
		f[name] = value
	}
	return strings.Fields(parts[0]), f
}

func parsePackage(line string) fields {
	words, p := parseLine(line)
	p["Package"] = words[0]
	p["Version"] = words[1]
	p["Architecture"] = "amd64"
	if len(words) > 2 {
		p["Architecture"] = words[2]
	}
	p["Maintainer"] = "pkg-order"
	p["Description"] = "stand-in"
	return p
}

func (p fields) stanza(more ...string) string {
	var out strings.Builder
	for _, name := range slices.Concat(controlFields, more) {
		if p[name] != "" {
			fmt.Fprintf(&out, "%s: %s\n", name, p[name])
		}
	}
	return out.String()
}

func (p fields) archive() dpkgtest.Archive {
	a := dpkgtest.NewArchive(p.stanza())
	for entry := range strings.FieldsSeq(p["Files"]) {
		path, text, _ := strings.Cut(entry, "=")
		a.Files[path] = cmp.Or(text, p["Package"]+" "+p["Version"])
		if p["Md5sums"] != "no" {
			a.AddMD5Sum(path)
		}
	}
	for path := range strings.FieldsSeq(p["Conffiles"]) {
		a.Control["conffiles"] += path + "\n"
	}
	for path := range strings.FieldsSeq(p["Links"]) {
		a.Links[path] = "elsewhere"
	}
	for _, script := range []string{"Preinst", "Postinst", "Prerm"} {
		if p[script] != "" {
			a.Control[strings.ToLower(script)] = "#!/bin/sh\n" + p[script] + "\n"
		}
	}
	if p["Triggers"] != "" {
		a.Control["triggers"] = p["Triggers"] + "\n"
	}
	return a
}

type suite struct {
	name     string
	release  fields
	packages []fields
}

// A Host is a scratch root with the files of dpkg and apt, and what is on offer to it.
type Host struct {
	t testing.TB
	// Dir holds the root as "root", the index "Packages", and the folders "debs" and "local".
	Dir   string
	lines map[string][]string // by their first word
}

// NewHost builds the host that a situation describes.
func NewHost(t testing.TB, text string) *Host {
	h := &Host{t: t, Dir: t.TempDir(), lines: make(map[string][]string)}
	suites := []*suite{{name: "stable"}}
	var installed, offered []fields
	for line := range strings.Lines(text) {
		word, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		h.lines[word] = append(h.lines[word], rest)
		switch word {
		case "suite":
			words, release := parseLine(rest)
			suites = append(suites, &suite{name: words[0], release: release})
		case "installed":
			installed = append(installed, parsePackage(rest))
		case "offered":
			p := parsePackage(rest)
			h.writeDeb(p, "debs")
			offered = append(offered, p)
			last := suites[len(suites)-1]
			last.packages = append(last.packages, p)
		case "local":
			h.writeDeb(parsePackage(rest), "local")
			h.writeDeb(parsePackage(rest), "debs")
		}
	}
	arches := archesOf(slices.Concat(installed, offered))
	h.Write("Packages", index(offered, ""))
	h.seedDpkg(installed, arches)
	h.seedApt(installed, suites, arches)
	for _, line := range h.lines["write"] {
		path, text, _ := strings.Cut(line, " ")
		h.Write("root/"+path, strings.ReplaceAll(text, `\n`, "\n")+"\n")
	}
	return h
}

// archesOf returns amd64, and then the other architectures of some packages.
func archesOf(packages []fields) []string {
	arches := []string{"amd64"}
	for _, p := range packages {
		arch := p["Architecture"]
		if arch != "all" && !slices.Contains(arches, arch) {
			arches = append(arches, arch)
		}
	}
	return arches
}

// Write writes a file below Dir, or makes a directory if name ends in a slash.
func (h *Host) Write(name, text string) {
	h.t.Helper()
	err := os.MkdirAll(filepath.Dir(h.Dir+"/"+name), 0o755)
	if err == nil && !strings.HasSuffix(name, "/") {
		err = os.WriteFile(filepath.Join(h.Dir, name), []byte(text), 0o755)
	}
	if err != nil {
		h.t.Fatal(err)
	}
}

// writeDeb also gives p the fields with which an index describes the file.
func (h *Host) writeDeb(p fields, folder string) {
	data := p.archive().Bytes()
	withoutEpoch := p["Version"][strings.IndexByte(p["Version"], ':')+1:]
	name := fmt.Sprintf("%s_%s_%s.deb", p["Package"], withoutEpoch, p["Architecture"])
	h.Write(folder+"/"+name, string(data))
	p["Filename"] = "pool/" + name
	p["Size"] = fmt.Sprint(len(data))
	p["SHA256"] = fmt.Sprintf("%x", sha256.Sum256(data))
}

// index lists the packages for one architecture, or for all if arch is empty.
func index(packages []fields, arch string) (text string) {
	for _, p := range packages {
		if arch == "" || p["Architecture"] == arch || p["Architecture"] == "all" {
			text += p.stanza("Phased-Update-Percentage", "Filename", "Size", "SHA256") + "\n"
		}
	}
	return text
}

const admin = "root/var/lib/dpkg/"

func (h *Host) seedDpkg(installed []fields, arches []string) {
	status := ""
	for _, p := range installed {
		p["Status"] = cmp.Or(p["Status"], "install ok installed")
		status += p.stanza("Status") + p.conffilesField() + "\n"
		h.unpack(p)
	}
	h.Write(admin+"updates/", "")
	h.Write(admin+"triggers/", "")
	h.Write(admin+"info/format", "1\n")
	h.Write(admin+"arch", strings.Join(arches, "\n")+"\n")
	h.Write(admin+"status", status)
}

// conffilesField returns that of the status file, if the package has any.
func (p fields) conffilesField() string {
	if p["Conffiles"] == "" {
		return ""
	}
	files := p.archive().Files
	field := "Conffiles:\n"
	for path := range strings.FieldsSeq(p["Conffiles"]) {
		field += fmt.Sprintf(" %s %x\n", path, md5.Sum([]byte(files[path])))
	}
	return field
}

// unpack writes an installed package's files, and dpkg's records of them.
func (h *Host) unpack(p fields) {
	a := p.archive()
	info := admin + "info/" + p["Package"]
	if p["Multi-Arch"] == "same" {
		info += ":" + p["Architecture"]
	}
	paths := slices.Concat([]string{"/."}, a.Directories(), slices.Sorted(maps.Keys(a.Files)))
	h.Write(info+".list", strings.Join(paths, "\n")+"\n")
	delete(a.Control, "control")
	for name, text := range a.Control {
		h.Write(info+"."+name, text)
	}
	for path, text := range a.Files {
		h.Write("root"+path, text)
	}
}

// aptConfig takes the host's directory, and its architectures.
const aptConfig = `Dir "%[1]s/root";
Dir::State::status "%[1]s/` + admin + `status";
APT::Architectures { "%[2]s"; };
APT::Install-Recommends "false";
`

func (h *Host) seedApt(installed []fields, suites []*suite, arches []string) {
	for _, directory := range []string{
		"etc/apt/apt.conf.d/", "etc/apt/preferences.d/",
		"var/cache/apt/archives/partial/", "var/lib/apt/lists/partial/", "var/log/apt/",
	} {
		h.Write("root/"+directory, "")
	}
	h.Write("apt.conf", fmt.Sprintf(aptConfig, h.Dir, strings.Join(arches, `"; "`)))

	marks := ""
	for _, p := range installed {
		if p["Auto"] != "" {
			arch := control.Arch(p["Architecture"]).On("amd64")
			marks += fmt.Sprintf("Package: %s\nArchitecture: %s\nAuto-Installed: 1\n\n", p["Package"], arch)
		}
	}
	h.Write("root/var/lib/apt/extended_states", marks)

	sources := ""
	for _, s := range suites {
		sources += "deb [trusted=yes] http://repo.invalid/debian " + s.name + " main\n"
		h.writeLists(s, arches)
	}
	h.Write("root/etc/apt/sources.list", sources)
}

// writeLists writes what "apt-get update" would have fetched of a suite.
func (h *Host) writeLists(s *suite, arches []string) {
	release := fields{
		"Origin":        "Example",
		"Suite":         s.name,
		"Codename":      s.name,
		"Architectures": strings.Join(arches, " "),
		"Components":    "main",
	}
	maps.Copy(release, s.release)
	text := ""
	for _, name := range slices.Sorted(maps.Keys(release)) {
		text += name + ": " + release[name] + "\n"
	}
	prefix := "root/var/lib/apt/lists/repo.invalid_debian_dists_" + s.name + "_"
	h.Write(prefix+"Release", text)
	for _, arch := range arches {
		h.Write(prefix+"main_binary-"+arch+"_Packages", index(s.packages, arch))
	}
}
