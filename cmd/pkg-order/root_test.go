package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pkg-order/internal/test/situation"
)

// The names hold all that an address escapes.
const offlineHost = `installed old 1
offered nginx 1.22+deb12~1; Pre-Depends: libstdc++
offered libstdc++ 1:12~rc1
suite backports; NotAutomatic: yes
offered nginx 2`

// TestOfflineRecipe runs the manual's commands: it collects a host's files, fetches
// its lists and packages from a web server, and installs on the host.
func TestOfflineRecipe(t *testing.T) {
	t.Parallel()
	recipe := matches("(?s)```sh\n(.*?)```", readFile(t, "docs/offline.md"))
	if len(recipe) != 2 {
		t.Fatalf("the manual has %q", recipe)
	}
	upgrade := strings.ReplaceAll(recipe[1], "--upgrade", "--upgrade --install=nginx")
	for name, lines := range map[string]string{
		"fetch": upgrade,
		"uris":  strings.Replace(upgrade, "fetch | DEB_DIR=debs sh", "uris | wget -i - -P debs", 1),
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := exec.LookPath("wget"); err != nil {
				t.Skip("this test needs wget")
			}
			host := situation.NewHost(t, offlineHost)
			serveRepository(t, host)
			host.Write("online/host/", "")
			command := host.Command("sh", "-ec", strings.Replace(recipe[0], "-C /", "-C ../root", 1)+
				"tar -C host -xf host.tar.gz\n"+lines+"DEB_DIR=debs sh install.sh")
			command.Dir, command.Env = filepath.Join(host.Dir, "online"), append(command.Env, "no_proxy=127.0.0.1")
			output, err := command.CombinedOutput()
			present, _ := host.State()
			if want := []string{"libstdc++=1:12~rc1", "nginx=1.22+deb12~1", "old=1"}; err != nil || !slices.Equal(present, want) {
				t.Errorf("%v; the host has %v\n%s", err, present, output)
			}
		})
	}
}

// serveRepository moves the host's lists to a web server, which has its files too.
func serveRepository(t *testing.T, host *situation.Host) {
	lists := filepath.Join(host.Dir, "lists")
	if err := os.Rename(filepath.Join(host.Dir, "root/var/lib/apt/lists"), lists); err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if deb, ok := strings.CutPrefix(r.URL.Path, "/debian/pool/"); ok {
			http.ServeFile(w, r, filepath.Join(host.Dir, "debs", deb))
		} else {
			http.ServeFile(w, r, filepath.Join(lists, "repo.invalid"+strings.ReplaceAll(r.URL.Path, "/", "_")))
		}
	}))
	t.Cleanup(server.Close)
	host.Write("root/etc/apt/sources.list", fmt.Sprintf("deb [trusted=yes] %s/debian stable main\ndeb [trusted=yes] %[1]s/debian backports main\n", server.URL))
}
