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

// offlineRecipe returns the manual's commands: those that copy a host's files, here from
// the directory ../root, and those for the other machine.
func offlineRecipe(t *testing.T) (onHost, online string) {
	recipe := matches("(?s)```sh\n(.*?)```", readFile(t, "docs/offline.md"))
	if len(recipe) != 2 {
		t.Fatalf("the manual has %q", recipe)
	}
	return strings.NewReplacer("-C / ", "-C ../root ", " /etc/", " ../root/etc/").Replace(recipe[0]), recipe[1]
}

func runOnline(t *testing.T, host *situation.Host, lines string) {
	host.Write("online/", "")
	command := host.Command("sh", "-ec", lines)
	command.Dir = filepath.Join(host.Dir, "online")
	command.Env = append(command.Env, "no_proxy=127.0.0.1")
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}

// TestOfflineRecipe runs the manual's commands: it collects a host's files, fetches its lists
// and packages from a web server, and installs on the host. A second job uses the same folder.
func TestOfflineRecipe(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("wget"); err != nil {
		t.Skip("this test needs wget")
	}
	host := situation.NewHost(t, offlineHost)
	serveRepository(t, host)
	onHost, online := offlineRecipe(t)
	job := func(lines string, want ...string) {
		runOnline(t, host, onHost+lines+"DEB_DIR=debs sh install.sh")
		if present, _ := host.State(); !slices.Equal(present, want) {
			t.Fatalf("the host has %v", present)
		}
	}
	job(strings.ReplaceAll(online, "--upgrade", "--install=libstdc++"), "libstdc++=1:12~rc1", "old=1")

	byWget := strings.Replace(online, "fetch | DEB_DIR=debs sh", "uris | wget -i - -P debs", 1)
	job(strings.ReplaceAll(byWget, "--upgrade", "--upgrade --install=nginx"),
		"libstdc++=1:12~rc1", "nginx=1.22+deb12~1", "old=1")
}

func TestTheManualsCopyHasEveryKeyringAndNoOtherFile(t *testing.T) {
	t.Parallel()
	host := situation.NewHost(t, "installed old 1")
	host.Write("root/etc/apt/sources.list", `deb [arch=amd64 signed-by=/opt/1,/opt/2] http://example.org/opt/no /
deb [signed-by="/opt/3"] mirror+file:/opt/4 s main # as /opt/no says
deb [signed-by=/etc/apt/5] file:/opt /opt/`)
	host.Write("root/etc/apt/sources.list.d/a.sources", "SIGNED-BY:/opt/6\r\n\t/opt/7 /opt/link\n#Signed-By: /opt/no\n")
	wanted := strings.Fields("opt/1 opt/2 opt/3 opt/4 etc/apt/5 opt/6 opt/7")
	for _, file := range append(wanted, "opt/no", "srv/8") {
		host.Write("root/"+file, "a key")
	}
	if err := os.Symlink("../srv/8", filepath.Join(host.Dir, "root/opt/link")); err != nil {
		t.Fatal(err)
	}
	onHost, online := offlineRecipe(t)
	unpack, _, _ := strings.Cut(online, "\n")
	runOnline(t, host, onHost+unpack)
	for _, file := range append(wanted, "opt/link", "opt/no") {
		text, _ := os.ReadFile(filepath.Join(host.Dir, "online/host", file))
		if isCopied := string(text) == "a key"; isCopied != (file != "opt/no") {
			t.Errorf("the copy has %q in %s", text, file)
		}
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
	const sources = "deb [trusted=yes] %s/debian stable main\ndeb [trusted=yes] %[1]s/debian backports main\n"
	host.Write("root/etc/apt/sources.list", fmt.Sprintf(sources, server.URL))
}
