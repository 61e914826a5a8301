package control

import (
	"path/filepath"
	"testing"
)

func TestReadStatusFile(t *testing.T) {
	a := record("a", "1", "amd64", Installed)
	b := record("b", "1", "all", Installed)
	tests := map[string]struct {
		path  string
		files map[string]string
		want  []string
		errs  []string
	}{
		"empty": {path: "status", files: map[string]string{"status": ""}},
		"the journal overrides in order": {
			path: "status",
			files: map[string]string{
				"status":        a + b,
				"updates/0000":  record("a", "1", "amd64", HalfInstalled),
				"updates/0001":  record("a", "2", "amd64", Unpacked),
				"updates/0002":  record("c", "1", "all", HalfConfigured),
				"updates/tmp.i": "#padding\nPack",
			},
			want: []string{"a:amd64=2 unpacked", "b:all=1 installed", "c:all=1 half-configured"},
		},
		"a file named updates is no journal": {
			path: "status", files: map[string]string{"status": a, "updates": b},
			want: []string{"a:amd64=1 installed"},
		},
		"dpkg's own directory": {
			path: ".", files: map[string]string{"status": a, "available": b},
			want: []string{"a:amd64=1 installed"},
		},
		"status.d": {
			path: "status.d",
			files: map[string]string{
				"status.d/a": "Package: a\nVersion: 1\n", "status.d/a.md5sums": "00  bin/a\n",
				"status.d/b": record("b", "1", "all", Unpacked), "status.d/.keep": "?",
			},
			want: []string{"a:=1 installed", "b:all=1 unpacked"},
		},
		"a package named info": {path: ".", files: map[string]string{"info": a}, want: []string{"a:amd64=1 installed"}},
		"faults in status.d": {
			path: ".", files: map[string]string{"a": "Package: a\n", "b": b + "?\n"},
			errs: []string{"a:1: a has no Version", "b:6: expected"},
		},
		"a fault in the journal": {
			path: "status", files: map[string]string{"status": a, "updates/0000": "Package: a\nVersion: 1\n"},
			errs: []string{"0000:1: a has no Status"},
		},
		"missing": {path: "status", errs: []string{"status: no such file"}},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			list, err := ReadStatusFile(filepath.Join(writeTree(t, test.files), test.path))
			if test.errs != nil {
				wantErrors(t, err, test.errs...)
				return
			}
			must(t, err)
			wantEqual(t, brief(list), test.want...)
		})
	}
}

func TestArchitectures(t *testing.T) {
	a := record("a", "1", "amd64", Installed)
	dir := writeTree(t, map[string]string{
		"none/status": a, "folder/status": a, "folder/arch/x": "",
		"other/status": a, "other/arch": "#!/bin/sh\nuname -m\n",
		"i386/status": a, "i386/arch": "amd64\ni386\n",
		"armhf/status": a, "armhf/arch": "amd64\r\n\r\narmhf",
	})
	var merged List
	for _, step := range []struct {
		system string
		want   []Arch
	}{
		{"none", nil},
		{"folder", nil},
		{"i386", []Arch{"amd64", "i386"}},
		{"none", []Arch{"amd64", "i386"}},
		{"other", []Arch{"amd64", "i386"}},
		{"armhf", []Arch{"amd64", "i386", "armhf"}},
	} {
		list, err := ReadStatusFile(filepath.Join(dir, step.system, "status"))
		must(t, err)
		merged.Merge(list)
		merged.Remove("a")
		got := merged.Architectures()
		wantEqual(t, got, step.want...)
		if (got == nil) != (step.want == nil) {
			t.Errorf("after %s: got %#v, want %#v", step.system, got, step.want)
		}
	}
}

func TestReadExtendedStates(t *testing.T) {
	const states = "Package: liba\nArchitecture: i386\nAuto-Installed: 1\n\n" +
		"Package: manual\nArchitecture: amd64\nAuto-Installed: 0\n\n" +
		"Package: unmarked\n\n" +
		"auto-installed:1\r\npackage: Old"
	dir := writeTree(t, map[string]string{
		"good":   states,
		"bad":    "Package: a\nAuto-Installed: maybe\n\nAuto-Installed: 1\n\nPackage: b\nPackage: c\n",
		"status": record("a", "1", "all", Installed) + record("b", "1", "all", Installed),
	})
	names, err := ReadExtendedStates(filepath.Join(dir, "good"))
	must(t, err)
	wantEqual(t, names, "liba:i386", "old")

	for file, want := range map[string][]string{
		"bad":     {`bad:2: Auto-Installed: "maybe" is not one of 0, 1`, "bad:4: ...no Package", "bad:7: ...repeated"},
		"status":  {"status:1: ...extended_states"},
		"missing": {"missing: no such file"},
	} {
		_, err := ReadExtendedStates(filepath.Join(dir, file))
		wantErrors(t, err, want...)
	}
}
