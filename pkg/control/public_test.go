package control_test

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pkg-order/pkg/control"
	"pkg-order/pkg/virtual"
)

// publicDir holds real systems' files, which are not ours to distribute.
const publicDir = "../../../shared/public"

var publicArchs = map[string]control.Arch{
	"apt-": "i386", "debian-7-": "powerpc", "dose3-virtual": "amd64", "dose3-weird": "toaster", "dpkg-": "amd64",
	"openwrt-": "x86_64", "raspb": "armhf", "termux-comma.": "aarch64", "termux-comma-all": "all",
	"ubuntu-24.04": "amd64", "ubuntu-9.04": "armel", "yocto-": "arm64",
}

func TestPublicFiles(t *testing.T) {
	if _, err := os.Stat(publicDir); err != nil {
		t.Skip(err)
	}
	if _, err := exec.LookPath("xz"); err != nil {
		t.Skip(err)
	}
	paths, _ := filepath.Glob(publicDir + "/*.xz")
	if len(paths) == 0 {
		t.Fatal("no files in", publicDir)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := exec.Command("xz", "-dc", path).Output()
			if err != nil {
				t.Fatal(err)
			}
			if strings.Contains(path, "dpkg-versions") {
				checkVersionTable(t, string(text))
			} else {
				checkPublicList(t, path, string(text))
			}
		})
	}
}

func checkVersionTable(t *testing.T, table string) {
	for row := range strings.Lines(table) {
		cells := strings.Fields(row)
		got := control.Version(cells[0]).Compare(control.Version(cells[1]))
		if strconv.Itoa(cmp.Compare(got, 0)) != cells[2] {
			t.Errorf("%v: got %d", cells, got)
		}
	}
}

// checkPublicList holds the reader against plain searches of the text.
func checkPublicList(t *testing.T, path, text string) {
	read := control.ReadFile
	if strings.HasSuffix(path, ".status.xz") {
		read = control.ReadStatusFile
	}
	list, err := read(path)
	if err != nil {
		t.Fatal(err)
	}

	wantPackages := strings.Count("\n"+text, "\nPackage:")
	wantDepends := 0
	if strings.Contains(path, "dpkg-dupe-multi") {
		wantPackages--
	}
	for _, field := range regexp.MustCompile(`(?m)^Depends: *\S.*`).FindAllString(text, -1) {
		wantDepends += 1 + strings.Count(field, ",")
	}
	depends := 0
	for p := range list.All() {
		for range p.Relations(control.Depends) {
			depends++
		}
	}
	if list.Len() != wantPackages || depends != wantDepends {
		t.Errorf("got %d packages with %d Depends, want %d with %d", list.Len(), depends, wantPackages, wantDepends)
	}

	var want control.Arch
	for prefix, arch := range publicArchs {
		if strings.HasPrefix(filepath.Base(path), prefix) {
			want = arch
		}
	}
	if got := virtual.NativeArch(nil, list); got != want {
		t.Errorf("got the native architecture %q, want %q", got, want)
	}
}
