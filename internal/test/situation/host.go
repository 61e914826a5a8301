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
)

// controlFields are in the order in which Debian's tools write them.
var controlFields = strings.Fields(`Package Source Version Architecture Multi-Arch Essential Protected Priority Section Installed-Size
	Pre-Depends Depends Recommends Suggests Conflicts Breaks Replaces Provides Maintainer Description`)

// fields is a package or a suite, as its line describes it.
type fields map[string]string

func parseLine(line string) (words []string, f fields) {
	parts, f := strings.Split(line, "; "), make(fields)
	for _, part := range parts[1:] {
		name, value, _ := strings.Cut(part, ": ")
		f[name] = value
	}
	return strings.Fields(parts[0]), f
}

func parsePackage(line string) fields {
	words, p := parseLine(line)
	p["Package"], p["Version"], p["Architecture"] = words[0], words[1], append(words, "amd64")[2]
	p["Maintainer"], p["Description"] = "pkg-order", "stand-in"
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
	a := dpkgtest.Archive{Control: map[string]string{"control": p.stanza()}, Files: map[string]string{}, Links: map[string]string{}}
	for entry := range strings.FieldsSeq(p["Files"]) {
		path, text, _ := strings.Cut(entry, "=")
		if a.Files[path] = cmp.Or(text, p["Package"]+" "+p["Version"]); p["Md5sums"] != "no" {
			a.Control["md5sums"] += fmt.Sprintf("%x  %s\n", md5.Sum([]byte(a.Files[path])), path[1:])
		}
	}
	for path := range strings.FieldsSeq(p["Conffiles"]) {
		a.Control["conffiles"] += path + "\n"
	}
	for path := range strings.FieldsSeq(p["Links"]) {
		a.Links[path] = "elsewhere"
	}
	for name, opening := range map[string]string{"Preinst": "#!/bin/sh\n", "Postinst": "#!/bin/sh\n", "Prerm": "#!/bin/sh\n", "Triggers": ""} {
		if p[name] != "" {
			a.Control[strings.ToLower(name)] = opening + p[name] + "\n"
		}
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
	suites, arches := []*suite{{name: "stable"}}, []string{"amd64"}
	var installed, offered []fields
	for line := range strings.Lines(text) {
		word, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		switch h.lines[word] = append(h.lines[word], rest); word {
		case "suite":
			words, release := parseLine(rest)
			suites = append(suites, &suite{name: words[0], release: release})
		case "installed":
			installed = append(installed, parsePackage(rest))
		case "offered":
			p, last := h.writeDeb(parsePackage(rest), "debs"), suites[len(suites)-1]
			offered, last.packages = append(offered, p), append(last.packages, p)
		case "local":
			h.writeDeb(h.writeDeb(parsePackage(rest), "local"), "debs")
		}
	}
	for _, p := range slices.Concat(installed, offered) {
		if arch := p["Architecture"]; arch != "all" && !slices.Contains(arches, arch) {
			arches = append(arches, arch)
		}
	}
	h.Write("Packages", index(offered, ""))
	h.seedDpkg(installed, arches)
	h.seedApt(installed, suites, arches)
	for _, line := range h.lines["write"] {
		path, text, _ := strings.Cut(line, " ")
		h.Write("root/"+path, strings.ReplaceAll(text, `\n`, "\n")+"\n")
	}
	return h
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

func (h *Host) writeDeb(p fields, folder string) fields {
	data, version := p.archive().Bytes(), p["Version"]
	name := fmt.Sprintf("%s_%s_%s.deb", p["Package"], version[strings.IndexByte(version, ':')+1:], p["Architecture"])
	p["Filename"], p["Size"], p["SHA256"] = "pool/"+name, fmt.Sprint(len(data)), fmt.Sprintf("%x", sha256.Sum256(data))
	h.Write(folder+"/"+name, string(data))
	return p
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
		info, a := admin+"info/"+p["Package"], p.archive()
		status += p.stanza("Status")
		heading := "Conffiles:\n"
		for path := range strings.FieldsSeq(p["Conffiles"]) {
			status, heading = status+fmt.Sprintf("%s %s %x\n", heading, path, md5.Sum([]byte(a.Files[path]))), ""
		}
		status += "\n"
		if p["Multi-Arch"] == "same" {
			info += ":" + p["Architecture"]
		}
		h.Write(info+".list", strings.Join(slices.Concat([]string{"/."}, a.Directories(), slices.Sorted(maps.Keys(a.Files))), "\n")+"\n")
		delete(a.Control, "control")
		for name, text := range a.Control {
			h.Write(info+"."+name, text)
		}
		for path, text := range a.Files {
			h.Write("root"+path, text)
		}
	}
	for name, text := range map[string]string{"updates/": "", "triggers/": "", "info/format": "1\n", "arch": strings.Join(arches, "\n") + "\n", "status": status} {
		h.Write(admin+name, text)
	}
}

func (h *Host) seedApt(installed []fields, suites []*suite, arches []string) {
	for name := range strings.FieldsSeq("etc/apt/apt.conf.d etc/apt/preferences.d var/cache/apt/archives/partial var/lib/apt/lists/partial var/log/apt") {
		h.Write("root/"+name+"/", "")
	}
	h.Write("apt.conf", fmt.Sprintf("Dir \"%[1]s/root\";\nDir::State::status \"%[1]s/%sstatus\";\nAPT::Architectures { \"%s\"; };\nAPT::Install-Recommends \"false\";\n",
		h.Dir, admin, strings.Join(arches, `"; "`)))
	marks, sources := "", ""
	for _, p := range installed {
		if p["Auto"] != "" {
			marks += fmt.Sprintf("Package: %s\nArchitecture: %s\nAuto-Installed: 1\n\n", p["Package"], strings.Replace(p["Architecture"], "all", "amd64", 1))
		}
	}
	for _, s := range suites {
		sources += "deb [trusted=yes] http://repo.invalid/debian " + s.name + " main\n"
		prefix, text := "root/var/lib/apt/lists/repo.invalid_debian_dists_"+s.name+"_", ""
		release := fields{"Origin": "Example", "Suite": s.name, "Codename": s.name, "Architectures": strings.Join(arches, " "), "Components": "main"}
		maps.Copy(release, s.release)
		for _, name := range slices.Sorted(maps.Keys(release)) {
			text += name + ": " + release[name] + "\n"
		}
		h.Write(prefix+"Release", text)
		for _, arch := range arches {
			h.Write(prefix+"main_binary-"+arch+"_Packages", index(s.packages, arch))
		}
	}
	h.Write("root/var/lib/apt/extended_states", marks)
	h.Write("root/etc/apt/sources.list", sources)
}
