package main

import (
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

// TestOfflineRecipe runs the manual's commands: it collects a host's files, plans,
// fetches from a web server, and installs on the host.
func TestOfflineRecipe(t *testing.T) {
	t.Parallel()
	collect := matches("(?s)```sh\n(tar .*?)```", readFile(t, "docs/apt.md"))
	recipe := matches("(?s)## An offline host.*?```sh\n(.*?)```", readFile(t, "README.md"))
	curl := matches(`\| (xargs .*curl .*)`, readFile(t, "docs/apt.md"))
	if len(collect) != 1 || len(recipe) != 1 || len(curl) != 1 || strings.Count(recipe[0], "\n") != 2 {
		t.Fatalf("the manual has %q, %q and %q", collect, recipe, curl)
	}
	for tool, lines := range map[string]string{"wget": recipe[0], "curl": strings.Replace(recipe[0], "wget -i - -P debs", curl[0], 1)} {
		t.Run(tool, func(t *testing.T) {
			if _, err := exec.LookPath(tool); err != nil {
				t.Skip("this test needs " + tool)
			}
			host := situation.NewHost(t, offlineHost)
			serveRepository(t, host)
			host.Write("online/host/", "")
			command := host.Command("sh", "-ec", strings.Replace(collect[0], "-C /", "-C ../root", 1)+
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

// serveRepository moves the host's sources to a web server.
func serveRepository(t *testing.T, host *situation.Host) {
	server := httptest.NewServer(http.StripPrefix("/debian/pool/", http.FileServer(http.Dir(filepath.Join(host.Dir, "debs")))))
	t.Cleanup(server.Close)
	host.Write("root/etc/apt/sources.list", "deb "+server.URL+"/debian stable main\ndeb "+server.URL+"/debian backports main\n")
	lists, _ := filepath.Glob(filepath.Join(host.Dir, "root/var/lib/apt/lists/repo.invalid_*"))
	for _, list := range lists {
		if err := os.Rename(list, strings.Replace(list, "repo.invalid", server.Listener.Addr().String(), 1)); err != nil {
			t.Fatal(err)
		}
	}
}
